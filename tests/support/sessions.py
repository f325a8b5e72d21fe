"""Short sessions on the simulated participant, and a look into what they record."""

import io
import json
import subprocess
import threading
import time
from contextlib import suppress
from pathlib import Path

from lslsuite import read_recording
from lslsuite.runner.events import parse_event
from lslsuite.runner.orders import PULSE_SECONDS, Order
from lslsuite.streams.heartbeats import parse_heartbeat
from support.processes import until

APPS = """
[apps.eeg]
run = "outlet sim"
channels = "motor"
strength = 0.9

[apps.cues]
run = "paradigm graz"
trials = 10
lead_in = 0
cross = 0.1
cue = 0.2
imagery = 0.9
rest = [0.1, 0.1]

[apps.decoder]
run = "decode"
stream = "sim"

[apps.robot]
run = "actuator robot"
driver = "sim"
stream = "decoder"
armed = true
source_timeout = 300

[apps.endless]
run = "paradigm graz"
feedback = "decoder"
trials = 1000
auto_start = 0
break_every = 0
lead_in = 0
cross = 0.1
cue = 0.2
imagery = 3
rest = [0.1, 0.1]
"""

TRAINING = """
[[stage]]
kind = "calibrate"
apps = ["eeg", "cues"]

[[stage]]
kind = "train"
pipeline = "csp-lda"
window = [0.35, 1.2]
"""

DRIVING = """
[[stage]]
kind = "feedback"
apps = ["eeg", "decoder", "robot", "endless"]
"""


def with_model(model):
    return APPS.replace('stream = "sim"', f'stream = "sim"\nmodel = {json.dumps(str(model))}')


def feedback_file(folder="out"):
    return next(Path(folder).glob("*feedback*.xdf"))


def heartbeats(app, folder="out"):
    """Every heartbeat of an app in the feedback recording so far, in order."""
    streams = read_recording(feedback_file(folder)).select("Status")
    beats = (parse_heartbeat(text) for stream in streams for text in stream.values[:, 0])
    return [beat for beat in beats if beat and beat.app == app]


class Driver:
    """A program at the other end of `run --pipe`, which sends its pulse until it is `frozen`."""

    def __init__(self, launch, *words):
        self.process = launch("run", *words, "--pipe", stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
        self.events = []
        self.frozen = False
        self._threads = [threading.Thread(target=target, daemon=True) for target in (self._read, self._pulse)]
        for thread in self._threads:
            thread.start()

    def order(self, word, **fields):
        self.process.popen.stdin.write(Order(order=word, **fields).line())

    def all(self, kind):
        return [event for event in self.events if event.event == kind]

    def state(self, condition):
        """Wait for a state from now on that meets the condition."""
        seen = len(self.all("state"))

        def found():
            assert not self.all("end"), self.events[-1]
            return next(filter(condition, self.all("state")[seen:]), None)

        return until(found, lambda: f"another state than {self.all('state')[-1:]}")

    def says(self, text):
        until(lambda: any(text in event.text for event in self.all("message")), lambda: self.all("message"))

    def finish(self):
        """The last event."""
        self.process.finish()
        self.process.popen.stdin.close()
        for thread in self._threads:
            thread.join()
        return self.events[-1]

    def _read(self):
        with io.BufferedReader(self.process.popen.stdout) as lines:
            for line in lines:
                self.events.append(parse_event(line))

    def _pulse(self):
        with suppress(OSError, ValueError):
            while not self.process.popen.stdin.closed:
                if not self.frozen:
                    self.order("pulse")
                time.sleep(PULSE_SECONDS)


def notes(path):
    """Those in a recording."""
    streams = read_recording(path).select("Status", "runner-status")
    messages = [json.loads(text) for stream in streams for text in stream.values[:, 0]]
    return [message["text"] for message in messages if message.get("event") == "note"]
