"""Words about delay equations."""

from lemmata._model.terms import Predicate, Quantity, Word

WORDS = (
    Word("stable_for_all_delays", Predicate, "stable for every delay"),
    Word("critical_delay", Quantity, "the k-th smallest delay with a root on the imaginary axis", ("index",)),
)
