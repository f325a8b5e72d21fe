"""`lslsuite quality`: a check of the electrodes, which the runner makes before it records."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from lslsuite.apps.base import App
from lslsuite.apps.context import Context
from lslsuite.contracts.description import CONTACT, EEG, POOR_CONTACT, Description, Selector
from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import UserError, listing
from lslsuite.core.settings import Name, option
from lslsuite.dsp.contact import Contact, judge
from lslsuite.dsp.rates import RateCheck
from lslsuite.electrodes.channels import Electrodes, canonical, channels_of
from lslsuite.electrodes.columns import by_header, by_values
from lslsuite.electrodes.units import doubt_unit
from lslsuite.streams.connection import Chunk
from lslsuite.streams.follower import Follower, Sink

CURES = {
    "missing": "sends no numbers; check the device",
    "flat": "is flat; check its lead",
    "railed": "is at the end of the amplifier's range; check its contact, the reference and the gain",
    "mains": "has strong mains; improve its contact, and move power cables away",
    "noisy": "is very noisy; check its contact, and that the person is relaxed",
    "poor contact": "has poor contact, says the headset; wet or reseat it",
}


class Quality(App):
    """Check each electrode of live EEG for a flat, railed or noisy signal, mains and poor contact."""

    stream: list[Name] = option([], "the EEG stream (default: every one); may be repeated", metavar="NAME")
    seconds: float = option(3.0, "how much signal to judge", ge=1, le=60)
    wait: float = option(15.0, "how long to wait for it", metavar="SECONDS", ge=0)
    name: Name = option("quality", "its Status stream is NAME-status")

    def run(self, context: Context) -> dict[str, Any]:
        samples: list[_Sample] = []

        def collect(source: Description) -> Sink:
            samples.append(sample := _Sample(source, self.seconds))
            return sample

        selector, headsets = Selector(tuple(self.stream), EEG), Headsets(context)
        follower = context.follow(selector, collect)
        context.ready()
        deadline = context.clock() + self.wait + self.seconds
        while context.wait(0.05) and context.clock() < deadline:
            if follower.settled and headsets.heard and samples and all(sample.finished for sample in samples):
                break
        follower.close()
        scan = context.directory.latest
        if not samples and scan and not any(stream.name in self.stream for stream in scan.streams):
            raise UserError(scan.not_found(selector))
        channels = []
        missing = [name for name in self.stream if not any(sample.source.is_called(name) for sample in samples)]
        warnings = [f"no EEG stream named '{name}' could be checked" for name in missing]
        for sample in samples:
            if not (sample.finished and sample.electrodes.labels):
                cause = "has no electrode" if sample.finished else "sent too little"
                warnings.append(f"{sample.source} {cause} to check")
                continue
            labels, data, doubts = sample.electrodes_in_microvolts()
            warnings += [f"'{sample.source.name}' {doubt}" for doubt in doubts]
            found = headsets.apply(sample.source, labels, judge(data, sample.source.rate))
            for label, contact in found.items():
                figures = {"rms": round(contact.rms, 1), "mains": round(contact.mains, 1)}
                channels.append({"stream": sample.source.name, "channel": label, "verdict": contact.verdict, **figures})
            for verdict, cure in CURES.items():
                if bad := [label for label, contact in found.items() if contact.verdict == verdict]:
                    which = f"each of {listing(bad)}" if len(bad) > 1 else bad[0]
                    warnings.append(f"'{sample.source.name}': {which} {cure}")
        return {"channels": channels, "warnings": warnings}


class _Sample(Sink):
    def __init__(self, source: Description, seconds: float) -> None:
        self.source = source
        self.electrodes = Electrodes.of(source)
        self._wanted = max(8, round(seconds * source.rate))
        self._parts: list[Array] = []
        self._rate = RateCheck(source.rate)

    def samples(self, chunk: Chunk) -> None:
        self._parts.append(chunk.values.copy())
        self._rate.process(chunk.stamps)
        self.finished = sum(map(len, self._parts)) >= self._wanted

    def electrodes_in_microvolts(self) -> tuple[tuple[str, ...], Floats, list[str]]:
        """Their labels and values, less the counters and clocks among them, and what is doubtful about the stream."""
        values, channels = np.concatenate(self._parts), channels_of(self.source)
        columns = by_values(by_header(channels), channels, dict(enumerate(values.T)), keep_dead=True)
        electrodes = Electrodes.of(replace(self.source, roles=tuple(column.role for column in columns)))
        data = electrodes.microvolts(values)
        factor, doubt = doubt_unit(data, electrodes.unit_known)
        # Volts that declare no unit are taken for such by every app, so they are no fault.
        doubts = [self._rate.problem, doubt if electrodes.unit_known else None]
        return electrodes.labels, data * factor, [text for text in doubts if text]


class Following(Protocol):
    """An app's context, or whatever else can subscribe to streams."""

    def follow(self, selector: Selector, open_sink: Callable[[Description], Sink]) -> Follower: ...


class Headsets:
    """The contact that Emotiv headsets report on streams of their own."""

    def __init__(self, context: Following) -> None:
        self._reports: deque[_Grades] = deque(maxlen=16)
        self._follower = context.follow(Selector(kind=CONTACT), self._open)

    @property
    def heard(self) -> bool:
        """Whether every headset that was found has reported."""
        return self._follower.settled and all(report.grades for report in list(self._reports))

    def apply(self, eeg: Description, labels: tuple[str, ...], contacts: list[Contact]) -> dict[str, Contact]:
        """The verdicts by label, with the headset's own where it knows worse."""
        # A headset's streams come from one PC, and their names differ only after the last hyphen.
        stems = {eeg.name, eeg.name.rpartition("-")[0]}
        reports = [
            r
            for r in list(self._reports)
            if r.source.host == eeg.host and r.source.name.startswith(tuple(stems - {""}))
        ]
        grades = {label: grade for report in reports for label, grade in report.grades.items()}
        return {
            label: c._replace(verdict="poor contact")
            if c.verdict == "good" and grades.get(label, 4) < POOR_CONTACT
            else c
            for label, c in zip(labels, contacts, strict=True)
        }

    def _open(self, source: Description) -> Sink:
        self._reports.append(report := _Grades(source))
        return report


class _Grades(Sink):
    def __init__(self, source: Description) -> None:
        self.source = source
        self.grades: dict[str, float] = {}

    def samples(self, chunk: Chunk) -> None:
        labels = (canonical(channel.label) for channel in self.source.channels)
        self.grades = dict(zip(labels, chunk.values[-1].tolist(), strict=False))

    def closed(self, lost: bool) -> None:
        self.grades = {}
