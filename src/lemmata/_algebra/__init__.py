"""Exact polynomials, elimination, real algebraic numbers and enclosures. Knows nothing of models."""
