"""Time series."""

from collections.abc import Sequence

from lemmata._numeric.landmarks import Landmark
from lemmata._numeric.numbers import number, rounded
from lemmata._numeric.simulate import Trajectory
from lemmata._report.figures.style import COLOURS, DASHES, GREY, INK, Drawn, Picture, figure_of, label
from lemmata._steps import Step, joined, say

_MOST_PANELS = 5


def series(trajectories: Sequence[Trajectory], shown: list[int], level: Landmark | None = None) -> Drawn:
    """A panel for each state, or one for all if they are many. ``level`` is an equilibrium to compare with."""
    first, stacked = trajectories[0], len(shown) <= _MOST_PANELS
    figure = Picture(height=max(3.7, 1.1 * len(shown)) if stacked else 3.7)
    panels = figure.subplots(len(shown) if stacked else 1, sharex=True, squeeze=False)[:, 0]
    for row, i in enumerate(shown):
        axes = panels[row if stacked else 0]
        for k, trajectory in enumerate(trajectories):
            shade = k if stacked and len(trajectories) > 1 else row
            axes.plot(
                trajectory.times,
                trajectory.points[:, i],
                color=COLOURS[shade % len(COLOURS)],
                ls=DASHES[(k if stacked else row) % len(DASHES)],
                lw=0.6 if first.discrete else 1.1,
                marker="." if first.discrete else "",
                label=None if stacked else label(first.states[i]),
            )
            if trajectory.outcome == "extinct" and trajectory.points[-1, i] == 0:
                text = f"{label(first.states[i])} reaches 0 at ${figure_of(trajectory.times[-1])}$"
                axes.plot(trajectory.times[-1], 0, "x", color=INK, label=text, clip_on=False, zorder=5)
        if stacked:
            axes.set_ylabel(label(first.states[i]))
            if level is not None:
                axes.axhline(level.point[i], color=GREY, ls=":", lw=0.9, label="equilibrium", zorder=0)
    panels[-1].set_xlabel("$n$" if first.discrete else "$t$")
    panels[-1].set_xlim(left=0)
    figure.align_ylabels()
    figure.key(3 if stacked else 6)
    return Drawn("series", joined([say("Time series."), *described(trajectories)]), figure)


def described(trajectories: Sequence[Trajectory]) -> list[Step]:
    """Where each solution starts, and why it stops if it stops early."""
    steps = []
    for trajectory in trajectories:
        start = dict(zip(trajectory.states, (number(rounded(value, 8)) for value in trajectory.points[0]), strict=True))
        steps += [say("The start is {0}.", start), *([trajectory.note] if trajectory.note else [])]
    return steps
