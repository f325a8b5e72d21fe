"""What every device's outlet does with its samples: stamp them, publish them, and say what is wrong with them.

The heartbeat counts the ``samples`` published, those ``lost`` and ``clipped``, and the ``reconnections``. It gives the
``measured_rate`` after 4 s.
"""

from collections.abc import Sequence

import numpy as np

from lslsuite.apps.context import Context
from lslsuite.core.arrays import Array
from lslsuite.core.errors import counted, listing
from lslsuite.hardware.stamping import Stamper
from lslsuite.streams.outlets import Meta

SILENCE_SECONDS = 2.0
_MOST_PUSHES_A_SECOND = 300
_UNHEARD_PUSH_SECONDS = 0.1
_GIVE_UP_SECONDS = 8.0
_RETRY_SECONDS = 0.5
_REVIEW_SECONDS = 2.0
_RATE_TOLERANCE = 0.02
_LOSS_TOLERANCE = 0.01


class Feed:
    """An EEG stream that outlives its device's connections. The app is ready once the first samples are out."""

    def __init__(
        self, context: Context, name: str, labels: Sequence[str], rate: float, wrap: int | None, meta: Meta
    ) -> None:
        self.labels, self.rate = tuple(labels), rate
        self.rate_cure = ""
        """What the user can do about a wrong rate, with ``{rate}`` for the true one."""
        self._context, self._status = context, context.status
        self._outlet = context.eeg_outlet(name, labels, rate, meta)
        self._stamper = Stamper(rate, wrap)
        self._clipping = np.zeros(len(labels), dtype=bool)
        self._reviewed = (context.clock(), 0, 0)
        self._heard = context.clock()
        for counter in ("samples", "lost", "clipped", "reconnections"):
            self._status.gauge(counter, 0)

    @property
    def interval(self) -> float:
        """How long to let samples gather before waiting for one more, since waking is most of an outlet's load.

        It is zero where each sample can go out by itself, and longest while nobody listens.
        """
        if self._outlet.samples and not self._outlet.has_listeners:
            return _UNHEARD_PUSH_SECONDS
        return 1 / _MOST_PUSHES_A_SECOND if self.rate > _MOST_PUSHES_A_SECOND else 0.0

    def push(self, microvolts: Array, counters: Array | None, arrival: float, clipped: Array | None = None) -> None:
        """Hand over all that had come by ``arrival``. ``clipped`` flags the values at an end of the range."""
        if len(microvolts):
            self._heard = arrival
            if self._status.has_fault("device"):
                self._status.fault("device", None)
                self._status.count("reconnections")
                self._status.notice("the device is back")
        if clipped is not None and np.count_nonzero(clipped):
            self._clipping |= clipped.any(axis=0)
            self._status.count("clipped", int(clipped.any(axis=1).sum()))
        values, stamps = self._stamper.process(microvolts, counters, arrival)
        if len(stamps):
            first = not self._outlet.samples
            self._outlet.push(values, stamps)
            self._status.gauge("samples", self._outlet.samples)
            self._status.gauge("lost", self._stamper.lost)
            if first:
                channels = counted(len(self.labels), "channel")
                self._status.notice(f"publishing '{self._outlet.description.name}': {channels}, {self.rate:g} Hz")
                self._context.ready()
        if arrival - self._reviewed[0] >= _REVIEW_SECONDS:
            self._review(arrival)

    def expect(self) -> None:
        """The device has just been started, so ``watch`` counts from now."""
        self._heard = self._context.clock()

    def watch(self, device: str) -> bool:
        """Name a silence. Returns False once it has lasted so long that a new connection is worth trying."""
        silence = self._context.clock() - self._heard
        self._status.fault("signal", f"nothing comes from {device}" if silence > SILENCE_SECONDS else None)
        return silence < _GIVE_UP_SECONDS

    def await_device(self, problem: str, pause: float = _RETRY_SECONDS) -> bool:
        """Name a lost connection until samples come again, and pause before the next try. False means stop."""
        if not self._context.stopping:
            self._status.fault("signal", None)
            self._status.fault("device", f"{problem}. Trying again meanwhile")
        self._context.wait(min(pause, _RETRY_SECONDS))
        self.push(np.empty((0, len(self.labels))), None, self._context.clock())  # What was held back comes out.
        return self._context.wait(max(pause - _RETRY_SECONDS, 0.0))

    def _review(self, now: float) -> None:
        sent, lost = self._outlet.samples - self._reviewed[1], self._stamper.lost - self._reviewed[2]
        self._reviewed = (now, self._outlet.samples, self._stamper.lost)
        losing = lost > _LOSS_TOLERANCE * (sent + lost)
        self._status.fault("loss", "samples are being lost, and left as gaps; check the link" if losing else None)

        clipping = listing([label for label, hit in zip(self.labels, self._clipping, strict=True) if hit], 8)
        self._clipping[:] = False
        cure = "check the electrodes, or lower the amplifier's gain"
        self._status.fault("clipping", f"clipping on {clipping}; {cure}" if clipping else None)

        if rate := self._stamper.rate:
            self._status.gauge("measured_rate", round(rate, 3))
            if abs(rate / self.rate - 1) <= _RATE_TOLERANCE:
                self._status.fault("rate", None)
            elif not self._status.has_fault("rate"):
                cure = self.rate_cure.format(rate=f"{rate:.1f}")
                text = f"the true rate is {rate:.1f} Hz, not the declared {self.rate:g} Hz, which detunes every filter"
                self._status.fault("rate", f"{text}; {cure}" if cure else text)
