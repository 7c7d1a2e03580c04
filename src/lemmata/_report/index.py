"""The front page of several reports."""

from collections.abc import Sequence

from lemmata._report import review
from lemmata._report.document import Block, Document, Heading, Line, Link, Paragraph, Table
from lemmata._report.gather import Results
from lemmata._report.summary import writer_for
from lemmata._report.tex import Latex


def index(reports: Sequence[tuple[str, Results]]) -> Document:
    """Lists the reports, each given with its folder's name, and gathers their errata in one table."""
    statuses = ("proved", "refuted", "vacuous", "undecided")
    overview: list[list[Line]] = []
    errata: list[list[Line]] = []
    for folder, results in reports:
        counts = [[str(sum(verdict.status == status for verdict in results.verdicts))] for status in statuses]
        overview.append([[Link(results.study.title, "", folder)], [results.study.source], *counts])
        for verdict, label in zip(results.verdicts, review.labels(results.study), strict=True):
            if verdict.status in ("refuted", "vacuous"):
                writer = writer_for(verdict, Latex, shorten=False)
                said = review.correction(verdict)
                whole, part = writer.extent(said or "")
                cell = writer.line(said, explain=True) if said and whole < 110 and part < 24 else ["See the report."]
                errata.append([[folder], [Link(verdict.claim.id, label, folder)], [review.fault(verdict)[0]], cell])
    blocks: list[Block] = [
        Table(["Study", "Source", *map(str.capitalize, statuses)], overview, [0.3, 0.3, 0.1, 0.1, 0.1, 0.1])
    ]
    if errata:
        caution = (
            "Each claim was read as printed in the copy at hand, which may have been damaged in copying. "
            "A wrong digit, value or formula is often a misprint, and need not affect the conclusions. "
            "Each report gives the reading taken, and the counterexample."
        )
        blocks += [Heading(1, ["Errata"]), Paragraph([caution])]
        blocks.append(Table(["Study", "Claim", "Fault", "What holds instead"], errata, [0.15, 0.15, 0.15, 0.55]))
    return Document("Reports", "", blocks)
