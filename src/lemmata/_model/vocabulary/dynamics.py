"""Words about whole solutions, and the reproduction number."""

from lemmata._model.terms import Predicate, Quantity, Word

WORDS = (
    Word("globally_stable", Predicate, "Lyapunov stable, and attracts every positive solution"),
    Word("R0", Quantity, "the spectral radius of the next-generation matrix", ("state",), repeats=True),
)
