"""Short sessions on the simulated participant, and a look into what they record."""

import json
from pathlib import Path

from lslsuite import read_recording
from lslsuite.streams.heartbeats import parse_heartbeat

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
