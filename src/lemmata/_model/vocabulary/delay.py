"""Words about delay equations."""

from lemmata._model.terms import Predicate, Quantity, Word

WORDS = (
    Word("present_jacobian", Predicate, "the Jacobian in the present states equals this matrix", ("matrix",)),
    Word("delayed_jacobian", Predicate, "the Jacobian in the delayed states equals this matrix", ("matrix",)),
    Word("characteristic", Quantity, "the characteristic function of a delay equation at this real value", ("expr",)),
    Word("stable_for_all_delays", Predicate, "stable for every delay"),
    Word("critical_delay", Quantity, "the k-th smallest delay with a root on the imaginary axis", ("index",)),
    Word("crossing_frequency", Quantity, "the j-th highest frequency at which roots meet the axis", ("index",)),
    Word("crossing_delay", Quantity, "the k-th smallest delay of the j-th crossing frequency", ("index", "index")),
    Word("crossing_direction", Quantity, "1 if the j-th frequency's roots pass to the right, -1 if left", ("index",)),
    Word("stability_switches", Quantity, "how often stability changes as the delay grows from 0"),
)
