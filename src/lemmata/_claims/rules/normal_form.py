"""Words about the nonlinear terms at a non-hyperbolic equilibrium."""
