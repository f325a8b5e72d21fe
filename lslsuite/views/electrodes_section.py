"""The report's picture of each electrode over time."""

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from lslsuite.views import page
from lslsuite.views.health import GOOD, MAINS, POOR, WINDOW_SECONDS, Survey
from lslsuite.views.style import ORANGE, RED, grid

_COLOURS = {
    GOOD: "#d9f2e2",
    MAINS: "#f2c94c",
    "noisy": ORANGE,
    "railed": RED,
    "flat": "#1c2430",
    "missing": "#8a94a3",
    POOR: "#805ad5",
}
_MOST_ROWS = 32
_MOST_PANELS = 8


def section(surveys: list[tuple[str, Survey]]) -> list[page.Html]:
    """Each survey comes with the name of its recording. Where there are many, those with bad electrodes are drawn."""
    if not surveys:
        return []
    if len(surveys) > _MOST_PANELS:
        surveys = sorted(surveys, key=lambda item: not item[1].bad_electrodes())[:_MOST_PANELS]
    caption = f"The check of `lslsuite quality`, on windows of {WINDOW_SECONDS:g} s spread over each recording."
    labels = list(dict.fromkeys(label for _, survey in surveys for label in survey.labels))
    if len(labels) > _MOST_ROWS:
        bad = {electrode.label for _, survey in surveys for electrode in survey.bad_electrodes()}
        caption += f" {_MOST_ROWS} of the {len(labels)} electrodes are shown, the bad ones first."
        labels = sorted(labels, key=lambda label: label not in bad)[:_MOST_ROWS]
    return [page.tag("h2", "Electrodes over time"), page.picture(_figure(surveys, labels), caption)]


def _figure(surveys: list[tuple[str, Survey]], labels: list[str]) -> Figure:
    figure, (axes,) = grid(1, len(surveys), 9.6, 1.0 + 0.16 * max(len(labels), 5), sharey=True)
    for axis, (name, survey) in zip(axes, surveys, strict=True):
        image = np.ones((len(labels), len(survey.verdicts), 3))
        for label, verdicts in zip(survey.labels, survey.verdicts.T, strict=True):
            if label in labels:
                image[labels.index(label)] = [to_rgb(_COLOURS[verdict]) for verdict in verdicts]
        axis.imshow(image, aspect="auto", interpolation="nearest", extent=(0, survey.seconds, len(labels), 0))
        axis.hlines(range(1, len(labels)), 0, survey.seconds, color="white", linewidth=1)
        axis.set(title=name[: 90 // len(surveys)], xlabel="seconds")
    axes[0].set_yticks(np.arange(len(labels)) + 0.5, labels, fontsize=8)
    met = {verdict for _, survey in surveys for verdict in survey.verdicts.flat}
    keys = [Patch(color=colour, label=verdict) for verdict, colour in _COLOURS.items() if verdict in met]
    figure.legend(handles=keys, loc="outside right upper")
    return figure
