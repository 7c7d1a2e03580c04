"""Reports, fragments and notebook output: that they build, fit the page, and keep text as text."""

import re
import shutil
import subprocess
import sys
from dataclasses import replace
from html import unescape

import pytest
import sympy as sp
from markdown_it import MarkdownIt
from typesetting import complaints, needs_tex

import lemmata
from lemmata import Claim, Model, Point, Study, words
from lemmata._report import write
from lemmata._report.gather import chosen_parameters, gather
from lemmata._steps import Finding, say

x, y, a, b, c, alpha, beta, H, Q = sp.symbols("x y a b c alpha beta H Q")
AWKWARD = r"50% a_b & #1 $x$ \input{nothing} <script>alert(1)</script> | *é* [ñ](x) ~^"
QUOTA = Model({x: x * (a - b * x - alpha * y), y: y * (beta * x - c) - H}, assume=a * beta > b * c)
UPPER = Point("U", {x: (a - alpha * y) / b, y: (Q + sp.sqrt(Q**2 - 4 * alpha * beta * b * H)) / (2 * alpha * beta)})
VALUES = {a: 1, b: 0.04, alpha: 1, c: 0.1, beta: 0.05, H: 0.239}


@pytest.fixture(scope="module")
def results():
    claims = [
        Claim(AWKWARD, words.det > 0, given=Q**2 / (4 * alpha * beta * b) > H, at=UPPER, note=AWKWARD),
        Claim("Too bold", words.stable, at="interior"),
        Claim("Misprint", words.agrees(y, "0.6031"), at=UPPER, values=VALUES),
        Claim("Empty", words.stable, given=Q < 0, at="interior"),
    ]
    study = Study(AWKWARD, QUOTA, claims, source=AWKWARD, let={Q: a * beta - b * c}, examples={AWKWARD: VALUES})
    return gather(study)[0]


def written(results, folder, *formats):
    files, trouble = write.rendered(results, write.Options.checked(formats, None))
    assert not trouble
    write.store(files, folder)
    return folder


@pytest.fixture(scope="module")
def folder(results, tmp_path_factory):
    return written(results, tmp_path_factory.mktemp("report"), "md", "tex", "html")


def test_findings_come_first_in_the_authors_terms(folder):
    _, findings, _, claims, *_ = (folder / "report.md").read_text("utf-8").split("\n## ")
    assert r"= \frac{(a\beta - bc)^{2}}{4\alpha\beta b}" in findings
    assert r"\frac{bc(a\beta - ab - bc)}{\alpha(\beta - b)^{2}}" in findings
    assert "| $`U`$ |" in findings
    assert claims.count(r"Q = a\beta - bc") == 1
    assert findings.index("[Too bold]") < findings.index("Likely misprints") < findings.index("[Misprint]")


def test_markdown_keeps_text_and_finds_its_figures_and_anchors(folder):
    page = MarkdownIt().enable("table").render((folder / "report.md").read_text("utf-8"))
    assert "<script>" not in page
    assert unescape(page).count(AWKWARD) >= 5
    assert set(re.findall(r'href="#([^"]+)"', page)) <= set(re.findall(r'id="([^"]+)"', page))
    figures = re.findall(r'<img src="([^"]+)"', page)
    assert figures
    assert all((folder / figure).is_file() for figure in figures)


@needs_tex
def test_latex_fits_the_page_and_keeps_text(folder):
    assert complaints(folder / "report.tex") == []
    if shutil.which("pdftotext"):
        text = subprocess.run(["pdftotext", folder / "report.pdf", "-"], capture_output=True, text=True).stdout
        assert AWKWARD.replace(" ", "") in "".join(text.split())


@needs_tex
def test_walls_of_algebra_fit_the_page(results, tmp_path):
    wide = sp.expand((a + beta + c + H) ** 3)
    steps = [
        say("See {0}.", item)
        for item in (
            sp.sqrt(wide) / (wide + 1) ** 2,
            sp.expand((a + b + H) ** 9) > 0,
            sp.Matrix(4, 4, lambda i, j: wide / (i + j + a)),
            sp.Mul(*(a + k * b + H for k in range(1, 14))),
            {a: sp.Rational(7**90, 3**100)},
            "x" * 200,
        )
    ]
    verdicts = (replace(results.verdicts[0], steps=tuple(steps)), *results.verdicts[1:])
    assert complaints(written(replace(results, analyses=(), verdicts=verdicts), tmp_path, "tex") / "report.tex") == []


def test_html_works_offline_in_a_browser(folder):
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("needs Chromium")
    with playwright.sync_playwright() as session:
        browser = session.chromium.launch(executable_path=chromium)
        page, fetched = browser.new_page(viewport={"width": 420, "height": 800}, offline=True), []
        page.on("request", lambda request: fetched.append(request.url.partition(":")[0]))
        page.goto((folder / "report.html").as_uri())
        assert page.inner_text("h1") == AWKWARD
        assert page.locator("script").count() == 0
        assert [scheme for scheme in fetched if scheme != "data"] == ["file"]
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        above, below = (page.locator("mfrac").first.locator("> *").nth(k).bounding_box() for k in (0, 1))
        assert above["y"] < below["y"]
        assert not set("".join(page.locator("math").all_text_contents())) & set("\\[{&")


