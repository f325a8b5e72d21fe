"""Publishing streams that keep to the contracts."""

import time
from collections.abc import Mapping, Sequence

import numpy as np
import pylsl
from numpy.typing import ArrayLike

from lslsuite.contracts.commands import COMMAND_WORDS
from lslsuite.contracts.description import COMMANDS, DECISIONS, EEG, MARKERS, Channel, parse_description
from lslsuite.core.errors import UserError
from lslsuite.streams import network, rig
from lslsuite.streams.clock import now
from lslsuite.streams.transfer import make_pusher

LINGER_SECONDS = 0.5
"""liblsl drops whatever an outlet has not sent when it closes."""

Meta = Mapping[str, object]
"""Leaves under ``desc``, by path: ``{"acquisition/model": "EPOC"}``."""


class Outlet:
    def __init__(
        self, name: str, type: str, channels: Sequence[Channel], rate: float, format: str, meta: Meta | None
    ) -> None:
        network.configure()
        info = pylsl.StreamInfo(name, type, len(channels), rate, format, rig.source_id(name, type))
        nodes = {"channels": info.desc().append_child("channels")}
        for channel in channels:
            node = nodes["channels"].append_child("channel")
            for key, value in vars(channel).items():
                if value:
                    node.append_child_value(key, value)
        for path, item in (meta or {}).items():
            group, leaf = path.split("/")
            if group not in nodes:
                nodes[group] = info.desc().append_child(group)
            nodes[group].append_child_value(leaf, str(item).lower() if isinstance(item, bool) else str(item))
        try:
            self._outlet = pylsl.StreamOutlet(info)
        except RuntimeError as error:
            raise UserError(f"LSL could not open the stream '{name}'; are its ports blocked or used up?") from error
        self.description = parse_description(self._outlet.get_info().as_xml())
        self.samples = 0
        self._last_push = -np.inf

    @property
    def has_listeners(self) -> bool:
        return bool(self._outlet.have_consumers())

    def report(self) -> dict[str, object]:
        """This outlet's entry in a heartbeat."""
        stream = self.description
        return {"name": stream.name, "type": stream.type, "rate": stream.rate, "samples": self.samples, "at": now()}

    def linger(self) -> None:
        """Give the last samples time to reach the listeners."""
        if self.has_listeners:
            time.sleep(max(0.0, self._last_push + LINGER_SECONDS - now()))

    def close(self) -> None:
        self.linger()
        del self._outlet

    def _sent(self, count: int) -> None:
        self.samples += count
        self._last_push = now()


class SignalOutlet(Outlet):
    """A float32 stream with one stamp for each sample."""

    def __init__(
        self, name: str, type: str, channels: Sequence[Channel], rate: float, format: str, meta: Meta | None
    ) -> None:
        super().__init__(name, type, channels, rate, format, meta)
        self._push = make_pusher(self._outlet, len(channels))

    def close(self) -> None:
        del self._push  # It would keep the stream open.
        super().close()

    def push(self, values: ArrayLike, stamps: ArrayLike) -> None:
        """``values`` has the shape (samples, channels); ``stamps`` are on the LSL clock."""
        data, times = np.asarray(values), np.asarray(stamps, dtype=np.float64)
        if times.shape == (0,) and not data.size:
            return
        if times.ndim != 1 or data.shape != (len(times), self.description.channel_count):
            raise ValueError(
                f"{self.description} takes values of shape (samples, {self.description.channel_count}) "
                f"and one stamp a sample, not {data.shape} and {times.shape}"
            )
        self._push(data, times)
        self._sent(len(times))

    def push_one(self, values: ArrayLike, stamp: float) -> None:
        self.push(np.reshape(values, (1, -1)), [stamp])


class EegOutlet(SignalOutlet):
    """Electrodes only, in microvolts. Leave lost samples out: a gap stays a gap."""

    def __init__(self, name: str, labels: Sequence[str], rate: float, meta: Meta | None = None) -> None:
        if not labels or not rate > 0:
            raise ValueError("an EEG stream needs at least one label and a rate above zero")
        channels = [Channel(label, "microvolts", EEG) for label in labels]
        # Without can_drop_samples, pyxdf spreads a gap over the whole recording.
        meta = {"synchronization/can_drop_samples": True, **(meta or {})}
        super().__init__(name, EEG, channels, rate, "float32", meta)


class DecisionsOutlet(SignalOutlet):
    """A probability for each class, NaN for a rejected window, stamped as the newest EEG sample used."""

    def __init__(self, name: str, classes: Sequence[str], meta: Meta | None = None) -> None:
        super().__init__(name, DECISIONS, [Channel(c, type="Probability") for c in classes], 0, "float32", meta)


class TextOutlet(Outlet):
    """One string a sample, at no fixed rate."""

    def __init__(self, name: str, type: str = MARKERS, meta: Meta | None = None) -> None:
        super().__init__(name, type, [Channel(type)], 0, "string", meta)

    def push(self, text: str, stamp: float | None = None) -> None:
        self._outlet.push_sample([text], now() if stamp is None else stamp)
        self._sent(1)


class CommandsOutlet(TextOutlet):
    """Command words, stamped as the newest EEG sample used."""

    def __init__(self, name: str, meta: Meta | None = None) -> None:
        super().__init__(name, COMMANDS, meta)

    def push(self, text: str, stamp: float | None = None) -> None:
        if text not in COMMAND_WORDS:
            raise ValueError(f"'{text}' is not one of the commands: {', '.join(COMMAND_WORDS)}")
        super().push(text, stamp)
