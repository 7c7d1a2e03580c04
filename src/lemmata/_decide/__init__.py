"""A formula over the reals in, an answer with evidence out. Knows nothing of models."""
