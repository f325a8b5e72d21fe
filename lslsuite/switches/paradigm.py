"""What the guided calibrations share: keeping the run's EEG, so as to tell the person at once how it went."""

from collections.abc import Callable
from typing import TYPE_CHECKING, ClassVar, Protocol

import numpy as np

from lslsuite.apps.context import Context
from lslsuite.contracts.description import EEG
from lslsuite.core.arrays import Floats
from lslsuite.core.errors import UserError
from lslsuite.core.settings import Name, Words, option
from lslsuite.electrodes.channels import Electrodes
from lslsuite.markers import event
from lslsuite.presentation.paradigm import Paradigm
from lslsuite.presentation.presenter import Presenter
from lslsuite.presentation.scene import GREEN, RED, Shape
from lslsuite.switches.channel import LiveChannel, Placement
from lslsuite.switches.traces import Trace

if TYPE_CHECKING:
    from lslsuite.files.recording import Event

VERDICT_SECONDS = 4.0


class Calibration(Protocol):
    def summary(self) -> dict[str, object]: ...


class CalibratingParadigm(Paradigm):
    placement: ClassVar[Placement]

    stream: Name | None = option(None, "the EEG stream, for a verdict at the end (default: none)", metavar="NAME")
    channels: Words | None = option(None, "as for the switch (default: by their sites)", metavar="O1-O2")

    def opening(self, paradigm: str, **facts: object) -> str:
        """The first marker. It tells the report which signal to judge."""
        told = {"stream": self.stream, "channels": self.channels}
        return event("start", paradigm=paradigm, **facts, **{key: value for key, value in told.items() if value})


class CalibrationRecorder:
    """Keeps the switch's channel and the paradigm's own markers, as a recording would."""

    def __init__(self, settings: CalibratingParadigm, context: Context) -> None:
        self._settings = settings
        self._say = context.status.notice
        self._inlet = context.inlet(EEG, settings.stream, settings.wait)
        self._source = self._inlet.source
        self._feed = self._open_feed()
        self._parts: list[tuple[Floats, Floats]] = [(np.empty(0), np.empty(0))]
        self._events: list[Event] = []

    def attend(self, presenter: Presenter) -> None:
        from lslsuite.files.recording import Event

        send = presenter.send

        def send_and_keep(text: str, stamp: float) -> None:
            self._events.append(Event(stamp, text, self._settings.name))
            send(text, stamp)

        presenter.send = send_and_keep
        presenter.each_frame.append(self._pull)

    def verdict(
        self, presenter: Presenter, calibrate: "Callable[[Trace, list[Event]], Calibration]"
    ) -> dict[str, object]:
        """Calibrate, and show the result. Raises Aborted."""
        try:
            if self._source is None or self._feed is None:
                raise UserError("no EEG came during the run; check the outlet")
            signal, stamps = (np.concatenate(arrays) for arrays in zip(*self._parts, strict=True))
            trace = Trace(self._feed.channel.labels[0], self._source.rate, signal, stamps).checked_by(self._feed.check)
            summary = calibrate(trace, self._events).summary()
        except UserError as error:
            summary = {"usable": False, "verdict": str(error)}
        text = str(summary["verdict"])
        good = summary["usable"] and summary.get("keeps_to_rate", True)
        self._say(text if good else f"warning: {text}")
        words = Shape("message", "text", GREEN if good else RED, text=text[0].upper() + text[1:] + ".")
        presenter.show((words,), 0.0 if self._settings.headless else VERDICT_SECONDS)
        return summary

    def _pull(self) -> None:
        if samples := self._inlet.pull():
            if samples.source is not self._source:
                self._source = samples.source
                self._feed = self._open_feed()
            if self._feed:
                self._parts.append((self._feed.take(samples.values), samples.stamps))

    def _open_feed(self) -> LiveChannel | None:
        if self._source is None:
            return None
        electrodes, settings = Electrodes.of(self._source), self._settings
        channel = settings.placement.choose(electrodes.labels, settings.channels, f"the stream {self._source}")
        return LiveChannel(electrodes, channel, settings.placement.check(electrodes.labels, channel, self._source.rate))
