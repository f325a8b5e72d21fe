"""How sound a recording is: each electrode over time, and what was lost.

An electrode is bad if it fails in a tenth of up to 40 windows of 2 s. In the public imagery data, blinks made a frontal
electrode fail in at most 5% of them. Mains on more than half of the electrodes is blamed on the room or the reference:
three of those ten people have it, and one of them is decoded best of all. Both rules were chosen after looking at that
data.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from lslsuite.contracts.description import CONTACT, POOR_CONTACT
from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import counted
from lslsuite.dsp.contact import judge
from lslsuite.electrodes.channels import canonical
from lslsuite.files.recording import EegSource, RecordedStream, Recording
from lslsuite.files.summary import summarise
from lslsuite.views.status_log import Fault

GOOD, MAINS, POOR = "good", "mains", "poor contact"
WINDOW_SECONDS = 2.0
MOST_WINDOWS = 40
BAD_SHARE = 0.1
"""An electrode is bad if it fails in this share of the windows. Blinks alone make a frontal one fail in about 5%."""


@dataclass(frozen=True)
class BadElectrode:
    label: str
    verdict: str
    """The commonest."""
    share: float


@dataclass(frozen=True)
class Survey:
    """The verdicts of `lslsuite quality` on windows that are spread evenly over a recording."""

    labels: tuple[str, ...]
    verdicts: Array
    """Shape (windows, channels)."""
    seconds: float

    @property
    def hum(self) -> bool:
        """Mains on most electrodes comes from the room or the reference, and the decoder's filter takes it out."""
        return bool(np.mean(np.mean(self.verdicts == MAINS, axis=0) >= BAD_SHARE) > 0.5)

    def bad_electrodes(self) -> list[BadElectrode]:
        found, harmless = [], (GOOD, MAINS) if self.hum else (GOOD,)
        for label, verdicts in zip(self.labels, self.verdicts.T.tolist(), strict=True):
            failed = Counter(verdict for verdict in verdicts if verdict not in harmless)
            if (share := failed.total() / len(verdicts)) >= BAD_SHARE:
                found.append(BadElectrode(label, failed.most_common(1)[0][0], share))
        return found


def survey_electrodes(recording: Recording, eeg: EegSource) -> Survey | None:
    """None where the recording is shorter than one window."""
    rate = eeg.description.rate
    length = max(8, round(WINDOW_SECONDS * rate))
    if not (count := min(MOST_WINDOWS, len(eeg.stamps) // length)):
        return None
    starts = np.linspace(0, len(eeg.stamps) - length, count).astype(int)
    # Side by side, the windows are judged in one go, like so many more channels.
    windows = np.hstack([eeg.read(start, start + length) for start in starts])
    verdicts = np.array([contact.verdict for contact in judge(windows, rate)], dtype=object).reshape(count, -1)
    verdicts[(verdicts == GOOD) & _poor_contact(recording, eeg.labels, eeg.stamps[starts])] = POOR
    return Survey(eeg.labels, verdicts, len(eeg.stamps) / rate)


def worst_of_each(electrodes: list[BadElectrode]) -> list[BadElectrode]:
    """Each electrode of several recordings once, as it was at its worst, and the worst first."""
    worst: dict[str, BadElectrode] = {}
    for electrode in sorted(electrodes, key=lambda electrode: -electrode.share):
        worst.setdefault(electrode.label, electrode)
    return list(worst.values())


def troubles(recording: Recording, eeg: EegSource | None, faults: list[Fault]) -> list[str]:
    """Damage, gaps in the EEG and the apps' faults, each in a few words."""
    found = [f"the file is damaged: {problem}" for problem in recording.damage]
    if eeg and (gaps := _gaps(eeg)):
        found.append(f"{counted(len(gaps), 'gap')} in the EEG ({sum(gaps):.1f} s lost)")
    lasted: dict[str, float] = {}
    for fault in faults:
        if not fault.routine:
            lasted[fault.text] = lasted.get(fault.text, 0.0) + fault.seconds
    return found + [f"{text} ({max(seconds, 1):.0f} s)" for text, seconds in lasted.items()]


def _gaps(eeg: EegSource) -> list[float]:
    """The seconds of each, those between the runs of a source that restarted included."""
    joined = RecordedStream(eeg.description, np.empty(0), eeg.stamps)
    return [gap["seconds"] for gap in summarise(joined)["gaps"] if gap["seconds"] > 0]


def _poor_contact(recording: Recording, labels: tuple[str, ...], times: Floats) -> Array:
    """What an Emotiv headset said of its own contact at these times, shape (times, channels)."""
    poor = np.zeros((len(times), len(labels)), dtype=bool)
    for stream in recording.select(CONTACT):
        if stream.description.format == "string":
            continue
        rows = np.maximum(np.searchsorted(stream.stamps, times, "right") - 1, 0)
        running = (times >= stream.stamps[0] - WINDOW_SECONDS) & (times <= stream.stamps[-1] + WINDOW_SECONDS)
        for channel, grades in zip(stream.description.channels, stream.values[rows].T, strict=False):
            if (label := canonical(channel.label)) in labels:
                poor[:, labels.index(label)] |= running & (grades < POOR_CONTACT)
    return poor
