"""`lslsuite outlet replay`: a recording as live streams."""

import math
from collections import deque
from pathlib import Path

import numpy as np

from lslsuite import App, Context, Name, Pairs, argument, file_rate, option, split_pairs
from lslsuite.files import KINDS, EegSource, Event, file_columns, open_recording

PUSH_SECONDS = 0.02
READ_SECONDS = 10.0
_PASSED_ON = ("preprocessing/", "acquisition/manufacturer")


class Replay(App):
    """Play a recording in real time, with its events as markers."""

    restartable = False  # It would begin again, and record the same trials twice.

    file: Path = argument(..., KINDS, metavar="FILE", means="input")
    name: Name = option("replay", "name of the EEG stream; the markers are NAME-markers")
    stream: Name | None = option(None, "the EEG stream, where the file has several", metavar="NAME")
    markers: Name | None = option(None, "the Markers stream to play (default: all, merged)", metavar="NAME")
    rate: float | None = file_rate()
    columns: Pairs | None = file_columns()
    speed: float = option(1.0, "play faster; the stamps keep their spacing, so they outrun the clock", ge=1, le=100)
    wait: float = option(30.0, "how long to hold the start back for a first listener", metavar="SECONDS", ge=0)

    def run(self, context: Context) -> dict[str, object]:
        with open_recording(self.file, self.rate, split_pairs(self.columns or "")) as recording:
            for problem in recording.problems:
                context.status.notice(f"warning: {self.file}: {problem}")
            return self._play(context, recording.eeg_source(self.stream), recording.events(self.markers))

    def _play(self, context: Context, eeg: EegSource, every: list[Event]) -> dict[str, object]:
        first, last = eeg.stamps[0], eeg.stamps.max()
        # Waiting for a marker on a foreign clock could take years.
        events = deque(event for event in every if first - 60 < event.time < last + 60)
        if len(events) < len(every):
            context.status.notice(
                f"warning: leaving out {len(every) - len(events)} markers that lie far outside the EEG"
            )
        device = {
            **{path: text for path, text in eeg.description.meta.items() if path.startswith(_PASSED_ON)},
            "acquisition/model": f"replay of {self.file.name}",
            "acquisition/simulated": eeg.description.simulated,
        }
        signal = context.eeg_outlet(self.name, eeg.labels, eeg.description.rate, device)
        cues = context.markers_outlet(f"{self.name}-markers") if events else None
        context.ready()
        context.status.notice(
            f"'{self.name}' is ready: {last - first:.0f} s of {self.file.name}; waiting for listeners"
        )
        context.wait_for_listeners(self.wait)

        begin = min(first, events[0].time) if events else first
        due_times, total = np.maximum.accumulate(eeg.stamps), len(eeg.stamps)
        step = min(eeg.block, math.ceil(READ_SECONDS * eeg.description.rate))
        ahead = eeg.read(0, step)
        started = context.clock()
        while (signal.samples < total or events) and context.wait(PUSH_SECONDS):
            position = begin + (context.clock() - started) * self.speed
            while (count := min(int(np.searchsorted(due_times, position, "right")) - signal.samples, len(ahead))) > 0:
                signal.push(ahead[:count], eeg.stamps[signal.samples : signal.samples + count] + (started - begin))
                ahead = ahead[count:] if count < len(ahead) else eeg.read(signal.samples, signal.samples + step)
            while cues and events and events[0].time <= position:
                event = events.popleft()
                cues.push(event.text, event.time + (started - begin))
            context.progress(signal.samples, total)
        completed = signal.samples == total and not events
        return {"samples": signal.samples, "markers": cues.samples if cues else 0, "completed": completed}
