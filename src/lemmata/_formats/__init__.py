"""Files in: TOML and Python studies, and models as LaTeX, XPPAUT or SBML."""
