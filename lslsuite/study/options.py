"""The settings of `study`, apart from its heavy imports so that they are quick to check."""

from pathlib import Path

from lslsuite.core.settings import Name, argument, option
from lslsuite.decoding.training.settings import TrialSettings
from lslsuite.files.naming import DEFAULT_ROOT


class StudySettings(TrialSettings):
    """Write one page and one CSV file on a folder of recordings, with a row for each participant and session."""

    folder: Path = argument(DEFAULT_ROOT, "the recordings, at any depth", metavar="FOLDER")
    out: Path | None = option(None, "the page; the CSV goes beside it (default: FOLDER/study.html)", metavar="FILE")
    bids: Path | None = option(None, "also export every recording into this BIDS data set", metavar="DIR")
    mains: float | None = option(None, "mains frequency, for BIDS", metavar="HZ", gt=0)
    stream: Name | None = option(None, "the EEG stream, where a file has several (default: raw)", metavar="NAME")
