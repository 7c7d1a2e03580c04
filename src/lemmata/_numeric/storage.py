"""A sweep's files. Both are written a piece at a time, and the same sweep always gives the same bytes."""

import csv
import io
import json
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import BinaryIO

import numpy as np

from lemmata._errors import InputError
from lemmata._files import replacing
from lemmata._model.model import Model
from lemmata._model.printing import to_text

FORMAT = 1
SUFFIXES = (".npz", ".csv")
_ROWS = 1 << 16


def check_names(names: Mapping[str, object]) -> None:
    for name in names:
        if name in ("interior", "stable") or not name.isprintable() or any(c in name for c in "./\\"):
            raise InputError(f"a sweep's file cannot have an axis called `{name}`; rename the parameter")


def description(model: Model, axes: Mapping[str, np.ndarray]) -> str:
    """What was swept, as JSON."""
    return json.dumps(
        {
            "format": FORMAT,
            "axes": list(axes),
            "kind": model.kind,
            "equations": {str(x): to_text(side) for x, side in model.equations.items()},
            "values": {str(p): to_text(value) for p, value in model.values.items()},
        }
    )


def save_sweep(
    path: Path, model: Model, axes: Mapping[str, np.ndarray], interior: np.ndarray, stable: np.ndarray
) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"a sweep is saved as {' or '.join(SUFFIXES)}", str(path))
    check_names(axes)
    with replacing(path) as stream:
        if path.suffix.lower() == ".csv":
            _write_csv(stream, axes, interior, stable)
        else:
            about = {"sweep.format": np.array(FORMAT), "sweep.about": np.array(description(model, axes))}
            _write_npz(stream, {**axes, "interior": interior, "stable": stable, **about})


def _write_npz(stream: BinaryIO, arrays: Mapping[str, np.ndarray]) -> None:
    """NumPy's own writer takes names as keywords, so it cannot store a parameter called ``file``."""
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


def _write_csv(stream: BinaryIO, axes: Mapping[str, np.ndarray], interior: np.ndarray, stable: np.ndarray) -> None:
    header = io.StringIO()
    # A spreadsheet would run a cell that starts like a formula.
    names = [f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name for name in axes]
    csv.writer(header, lineterminator="\n").writerow([*names, "interior", "stable"])
    stream.write(header.getvalue().encode())
    for start in range(0, interior.size, _ROWS):
        flat = np.arange(start, min(start + _ROWS, interior.size))
        columns = [axis[i] for axis, i in zip(axes.values(), np.unravel_index(flat, interior.shape), strict=True)]
        cells = map(_cells, [*columns, interior.flat[flat], stable.flat[flat]])
        stream.write(("\n".join(map(",".join, zip(*cells, strict=True))) + "\n").encode())


def _cells(column: np.ndarray) -> list[str]:
    """Each distinct number is printed once, since printing is the slow part."""
    distinct, places = np.unique(column, return_inverse=True)
    return np.array([repr(value) for value in distinct.tolist()], object)[places].tolist()
