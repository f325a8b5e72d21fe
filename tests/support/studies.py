"""What a session adds to its EEG and cues, made without running one."""

import json

import numpy as np

from lslsuite.files.identity import name_parts
from lslsuite.study.record import RECORDS, Attempt, Note, Record, StageRecord
from support.recordings import Stream


def heartbeats(app, settings=None, faults=(), times=(1000, 1001)):
    beat = {"kind": "heartbeat", "app": app, "name": app, "id": app, "state": "running", "progress": None}
    beat |= {"settings": settings or {}, "counters": {}, "faults": list(faults), "inputs": [], "outputs": []}
    return Stream(f"{app}-status", "Status", [json.dumps(beat)] * len(times), list(times))


def notes(by_time):
    events = [json.dumps({"kind": "event", "event": "note", "text": text}) for text in by_time.values()]
    return Stream("runner-status", "Status", events, list(by_time))


def decisions(cues, right, rejected=0):
    """One for each Graz cue: the first ones are right, the last ones rejected, and those between wrong."""
    trials = [(time, text == "104") for time, text in zip(cues.stamps, cues.values, strict=True) if text != "10"]
    rows = np.array([np.eye(2)[int(side == (number < right))] for number, (_, side) in enumerate(trials)], "f4")
    rows[len(rows) - rejected :] = np.nan
    stamps, meta = [time + 1.5 for time, _ in trials], "<decoder><window_end>1.5</window_end></decoder>"
    return Stream("decoder", "Decisions", rows, stamps, 0, "float32", ("left", "right"), desc=meta)


def keep_record(recording, notes=(), state="done", **attempt):
    """The record of a session whose one stage made this recording."""
    named = name_parts(recording.name)
    made = Attempt(state=state, recording=recording.name, **attempt)
    Record(
        participant=named["sub"],
        session=named["ses"],
        session_file="demo",
        stages=[StageRecord(name=named["task"], kind="calibrate", state=state, attempts=[made])],
        notes=[Note(text=text) for text in notes],
        path=recording.parent / RECORDS / "session.json",
    ).save()