def test_the_same_study_gives_the_same_bytes_in_another_process(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    claim = '[[claim]]\nid = "c"\nat = "interior"\nshow = "stable"'
    (tmp_path / "study.toml").write_text(f"""title = "t"\n[model]\nequations = "N' = r*N*(1 - N/K) - H"\n{claim}""")
    for seed in "12":
        monkeypatch.setenv("PYTHONHASHSEED", seed)
        subprocess.run(
            [sys.executable, "-m", "lemmata", "report", "study.toml", "--format", "md", "-o", seed], check=True
        )
    assert (tmp_path / "1/study/report.md").read_bytes() == (tmp_path / "2/study/report.md").read_bytes()


def test_the_index_lists_errata_and_links_to_them(results, folder):
    page = write.index_files([("one", results), ("two", results)], write.Options.checked("md", None))["index.md"]
    links = re.findall(r"\(two/report.md#([^)]+)\)", page)
    assert links == ["claim-too-bold", "claim-misprint", "claim-empty"]
    assert all(f'id="{link}"' in (folder / "report.md").read_text("utf-8") for link in links)


def test_without_tex_the_source_is_kept(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(lemmata.Unsupported, match="no TeX was found"):
        lemmata.report(Study("Nothing"), tmp_path, formats="pdf")
    assert [file.name for file in tmp_path.iterdir()] == ["report.tex"]


def test_a_model_out_of_reach_gets_a_report_that_says_why(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise lemmata.Unsupported("it is too hard")

    monkeypatch.setattr("lemmata._report.gather.derive", refuse)
    (path,) = lemmata.report(Model({x: a - x}), tmp_path, formats="md")
    assert "could not be derived: it is too hard." in path.read_text("utf-8")


def test_own_templates_extend_ours_and_their_faults_are_named(tmp_path):
    template = tmp_path / "report.md.j2"
    template.write_text('{% extends "lemmata/report.md.j2" %}{% block title %}Draft of {{ study.title }}{% endblock %}')
    (path,) = lemmata.report(Study("T"), tmp_path, formats="md", templates=tmp_path)
    assert path.read_text().startswith("Draft of T")
    template.write_text("\n{% if %}")
    with pytest.raises(lemmata.InputError, match="report.md.j2:2"):
        lemmata.report(Study("T"), tmp_path, formats="md", templates=tmp_path)
    assert path.read_text().startswith("Draft of T")


def test_the_authors_letter_is_not_confused_with_the_engines(results, tmp_path):
    B, (analysis,) = sp.Symbol("B"), results.analyses
    dulac = Finding("dulac", "Closed orbits", (say("Take {0}.", {B: 1 / (x * y)}),))
    analysis = replace(analysis, derivation=replace(analysis.derivation, findings=(dulac,)), examples=(), figures=())
    study = Study("T", QUOTA, let={B: alpha * x})
    page = written(replace(results, study=study, analyses=(analysis,), verdicts=()), tmp_path, "md") / "report.md"
    assert re.findall(r"B = [^`]+", page.read_text("utf-8")) == [r"B = \frac{1}{xy}"]


def test_an_argument_is_referred_to_rather_than_repeated(results, tmp_path):
    shared = [say("Step {0}.", sp.Integer(k)) for k in range(6)]
    first, second = (replace(v, steps=(*shared, say("End."))[: 6 + k]) for k, v in enumerate(results.verdicts[:2]))
    verdicts = (first, second, *results.verdicts[2:])
    page = (written(replace(results, analyses=(), verdicts=verdicts), tmp_path, "md") / "report.md").read_text("utf-8")
    assert page.count("Step $`3`$") == 1
    assert re.search(r"The first steps are as for \[.*\]\(#claim-.*\)\. End\.", page)


def test_harvests_and_capacities_are_varied_by_default():
    assert chosen_parameters(QUOTA) == (H,)
    assert chosen_parameters(Model({x: a * x * (1 - x / c)}))[0] == c


@needs_tex
def test_every_kind_of_fragment_builds(results, tmp_path):
    derivation = results.analyses[0].derivation
    found = derivation.equilibria[-1]
    pieces = [QUOTA, derivation, found, derivation.thresholds, derivation.thresholds[0], *results.verdicts]
    fragments = [lemmata.latex(piece, symbols={H: r"h_{\max}"}) for piece in pieces]
    fragments += [
        lemmata.latex(p, label=f"own{k}")
        for k, p in enumerate([found.jacobian, found.stable_when, results.study.claims[1]])
    ]
    assert all("H" not in re.sub(r"[A-Z][a-z]+", "", fragment) for fragment in fragments[:5])
    preamble = r"""\documentclass{article}\usepackage[T1]{fontenc}\usepackage[margin=2.4cm]{geometry}
        \usepackage{lmodern,amsmath,amsthm,array,booktabs,graphicx}\newtheorem{lemma}{Lemma}\sloppy\begin{document}"""
    (tmp_path / "paper.tex").write_text("\n".join([preamble, *fragments, r"\end{document}"]), "utf-8")
    assert complaints(tmp_path / "paper.tex") == []


def test_only_a_proved_verdict_is_a_lemma(results):
    assert [r"\begin{lemma}" in lemmata.latex(verdict) for verdict in results.verdicts] == [True, False, False, False]


def test_notebooks_show_typeset_mathematics(results):
    derivation = results.analyses[0].derivation
    things = [
        QUOTA,
        results.study,
        results.study.claims[0],
        derivation,
        derivation.equilibria[-1],
        derivation.thresholds[0],
    ]
    for thing in [*things, results.verdicts[0]]:
        shown = thing._repr_markdown_()
        assert r"\beta" in shown
        assert shown.count("$") % 2 == 0
        assert "<script>" not in MarkdownIt().render(shown)
