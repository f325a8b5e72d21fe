"""The settings of `report`, apart from its heavy imports so that they are quick to check."""

from pathlib import Path

from lslsuite.core.settings import argument, option
from lslsuite.decoding.training.settings import TrialSettings


class ReportSettings(TrialSettings):
    """Write one self-contained HTML page on recordings and their model."""

    files: list[Path] = argument(
        ..., "the recordings; a model may stand among them", metavar="FILE", min_length=1, means="input"
    )
    model: Path | None = option(
        None,
        "the model to score (default: the one that decoded, or was trained beside them)",
        metavar="MODEL",
        means="model",
    )
    out: Path | None = option(None, "the page to write (default: report.html, numbered if taken)", metavar="FILE")
