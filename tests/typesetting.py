"""Builds LaTeX for the tests of reports and fragments. As a script, it fails if TeX complains of any file given."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


def complaints(source):
    """Builds a file twice, and returns what TeX says of lines over the margin, lost letters and broken links."""
    for _ in range(2):
        command = ["pdflatex", "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", source.name]
        done = subprocess.run(command, cwd=source.parent, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout[-2000:]
    log = source.with_suffix(".log").read_text(errors="replace")
    return re.findall(r"Overfull \\hbox.*|Missing character.*|.*undefined.*|.*multiply defined.*", log)


if __name__ == "__main__":
    sys.exit("\n".join(f"{name}: {line}" for name in sys.argv[1:] for line in complaints(Path(name))) or None)
