"""How results show themselves in a notebook."""

import importlib


class Displayed:
    """Gives a class typeset output in Jupyter. The report layer loads only when a notebook asks."""

    def _repr_markdown_(self) -> str:
        return str(importlib.import_module("lemmata._report.notebook").markdown(self))
