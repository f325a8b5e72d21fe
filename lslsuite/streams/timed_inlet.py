"""Live EEG, held against the time that its stamps tell."""

from lslsuite.contracts.description import Description
from lslsuite.dsp.gaps import LateDelivery
from lslsuite.dsp.rates import RateCheck
from lslsuite.streams.inlet import Inlet, Samples
from lslsuite.streams.status import Status


class TimedInlet:
    """For apps that command. Samples that were held up are no gap, and a source at a wrong rate gives none at all."""

    def __init__(self, inlet: Inlet, status: Status) -> None:
        self._inlet = inlet
        self._status = status
        self._checked: Description | None = None

    @property
    def source(self) -> Description | None:
        return self._inlet.source

    def pull(self, timeout: float = 0.0, least: int = 1) -> Samples | None:
        """As ``Inlet.pull``."""
        if (samples := self._inlet.pull(timeout, least=least)) is None:
            return None
        source = samples.source
        if source is not self._checked:
            self._checked, self._rate, self._late = source, RateCheck(source.rate), LateDelivery(source.rate)
        self._rate.process(samples.stamps)
        fault = self._rate.problem and f"{source} {self._rate.problem}"
        self._status.fault("rate", f"no commands: {fault}" if self._rate.is_wrong else fault)
        if self._rate.is_wrong:
            return None
        values, stamps = self._late.process(samples.values, samples.stamps)
        return Samples(values, stamps, source) if len(stamps) else None
