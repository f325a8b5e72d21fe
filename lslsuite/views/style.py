"""The look that all figures share."""

from typing import Any

from matplotlib.figure import Figure

BLUE, ORANGE, GREY, RED = "#2b6cb0", "#dd6b20", "#8a94a3", "#c53030"
CLASS_COLOURS = (BLUE, ORANGE, "#2f855a", "#805ad5", "#b83280", "#4a5568")

RC: dict[Any, Any] = {
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    # Class and channel names are the user's text, never formulas.
    "text.parse_math": False,
    "text.usetex": False,
}


def grid(rows: int, columns: int, width: float, height: float, **sharing: Any) -> tuple[Figure, Any]:
    """A figure of this size in inches, and its axes as a two-dimensional array."""
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing)
