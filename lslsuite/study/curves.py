"""Each participant's scores from session to session, against chance."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from lslsuite.study.sessions import Session
from lslsuite.views.measure import Measure
from lslsuite.views.style import BLUE, GREY, ORANGE

TESTS: dict[str, Callable[[Session], Measure | None]] = {
    "Calibration": lambda session: session.calibration,
    "Feedback": lambda session: session.feedback,
    "Spelling": lambda session: session.spelling,
}
"""From the furthest from real use to the nearest."""

_COLOURS = {"Calibration": GREY, "Feedback": BLUE, "Spelling": ORANGE}
_CHANCE = "#fbe3e3"
_MOST_COLUMNS, _MOST_TICKS = 6, 5
_WIDTH, _ROW_HEIGHT, _LEGEND_HEIGHT = 12.4, 1.9, 0.4
"""Inches."""


def figure_of(people: dict[str, list[Session]]) -> Figure:
    """Laid out by hand, because Matplotlib's own layout takes seconds over thirty panels."""
    rows = math.ceil(len(people) / _MOST_COLUMNS)
    columns = max(3, math.ceil(len(people) / rows))
    height = _LEGEND_HEIGHT + rows * _ROW_HEIGHT
    figure = Figure(figsize=(_WIDTH, height))
    margins = {"left": 0.04, "right": 0.995, "top": 1 - (_LEGEND_HEIGHT + 0.25) / height, "bottom": 0.3 / height}
    places = figure.add_gridspec(rows, columns, hspace=0.45, wspace=0.08, **margins)
    for number, (participant, sessions) in enumerate(people.items()):
        axis = figure.add_subplot(places[divmod(number, columns)])
        _panel(axis, participant, sessions)
        axis.set_yticks([0, 0.5, 1], ["", "", ""] if number % columns else ["0%", "50%", "100%"])
    given = [name for name, test in TESTS.items() if any(test(s) for sessions in people.values() for s in sessions)]
    keys = [Line2D([], [], color=_COLOURS[name], marker="o", label=name) for name in given]
    hollow = Line2D([], [], color=GREY, marker="o", markerfacecolor="white", linewidth=0, label="Within chance")
    band = Patch(color=_CHANCE, label="What guessing can reach")
    figure.legend(handles=[*keys, hollow, band], loc="upper left", ncols=len(keys) + 2, borderaxespad=0.2)
    return figure


def _panel(axis: Any, participant: str, sessions: list[Session]) -> None:
    bounds, names = np.zeros(len(sessions)), set()
    for name, test in TESTS.items():
        scored = {place: measure for place, session in enumerate(sessions) if (measure := test(session))}
        if not scored:
            continue
        values, colour = [measure.value for measure in scored.values()], _COLOURS[name]
        faces = [colour if measure.above_chance else "white" for measure in scored.values()]
        axis.plot(list(scored), values, color=colour, linewidth=1.4)
        axis.scatter(list(scored), values, 24, facecolors=faces, edgecolors=colour, zorder=3, clip_on=False)
        bounds[list(scored)] = [min(measure.chance_bound, 1) for measure in scored.values()]
        names |= {measure.name for measure in scored.values()}
    axis.stairs(bounds, np.arange(len(sessions) + 1) - 0.5, fill=True, color=_CHANCE, zorder=0)
    ticks = range(0, len(sessions), math.ceil(len(sessions) / _MOST_TICKS))
    axis.set_xticks(ticks, [sessions[place].label[-6:] for place in ticks])
    axis.tick_params(labelsize=8, length=2)
    axis.set(xlim=(-0.5, len(sessions) - 0.5), ylim=(0, 1.04))
    title = participant[:18] + (" (AUC)" if "AUC" in names else "")
    axis.set_title(title, loc="left", fontweight="bold", y=1, pad=5)
