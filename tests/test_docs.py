"""Runs the examples in the README and the docs, each page in order in a scratch folder.

A ``python`` block runs in the page's namespace, and an ``output`` block is all that the one before it printed. A
``toml`` block that has a model is loaded. A block whose first line is a comment that holds only a file name is saved
under that name. In a ``console`` block, each ``$ lemmata`` command on a saved file is run, and must print the lines
shown, but for those with an ellipsis.
"""

import re
import shlex
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

import lemmata
from lemmata._cli import main

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def _commands(block, capsys):
    for session in re.split(r"^\$ ", block, flags=re.M)[1:]:
        command, *shown = session.splitlines()
        program, *arguments = shlex.split(command, comments=True)
        if program == "lemmata" and len(arguments) > 1 and Path(arguments[1]).exists():
            capsys.readouterr()
            status = main(arguments)
            printed = capsys.readouterr()
            assert status in (0, 1), printed.err
            for line in shown:
                assert "…" in line or " ".join(line.split()) in " ".join(printed.out.split()), printed.out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "derivations").symlink_to(ROOT / "derivations")
    namespace = {"__name__": "example"}
    for block in MarkdownIt().parse(page.read_text("utf-8")):
        language, text = block.info.strip(), block.content
        named = re.match(r"[#%] ([\w-]+\.\w+)\n", text) if block.type == "fence" else None
        if named:
            Path(named[1]).write_text(text, "utf-8")
        if language == "python":
            capsys.readouterr()
            exec(compile("\n" * (block.map[0] + 1) + text, str(page), "exec"), namespace)
        elif language == "output":
            assert capsys.readouterr().out.split() == text.split()
        elif language == "toml" and re.search(r"^\[models?[\].]", text, re.M):
            Path("example.toml").write_text(text, "utf-8")
            assert lemmata.load("example.toml").models
        elif language == "console":
            _commands(text, capsys)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    inlines = [
        child for token in MarkdownIt().enable("table").parse(page.read_text("utf-8")) for child in token.children or ()
    ]
    targets = [
        child.attrs.get("href") or child.attrs["src"] for child in inlines if child.type in ("link_open", "image")
    ]
    local = [target.partition("#")[0] for target in targets if "://" not in target]
    assert [target for target in local if not (page.parent / target).exists()] == []


def test_every_word_and_public_name_is_documented():
    for page, names in (("words.md", lemmata.words.__all__), ("api.md", lemmata.__all__)):
        text = (ROOT / "docs" / page).read_text("utf-8")
        assert [name for name in names if not re.search(rf"[`.]{name}\b", text)] == []
