"""Words about whole solutions, and the reproduction number."""

from lemmata._model.terms import Predicate, Quantity, Word

WORDS = (
    Word("lyapunov_stable", Predicate, "solutions that start near the equilibrium stay near it"),
    Word("globally_stable", Predicate, "Lyapunov stable, and attracts every positive solution"),
    Word("lyapunov_function", Predicate, "this function proves that the equilibrium is globally stable", ("expr",)),
    Word("no_closed_orbits", Predicate, "no periodic orbit lies inside the states' domains"),
    Word("stable_limit_cycle", Predicate, "some limit cycle inside those domains attracts its neighbours"),
    Word("extinct", Predicate, "in every positive solution this state reaches 0 in finite time", ("state",)),
    Word("R0", Quantity, "the spectral radius of the next-generation matrix", ("state",), repeats=True),
)
