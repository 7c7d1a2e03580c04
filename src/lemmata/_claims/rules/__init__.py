"""The meaning of every claim word. Importing a module here registers its rules."""

from lemmata._claims.rules import counts, delay, dynamics, limits, linear, normal_form, patterns, printed

__all__ = ["counts", "delay", "dynamics", "limits", "linear", "normal_form", "patterns", "printed"]
