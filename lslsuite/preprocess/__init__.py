"""`lslsuite preprocess`: a cleaned copy of a live stream or of a recording, by the same chain."""

from pathlib import Path
from typing import Self

import numpy as np
import pydantic

from lslsuite.apps.base import App
from lslsuite.apps.context import Context
from lslsuite.contracts.description import EEG, Selector
from lslsuite.core.errors import SuiteError, UserError, listing
from lslsuite.core.settings import Name, file_rate, option
from lslsuite.preprocess.options import Steps


class Preprocess(Steps, App):
    """Remove DC, mains and other interference from EEG and re-reference it, live or in a recording."""

    name: Name = option("clean", "name of the new EEG stream")
    stream: Name | None = option(None, "the EEG stream to process (default: the only one)", metavar="NAME")
    file: Path | None = option(None, "process this recording in place of a live stream", metavar="FILE", means="input")
    out: Path | None = option(None, "the new XDF file to write from --file", metavar="FILE")
    rate: float | None = file_rate()
    wait: float = option(15.0, "how long to look for the stream", metavar="SECONDS", ge=0)

    @pydantic.model_validator(mode="after")
    def _has_a_place(self) -> Self:
        if self.out and not self.file:
            raise ValueError("--out goes with --file; to keep a live stream, use `lslsuite record`")
        if self.file and not (self.out and self.out.suffix.lower() == ".xdf"):
            raise ValueError("--file needs --out, with a new name that ends in .xdf")
        return self

    def run(self, context: Context) -> dict[str, object]:
        return self._convert(self.file, self.out, context) if self.file and self.out else self._republish(context)

    def _republish(self, context: Context) -> dict[str, object]:
        from lslsuite.preprocess.chain import Chain

        inlet, status = context.inlet(EEG, self.stream, self.wait), context.status
        while (source := inlet.source) is None:
            if not context.wait(0.1):
                return {}
        if source.name == self.name:
            raise UserError(f"the source is called '{self.name}' already; give the new stream another --name")
        # From now on "the only EEG stream" could be our own.
        inlet.selector = Selector((source.name,), EEG)
        chain = Chain(self, source)
        outlet = context.eeg_outlet(self.name, chain.labels, source.rate, chain.meta)
        status.notice(f"publishing {source} as '{self.name}': {self.describe()}")
        context.ready()
        while not context.stopping:
            if (samples := inlet.pull(0.1)) is None:
                continue
            if samples.source is not chain.source:
                chain = chain.successor(samples.source)
            data, stamps = chain.process(samples.values, samples.stamps)
            # The inlet took the declared delay off. Our stream declares it too, so its readers will do the same.
            outlet.push(data, stamps + source.number("synchronization/offset_mean"))
            status.fault("gains", chain.warning())
            dead = np.array(chain.labels)[np.isnan(data).all(axis=0) & (len(data) > 0)]
            status.fault("missing", f"no values for {listing(dead, 8)}; check the source" if len(dead) else None)
        result = {"samples": outlet.samples, **chain.summary()}
        status.event("summary", **result)
        return result

    def _convert(self, file: Path, out: Path, context: Context) -> dict[str, object]:
        from lslsuite.files.reading import read_recording
        from lslsuite.preprocess.offline import Conversion

        def checkpoint() -> None:
            if context.stopping:
                raise SuiteError(f"stopped before the end, so {out} was not written")

        context.ready()
        recording = read_recording(file, self.rate)
        for problem in recording.problems:
            context.status.notice(f"warning: {file}: {problem}")
        conversion = Conversion(recording, self.stream, self)
        conversion.write(out, self.name, checkpoint)
        context.status.fault("gains", conversion.chain.warning())
        return {"file": str(out), "samples": conversion.samples, **conversion.chain.summary()}
