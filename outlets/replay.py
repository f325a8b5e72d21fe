"""`lslsuite outlet replay`: a recording as live streams."""

from pathlib import Path

import numpy as np

from lslsuite import App, Context, option, read_recording
from lslsuite.files.reading import KINDS
from lslsuite.settings import Name, argument, file_rate

PUSH_SECONDS = 0.02


class Replay(App):
    """Play a recording in real time, with its events as markers."""

    restartable = False  # It would begin again, and record the same trials twice.

    file: Path = argument(..., KINDS, metavar="FILE")
    name: Name = option("replay", "name of the EEG stream; the markers are NAME-markers")
    stream: Name | None = option(None, "the EEG stream, where the file has several", metavar="NAME")
    markers: Name | None = option(None, "the Markers stream to play (default: all, merged)", metavar="NAME")
    rate: float | None = file_rate()
    speed: float = option(1.0, "play faster; the stamps keep their spacing, so they outrun the clock", ge=1, le=100)
    wait: float = option(30.0, "how long to hold the start back for a first listener", metavar="SECONDS", ge=0)

    def run(self, context: Context) -> dict[str, object]:
        recording = read_recording(self.file, self.rate)
        eeg, events = recording.eeg(self.stream), recording.events(self.markers)
        for problem in recording.damage:
            context.status.notice(f"warning: {self.file}: {problem}")
        times, event_times = (eeg.stamps - eeg.stamps[0], np.array([event.time for event in events]) - eeg.stamps[0])
        # Waiting for a marker on a foreign clock could take years.
        near = (event_times > -60) & (event_times < times.max() + 60)
        if not near.all():
            context.status.notice(f"warning: leaving out {np.sum(~near)} markers that lie far outside the EEG")
        texts, event_times = ([event.text for event, keep in zip(events, near, strict=True) if keep], event_times[near])

        device = {"acquisition/model": f"replay of {self.file.name}", "acquisition/simulated": eeg.simulated}
        signal = context.eeg_outlet(self.name, eeg.labels, eeg.rate, device)
        cues = context.markers_outlet(f"{self.name}-markers") if texts else None
        context.ready()
        context.status.notice(f"'{self.name}' is ready: {times.max():.0f} s of {self.file.name}; waiting for listeners")
        context.wait_for_listeners(self.wait)

        begin = min(0.0, event_times.min(initial=0.0))
        due_times = np.maximum.accumulate(times)
        started = context.clock()
        origin = started - begin
        sent = marked = 0
        while (sent < len(times) or marked < len(texts)) and context.wait(PUSH_SECONDS):
            position = begin + (context.clock() - started) * self.speed
            due = int(np.searchsorted(due_times, position, "right"))
            signal.push(eeg.data[sent:due], origin + times[sent:due])
            sent = due
            while cues and marked < len(texts) and event_times[marked] <= position:
                cues.push(texts[marked], origin + event_times[marked])
                marked += 1
            context.progress(sent, len(times))
        return {"samples": sent, "markers": marked, "completed": sent == len(times) and marked == len(texts)}
