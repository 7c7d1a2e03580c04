"""A study that is a Python program. Loading it runs it."""

import sys
import traceback
import types
from pathlib import Path

from lemmata._claims.study import Study
from lemmata._errors import InputError
from lemmata._formats.text import read_text


def read(path: Path) -> Study:
    """Runs the file as a module, with its folder on the import path, and takes its ``study``."""
    text, file, folder = read_text(path), str(path), path.resolve().parent
    module = types.ModuleType(f"_lemmata_study_{path.stem}")
    module.__file__ = file
    before = set(sys.modules)
    sys.modules[module.__name__] = module
    sys.path.insert(0, str(folder))
    try:
        exec(compile(text, file, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise _located(error, file) from None
    finally:
        if str(folder) in sys.path:
            sys.path.remove(str(folder))
        # Two folders may each have a helper module of the same name.
        for name in set(sys.modules) - before:
            if Path(getattr(sys.modules[name], "__file__", None) or "/").resolve().parent == folder:
                del sys.modules[name]
    study = getattr(module, "study", None)
    if not isinstance(study, Study):
        found = "sets no `study`" if study is None else f"sets `study` to a {type(study).__name__}"
        raise InputError(f"this file {found}; end it with study = lemmata.Study(title, model, claims)", file, 1)
    return study


def _located(error: BaseException, file: str) -> InputError:
    if isinstance(error, SyntaxError) and error.filename == file:
        return InputError(f"{type(error).__name__}: {error.msg}", file, error.lineno)
    if isinstance(error, InputError) and error.file:
        return error
    lines = [line for frame, line in traceback.walk_tb(error.__traceback__) if frame.f_code.co_filename == file]
    cause = error.cause if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    if "truth value of Relational" in cause:
        cause += "; join relations with & and |, and write a < b < c as (a < b) & (b < c)"
    return InputError(cause, file, lines[-1] if lines else None)
