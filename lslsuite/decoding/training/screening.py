"""`lslsuite gate`: what the strict artifact gate makes of a recording, with no model."""

from itertools import groupby
from typing import Any

import numpy as np

from lslsuite.core.settings import split_words
from lslsuite.decoding.online.front_end import FrontEnd
from lslsuite.decoding.online.gate import STRICT, objection
from lslsuite.decoding.training.settings import GateSettings
from lslsuite.electrodes.channels import canonical
from lslsuite.files.reading import read_recording

_UNFILTERED = np.array([[1.0, 0, 0, 1, 0, 0]])


def screen(settings: GateSettings) -> dict[str, Any]:
    """Times are seconds from the first sample. Rejected stretches that touch are joined."""
    eeg = read_recording(settings.file, settings.rate).eeg(settings.stream)
    if settings.channels:
        eeg = eeg.pick(tuple(map(canonical, split_words(settings.channels))), str(settings.file))
    signal, length = FrontEnd(_UNFILTERED, eeg.rate, eeg.labels), max(1, round(settings.window * eeg.rate))
    signal.extend(eeg.data, eeg.stamps)

    def verdict(start: int, end: int) -> str | None:
        if fault := signal.fault(start, end):
            return fault.partition(";")[0]  # The cure is of no use in a finished recording.
        return objection(signal.surges(start, end), STRICT, signal.labels)

    stretches = [(start, min(start + length, signal.count)) for start in range(0, signal.count, length)]
    rejected, passed = [], 0
    for sound, group in groupby(stretches, lambda stretch: verdict(*stretch) is None):
        joined = list(group)
        start, end = joined[0][0], joined[-1][1]
        if sound:
            passed += end - start
        else:
            first, last = (round(signal.stamp(sample) - signal.stamp(0), 2) for sample in (start, end - 1))
            rejected.append({"start": first, "end": last, "reason": verdict(start, end)})
    return {"file": str(settings.file), "passed_share": passed / signal.count, "rejected": rejected}
