"""Words about the nonlinear terms at a non-hyperbolic equilibrium."""

from lemmata._model.terms import Quantity, Word

WORDS = (Word("lyapunov1", Quantity, "the first Lyapunov coefficient at a Hopf point"),)
