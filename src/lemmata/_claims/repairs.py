from collections.abc import Iterator

from lemmata._claims.verdict import Repair, Verdict


def repairs(verdict: Verdict, deadline: float) -> Iterator[Repair]:
    yield from ()
