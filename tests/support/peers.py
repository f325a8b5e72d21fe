"""Other people's LSL programs, written on bare pylsl."""

import json
import threading
import uuid

import numpy as np
import pylsl

from support.processes import PATIENCE, until


def source(name, type="EEG", channels=2, rate=100, format="float32", unit="", source_id=None, simulated=False):
    """An outlet. `channels` is a count, or the labels."""
    labels = [] if isinstance(channels, int) else channels
    source_id = uuid.uuid4().hex if source_id is None else source_id
    info = pylsl.StreamInfo(name, type, len(labels) or channels, rate, format, source_id)
    listed = info.desc().append_child("channels")
    for label in labels:
        listed.append_child("channel").append_child_value("label", label).append_child_value("unit", unit)
    if simulated:
        info.desc().append_child("acquisition").append_child_value("simulated", "true")
    return pylsl.StreamOutlet(info)


def marker_source(name, type="Markers", format="string"):
    return source(name, type, 1, 0, format)


class Feeder:
    """Pushes `make(indices)` in real time from a thread, by default a counter on every channel."""

    def __init__(self, outlet, make=None, shift=0.0):
        self.outlet, self.count, self.paused = outlet, 0, False
        info = outlet.get_info()
        self._rate, self._shift = info.nominal_srate(), shift
        self._make = make or (lambda indices: np.tile(indices[:, np.newaxis], info.channel_count()))
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._run)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *error):
        self._done.set()
        self._thread.join()
        del self.outlet

    def _run(self):
        start = pylsl.local_clock()
        while not self._done.wait(0.02):
            due = np.arange(self.count, int((pylsl.local_clock() - start) * self._rate))
            if len(due) and not self.paused:
                self.outlet.push_chunk(self._make(due), (start + self._shift + due / self._rate).tolist())
            self.count += len(due)


class Tap:
    """An inlet that keeps all that it has received."""

    def __init__(self, name, type):
        def find():
            return [info for info in pylsl.resolve_streams(0.7) if (info.name(), info.type()) == (name, type)]

        self._inlet = pylsl.StreamInlet(until(find, f"the stream {name} ({type})")[0])
        self.info = self._inlet.info(PATIENCE)
        self._inlet.open_stream(PATIENCE)
        self._values, self._stamps = [], []

    @property
    def values(self):
        while (chunk := self._inlet.pull_chunk())[1]:
            self._values += chunk[0]
            self._stamps += chunk[1]
        return self._values

    @property
    def stamps(self):
        """Those of the values last read."""
        return np.array(self._stamps)

    @property
    def texts(self):
        return [row[0] for row in self.values]

    def wait(self, count):
        until(lambda: len(self.values) >= count, f"{count} samples of {self.info.name()}")
        return self

    def heartbeat(self, condition=lambda beat: True):
        """Wait until the newest heartbeat meets the condition."""

        def newest():
            beats = [beat for beat in map(json.loads, self.texts) if beat["kind"] == "heartbeat"]
            return beats and condition(beats[-1]) and beats[-1]

        return until(newest, lambda: f"a heartbeat other than {self.texts[-1:]}")


def status_of(name):
    return Tap(f"{name}-status", "Status")
