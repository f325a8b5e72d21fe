"""The steps as one pure processor, which a live stream and a recording both go through.

They run in the order: exclude, high-pass, match gains, reference, channels, cancel, notch, low-pass. Each is causal,
and its delay is not taken off the stamps. A gap of over 0.1 s starts the filters afresh, but keeps the gains and the
canceller's weights. A shorter one is filtered across, so a notch rings briefly. NaN comes out on the channels that use
it.
"""

import re
from itertools import pairwise

import numpy as np

from lslsuite.contracts.description import Description
from lslsuite.contracts.preprocessing import ORIGIN, STEPS
from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import UserError, listing
from lslsuite.core.settings import flag
from lslsuite.dsp.canceller import Canceller
from lslsuite.dsp.cleaning import ChannelFilter, dc_blocker, mains_notches, smoother
from lslsuite.dsp.derivations import derive
from lslsuite.dsp.gains import MAX_MISMATCH, MIN_COMMON_MODE, GainMatcher
from lslsuite.dsp.gaps import GapDetector
from lslsuite.preprocess.options import Steps
from lslsuite.preprocess.units import UnitGuesser
from lslsuite.preprocess.wiring import Wiring

_INHERITED = re.compile(r"(acquisition|synchronization)/\w+|" + ORIGIN)


class Chain:
    """The result is the same however the source is chunked. Filters start afresh after a gap; what was learnt stays."""

    def __init__(self, steps: Steps, source: Description) -> None:
        for key in ("highpass", "match_gains", "notch", "lowpass"):
            if (getattr(steps, key) or 0) >= source.rate / 2:
                raise UserError(
                    f"{flag(key)} must lie below {source.rate / 2:g} Hz, half the rate of {source}; "
                    "lower it or leave it out"
                )
        self.source = source
        self._steps = steps
        self._wiring = wiring = Wiring.of(steps, source)
        self._outputs = wiring.outputs
        rate, electrodes, outputs = source.rate, len(wiring.electrodes.labels), len(self.labels)
        references = len(wiring.noise.labels) if wiring.noise else 0
        sections = [mains_notches(steps.notch, rate)] if steps.notch else []
        sections += [smoother(steps.lowpass, rate)] if steps.lowpass else []

        self._units = None if wiring.electrodes.unit_known else UnitGuesser(electrodes, rate)
        self._gaps = GapDetector(rate)
        self._dc = ChannelFilter(dc_blocker(steps.highpass, rate), electrodes + references) if steps.highpass else None
        self._matcher = GainMatcher(electrodes, rate, steps.match_gains) if steps.match_gains else None
        self._canceller = (
            Canceller(outputs, references, rate, steps.cancel_taps, steps.cancel_memory) if references else None
        )
        self._filter = ChannelFilter(np.concatenate(sections), outputs) if sections else None

    @property
    def labels(self) -> tuple[str, ...]:
        return self._outputs.labels

    @property
    def meta(self) -> dict[str, object]:
        """What the new stream says of itself: the source's device and delay, and all that was applied since."""
        earlier = self.source.meta
        return {
            **{path: text for path, text in earlier.items() if _INHERITED.fullmatch(path)},
            "synchronization/can_drop_samples": "true",
            "preprocessing/source": self.source.name,
            STEPS: "; ".join(filter(None, [earlier.get(STEPS), self._steps.describe()])),
        }

    def successor(self, source: Description) -> "Chain":
        """A fresh chain for a source that restarted, or a UserError if our stream's header would then be untrue."""
        cure = "restore its settings, or preprocess its runs one by one"
        if source.rate != self.source.rate:
            raise UserError(f"{source} restarted at {source.rate:g} Hz in place of {self.source.rate:g}; {cure}")
        if source.simulated != self.source.simulated:
            raise UserError(f"{source} restarted as {'simulated' if source.simulated else 'real'} EEG; {cure}")
        chain = Chain(self._steps, source)
        if changed := set(chain._wiring.electrodes.labels) ^ set(self._wiring.electrodes.labels):
            raise UserError(f"{source} restarted with other electrodes ({listing(sorted(changed), 8)}); {cure}")
        if chain.labels != self.labels:
            chain._outputs = chain._outputs.then(derive(chain.labels, self.labels, str(source)))
        return chain

    def process(self, values: Array, stamps: Floats) -> tuple[Floats, Floats]:
        """From the source's own channels and units to microvolts of shape (samples, labels), and their stamps."""
        data = self._wiring.inputs(values)
        if self._units:
            data, stamps = self._units.process(data, stamps)
        result = np.empty((len(data), len(self.labels)))
        gaps = self._gaps.process(stamps)
        for start, end in pairwise(sorted({0, *np.flatnonzero(gaps).tolist(), len(data)})):
            if gaps[start]:
                self._restart()
            result[start:end] = self._unbroken(data[start:end])
        return result, stamps

    def _restart(self) -> None:
        for stage in (self._dc, self._canceller, self._filter):
            if stage:
                stage.reset()

    def _unbroken(self, data: Floats) -> Floats:
        if self._dc:
            data = self._dc.process(data)
        data, noise = np.hsplit(data, [len(self._wiring.electrodes.labels)])
        if self._matcher:
            data = self._matcher.process(data)
        data = self._outputs.process(data)
        if self._canceller:
            data = self._canceller.process(data, noise)
        return self._filter.process(data) if self._filter else data

    def warning(self) -> str | None:
        """What keeps the gains from being matched, if anything does."""
        if not self._matcher or self._matcher.common_mode is None:
            return None
        if self._matcher.outliers.any():
            odd = np.array(self._wiring.electrodes.labels)[self._matcher.outliers]
            return f"mains on {listing(odd, 8)} is over {MAX_MISMATCH:.0%} unlike the others'; check the electrodes"
        if not any(self._matcher.measured):
            return (
                f"gains are not matched: {self.source} has under {MIN_COMMON_MODE / 1000:g} mV of common mode at "
                f"{self._steps.match_gains:g} Hz; check the frequency, or use --notch"
            )
        return None

    def summary(self) -> dict[str, object]:
        """What was applied, and the gains that could be measured."""
        result: dict[str, object] = {"source": self.source.name, "steps": self._steps.describe()}
        result |= {"channels": len(self.labels), "simulated": self.source.simulated}
        if matcher := self._matcher:
            found = zip(self._wiring.electrodes.labels, matcher.gains.tolist(), matcher.measured, strict=True)
            result["common_mode_mv"] = matcher.common_mode and round(matcher.common_mode / 1000, 3)
            result["gains"] = [{"channel": name, "gain": round(gain, 6)} for name, gain, measured in found if measured]
        return result
