"""A model in SBML, of any level, through python-libsbml."""

import importlib.util
import re
from pathlib import Path
from xml.parsers import expat

from lemmata._claims.study import Study
from lemmata._errors import InputError
from lemmata._formats import imported
from lemmata._formats.text import Notes, read_text
from lemmata._model import limits
from lemmata._model.syntax.names import Names
from lemmata._model.syntax.scope import at_line

#: libSBML recurses once for each argument of a sum or product.
_ARGUMENTS = 2_000


def _screen(text: str) -> None:
    """Refuses, before libSBML sees it, XML that could name another file or exhaust the stack."""
    parser, children = expat.ParserCreate("utf-8", " "), [0]

    def doctype(*_: object) -> None:
        raise InputError("a DOCTYPE is not allowed in SBML, since its entities could read other files")

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(children) == 1 and tag.split()[-1] != "sbml":
            raise InputError(f"this is not SBML: its root is <{tag.split()[-1]}>")
        for attribute, value in attributes.items() if len(children) == 1 else ():
            if attribute.endswith(" required") and value in ("true", "1"):
                package = re.sub(r".*/(\w+)/version\d+ required", r"\1", attribute)
                raise InputError(
                    f"the SBML package `{package}` is not supported; export the model flattened, in core SBML"
                )
        children[-1] += "MathML" in tag
        children.append(0)
        limits.require(len(children), limits.DEPTH, "levels of nesting")
        limits.require(sum(children), _ARGUMENTS, "arguments in one formula")

    parser.StartDoctypeDeclHandler, parser.StartElementHandler = doctype, start
    parser.EndElementHandler = lambda _: children.pop()
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise InputError(f"not valid XML: {expat.ErrorString(error.code)}", None, error.lineno) from None
    except InputError as error:
        raise InputError(error.cause, None, parser.CurrentLineNumber) from None


def read(path: Path) -> Study:
    # The text is decoded already, so the encoding that it declares no longer holds.
    declaration = '<?xml version="1.0" encoding="UTF-8"?>'
    text = declaration + re.sub(r"\A(\s*)<\?xml\s[^>]*>", r"\1", read_text(path))
    _screen(text)
    if importlib.util.find_spec("libsbml") is None:
        raise InputError('reading SBML needs python-libsbml: pip install "lemmata[sbml]"')
    import libsbml

    from lemmata._formats.sbml_model import Network

    document, notes = libsbml.readSBMLFromString(text), Notes(str(path))
    for error in map(document.getError, range(document.getNumErrors())):
        if error.isFatal() or (error.isError() and not _is_cosmetic(error.getErrorId())):
            detail = error.getMessage().strip().splitlines()[-1].strip()
            raise InputError(f"not valid SBML: {error.getShortMessage()}: {detail}", None, error.getLine() or None)
    if (model := document.getModel()) is None:
        raise InputError("the file holds no model", None, 1)
    with at_line(model.getLine()):
        network = Network(model, notes)
        assembly = imported.with_signs(network.equations(), Names(), notes, amounts=network.species)
    return Study(model.getName() or model.getId() or path.stem, assembly.model or ())


def _is_cosmetic(rule: int) -> bool:
    """Whether a validation rule is about annotations or notes, which hold no mathematics."""
    return rule // 100 in (104, 108)
