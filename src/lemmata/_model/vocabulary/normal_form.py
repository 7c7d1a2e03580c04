"""Words about the nonlinear terms at a non-hyperbolic equilibrium."""

from lemmata._model.terms import Predicate, Quantity, Word

WORDS = (
    Word("lyapunov1", Quantity, "the first Lyapunov coefficient at a Hopf point"),
    Word("saddle_node", Predicate, "a simple zero root, alone on the axis, with a nonzero quadratic coefficient"),
    Word("cusp", Predicate, "a double zero root with one eigenvector, and a nonzero leading quadratic coefficient"),
    Word("bogdanov_takens", Predicate, "a cusp whose second quadratic coefficient is nonzero too"),
    Word("cusp_bifurcation", Predicate, "a simple zero root, alone on the axis, whose leading nonlinear term is cubic"),
)
