"""States, parameters, domains and equations; the vocabulary and syntax of expressions."""
