"""The order of a report: findings, each model's analysis, the claims, the basis, and the appendix."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import Any

import sympy as sp

from lemmata import __version__
from lemmata._claims.verdict import Verdict
from lemmata._model.model import Model
from lemmata._report import propositions, review, sentences, tables
from lemmata._report.document import Block, Document, Figure, Heading, Link, Paragraph, Strong
from lemmata._report.figures.gallery import Drawn
from lemmata._report.gather import Analysis, Example, Results
from lemmata._report.labels import distinct_slugs, slug
from lemmata._report.naming import Names
from lemmata._report.phrases import listing, plural
from lemmata._report.prose import Writer
from lemmata._report.summary import symbol_names
from lemmata._report.tex import Latex
from lemmata._steps import Finding, Step, say

_KINDS = {"flow": "system", "map": "map", "delay": "delay system"}


def outcome(verdicts: Sequence[Verdict]) -> Step:
    """``31 are proved and 2 are refuted``."""
    counts = {
        status: sum(v.status == status for v in verdicts) for status in ("proved", "refuted", "vacuous", "undecided")
    }
    return listing(f"{number} {'is' if number == 1 else 'are'} {status}" for status, number in counts.items() if number)


class Composer:
    """Builds one report. ``drawings`` then holds each figure under the name of its file."""

    def __init__(self, results: Results) -> None:
        self.results, self.study = results, results.study
        self.names = Names(symbol_names(self.study, results.analyses, results.verdicts), shorten=True)
        self.drawings: dict[str, Drawn] = {}
        self._several = len(results.analyses) > 1
        self._slugs = dict(
            zip((a.name for a in results.analyses), distinct_slugs(a.name for a in results.analyses), strict=True)
        )
        self._section = self._subsection = 0
        numbers = count(1)
        #: Each proposition, under its model's name and that of its equilibrium or its parameter.
        self._links: dict[str, dict[Any, Link]] = {}
        for analysis in results.analyses:
            found = analysis.derivation
            symbolic = [e.name for e in found.equilibria if not e.numeric] if found else []
            subjects = [*symbolic, *dict.fromkeys(t.parameter for t in found.thresholds)] if found else []
            self._links[analysis.name] = {
                subject: Link(f"Proposition {next(numbers)}", f"prop:{self._slugs[analysis.name]}-{name}")
                for subject, name in zip(subjects, distinct_slugs(map(str, subjects)), strict=True)
            }

    def document(self) -> Document:
        blocks = [*self._findings()]
        for analysis in self.results.analyses:
            blocks += self._analysis(analysis)
        blocks += [*self._claims(), *self._basis()]
        self.names.adopt({})
        if appendix := Writer(Latex((), self.names)).appendix():
            blocks += [Heading(1, ["Long expressions"], "A", "sec:appendix"), *appendix]
        return Document(
            self.study.title, self.study.source, [b for b in blocks if not isinstance(b, Paragraph) or b.parts]
        )

    def _heading(self, level: int, title: Any, label: str = "") -> Heading:
        self._section += level == 1
        self._subsection = 0 if level == 1 else self._subsection + 1
        if level == 1:
            self.names.forget()
        number = f"{self._section}.{self._subsection}".removesuffix(".0")
        return Heading(level, Writer(Latex()).line(title), number, label)

    def _writer(self, analysis: Analysis) -> Writer:
        model, found = analysis.model, analysis.derivation
        shared = {name: value for name, value in self.study.let.items() if name.name not in model.symbols}
        self.names.adopt(shared | model.let, recognise=True)
        self.names.expect(
            [[e for e in found.equilibria if e.feasible_when != sp.false], found.thresholds] if found else []
        )
        return Writer(Latex(model.states, self.names), points=analysis.points)

    def _claim_writer(self, verdict: Verdict) -> Writer:
        self.names.adopt(verdict.claim.let)
        self.names.expect([])
        return Writer(Latex(verdict.claim.model.states if verdict.claim.model else (), self.names))

    def _equations(self, analysis: Analysis, writer: Writer) -> Paragraph:
        model = analysis.model
        noun = "equation" if len(model.states) == 1 and not model.discrete else _KINDS[model.kind]
        with self.names.spelling():
            return writer.paragraph(
                say(f"The model is the {noun} {{0}}.", sentences.system(model, self.names)), sentences.domains(model)
            )

    def _findings(self) -> Iterator[Block]:
        yield self._heading(1, "Findings", "sec:findings")
        verdicts, writer = self.results.verdicts, Writer(Latex())
        opening = []
        if verdicts:
            checked = plural(len(verdicts), "claim") + (
                ", each as printed in this copy of the source" if self.study.source else ""
            )
            opening.append(say("This report examines {0}: {1}.", checked, outcome(verdicts)))
        yield writer.paragraph(*opening, say("{0}", self.study.note))
        yield from self._failures()
        for analysis in self.results.analyses:
            if self._several or verdicts:
                yield self._heading(2, self._title(analysis) if self._several else "Equilibria and thresholds")
            yield from self._overview(analysis)

    def _title(self, analysis: Analysis) -> str:
        return sentences.capitalised(analysis.name) if "model" in analysis.name.lower() else f"Model “{analysis.name}”"

    def _overview(self, analysis: Analysis) -> Iterator[Block]:
        writer, found, links = self._writer(analysis), analysis.derivation, self._links[analysis.name]
        yield self._equations(analysis, writer)
        if found is None:
            yield writer.paragraph(say("Its equilibria could not be derived: {0}.", analysis.reason.rstrip(".")))
            return
        yield from tables.equilibria(found, writer, links if all(e.name in links for e in found.equilibria) else None)
        for parameter in analysis.varied:
            met = [threshold for threshold in found.thresholds if threshold.parameter == parameter]
            with self.names.spelling():
                short = [t for t in met if writer.extent(sentences.crossing(t))[0] < 2.2 * writer.notation.line_width]
                said = [sentences.crossing(t) if t in short else sentences.briefly(t, writer) for t in met]
                text = "As {0} varies there is {1} ({2})." if met else "No threshold in {0} was found."
                yield writer.paragraph(say(text, parameter, listing(said, "; and ", "; "), links.get(parameter)))

    def _failures(self) -> Iterator[Block]:
        linked = list(zip(self.results.verdicts, review.labels(self.study), strict=True))
        failed = [(verdict, label) for verdict, label in linked if verdict.status in ("refuted", "vacuous")]
        for slips, title in ((False, "Statements that do not hold as printed"), (True, "Likely misprints and slips")):
            group = [(verdict, label) for verdict, label in failed if review.fault(verdict)[1] == slips]
            if group:
                yield self._heading(2, title if self.study.source or slips else "Statements that do not hold")
            for verdict, label in group:
                lead = say("{0} ({1}).", Link(verdict.claim.id, label), review.fault(verdict)[0])
                yield self._claim_writer(verdict).paragraph(lead, review.correction(verdict))
        if undecided := [Link(verdict.claim.id, label) for verdict, label in linked if verdict.status == "undecided"]:
            yield self._heading(2, "Left undecided")
            yield Writer(Latex()).paragraph(
                say("Neither a proof nor a counterexample was found for {0}.", listing(undecided))
            )

    def _further(self, findings: Iterable[Finding], writer: Writer, about: Any = None) -> Iterator[Paragraph]:
        for finding in findings:
            lead = (
                say("{0}", Strong(f"{finding.title}."))
                if about is None
                else say("{0} ({1}).", Strong(finding.title), about)
            )
            yield writer.paragraph(lead, *finding.steps)

    def _analysis(self, analysis: Analysis) -> Iterator[Block]:
        found, links, model = analysis.derivation, self._links[analysis.name], analysis.model
        title = self._title(analysis) if self._several else "Analysis"
        yield self._heading(1, title, f"sec:{self._slugs[analysis.name]}-analysis")
        writer = self._writer(analysis)
        if self._several or found is None:
            yield self._equations(analysis, writer)
        if found is None:
            yield writer.paragraph(say("Its equilibria could not be derived: {0}.", analysis.reason.rstrip(".")))
        else:
            yield self._heading(2, ("Fixed points" if model.discrete else "Equilibria") + " and their stability")
            yield propositions.linearisation(found, writer)
            yield writer.paragraph(sentences.completeness(found))
            for e in found.equilibria:
                if e.name in links:
                    yield propositions.equilibrium(e, model, writer, links[e.name].text, links[e.name].label)
                    yield from self._further(e.findings, writer)
            if found.thresholds:
                yield self._heading(2, "Thresholds")
            for parameter in dict.fromkeys(threshold.parameter for threshold in found.thresholds):
                met = [threshold for threshold in found.thresholds if threshold.parameter == parameter]
                yield propositions.thresholds(met, model, writer, links[parameter].text, links[parameter].label)
                for threshold in met:
                    yield from self._further(
                        threshold.findings, writer, f"at the {sentences.bifurcation(threshold)} point"
                    )
            if found.findings:
                yield self._heading(2, "Further results")
                yield from self._further(found.findings, writer)
        yield from self._figures(analysis.figures, [analysis.name] * self._several, writer)
        for example in analysis.examples:
            yield from self._example(example, analysis)

    def _example(self, example: Example, analysis: Analysis) -> Iterator[Block]:
        yield self._heading(2, example.label)
        self.names.adopt({})
        self.names.expect([])
        writer = Writer(Latex(analysis.model.states, self.names), points=example.points)
        values = example.values or analysis.model.values
        setting = say("Take {0}.", values) if values else None
        if example.derivation is None:
            yield writer.paragraph(setting, say("The equilibria could not be found: {0}.", example.reason.rstrip(".")))
        else:
            yield writer.paragraph(setting, say("The numbers below are rounded, but each type was decided rigorously."))
            yield from tables.equilibria(example.derivation, writer)
            for found in example.derivation.equilibria:
                yield from self._further(found.findings, writer, writer.name(found.name))
        if example.thresholds:
            said = listing(map(sentences.crossing, example.thresholds))
            yield writer.paragraph(say("If {0} alone is moved, there is {1}.", example.thresholds[0].parameter, said))
        yield from self._figures(example.figures, [analysis.name] * self._several + [example.label], writer)

    def _figures(self, drawings: Sequence[Drawn], prefix: list[str], writer: Writer) -> Iterator[Block]:
        numbers = [str(len(self.drawings) + place) for place in range(1, len(drawings) + 1)]
        if drawings:
            yield writer.paragraph(say("See Figure{0} {1}.", "s" * (len(numbers) > 1), listing(numbers)))
        for drawn in drawings:
            name = "-".join(slug(part)[:30].strip("-") for part in [*prefix, drawn.name])
            name += f"--{len(self.drawings) + 1}" * (name in self.drawings)
            self.drawings[name] = drawn
            yield Figure(name, len(self.drawings), writer.line(drawn.caption, explain=True))

    def _setting(self, model: Model | None, writer: Writer, last: Model | None) -> list[Step]:
        """Says which model a claim is about, if that has changed."""
        if model is None or model is last:
            return []
        for analysis in self.results.analyses:
            if model is analysis.model:
                link = Link(
                    self._title(analysis).replace("Model “", "model “"), f"sec:{self._slugs[analysis.name]}-analysis"
                )
                plain = not self._several and last is None
                return [] if plain else [say("Consider {0}.", link if self._several else "the model above")]
        return review.own_model(model, writer)

    def _claims(self) -> Iterator[Block]:
        if not self.results.verdicts:
            return
        yield self._heading(1, "The claims", "sec:claims")
        yield Writer(Latex((), self.names)).paragraph(
            say("Each claim is read for all parameters that meet its model's standing assumptions."),
            say("A claim is about the model last named.") if self._several else None,
            say("A claim at a named point also says that the point is a real equilibrium.")
            if any(map(sentences.identity, self.study.claims))
            else None,
            review.legend(self.study),
        )
        model = None
        points: dict[str, Any] = {}
        for verdict, label in zip(self.results.verdicts, review.labels(self.study), strict=True):
            writer, point = self._claim_writer(verdict), sentences.identity(verdict.claim)
            setting = self._setting(verdict.claim.model, writer, model)
            yield review.claim(verdict, writer, label, setting, point is None or points.get(point[0]) != point)
            model = verdict.claim.model or model
            points |= {point[0]: point} if point else {}

    def _basis(self) -> Iterator[Block]:
        yield self._heading(1, "Basis of these results", "sec:basis")
        writer = Writer(Latex())
        derived = [a.model for a in self.results.analyses if a.derivation]
        theorems = ["the principle of linearised stability", *map(propositions.criterion, derived)] if derived else []
        theorems += [name for verdict in self.results.verdicts for name in verdict.theorems]
        distinct = {name.lower().removeprefix("the "): name for name in reversed(theorems)}
        yield writer.paragraph(
            say("This report was derived from the equations by lemmata {0}.", __version__),
            say(
                "The classical results that it relies on are {0}.",
                listing(sorted(distinct.values(), key=theorems.index), "; and ", "; "),
            )
            if theorems
            else None,
        )
        if self.results.verdicts:
            yield writer.paragraph(*review.basis(self.results.verdicts))
