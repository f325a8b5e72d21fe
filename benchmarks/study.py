"""`lslsuite study` on 30 simulated people with 10 sessions each. It uses no LSL.

The files are laid out as the recorder writes them, in small chunks and with five apps' heartbeats. They take 1.2 GB
in the temporary folder. The first run reads on every core. With LOKY_MAX_CPU_COUNT=1 it keeps to this process, whose
CPU time can then be held against pyxdf's.
"""

import argparse
import json
import shutil
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pyxdf

from lslsuite.files.xdf_writer import XdfWriter
from lslsuite.study.options import StudySettings
from lslsuite.study.overview import study

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import recordings, studies

TASKS = ("calibrate", "feedback")
TRIALS = 40
CHUNK = 6
PEER_FILES = 10


def write_recording(path: Path, with_decoder: bool) -> Path:
    eeg, cues = recordings.imagery(TRIALS, channels="epoc")
    times = np.arange(eeg.stamps[0], eeg.stamps[-1], 0.5)
    settings = {f"option_{number}": number for number in range(35)}
    streams = [eeg, cues, *(studies.heartbeats(f"app{number}", settings, times=times) for number in range(5))]
    if with_decoder:
        streams.append(studies.decisions(cues, right=30))
    with closing(XdfWriter(path)) as writer:
        for stream in streams:
            number, values, size = writer.add_stream(stream.description()), stream.table(), CHUNK if stream.rate else 1
            writer.clock_offset(number, 1000, 0)
            for start in range(0, len(values), size):
                writer.samples(number, values[start : start + size], np.asarray(stream.stamps)[start : start + size])
    return path


def add_session(root: Path, templates: dict[str, Path], model: Path, subject: int, session: int) -> None:
    folder = root / f"sub-{subject:02d}" / f"ses-{session}" / "eeg"
    folder.mkdir(parents=True)
    names = {task: f"sub-{subject:02d}_ses-{session}_task-{task}_run-001_eeg.xdf" for task in templates}
    for task, template in templates.items():
        shutil.copy(template, folder / names[task])
    content = json.loads(model.read_text())
    content["provenance"]["files"][0]["name"] = names["calibrate"]
    (folder / "model.json").write_text(json.dumps(content))


def timed(root: Path, label: str) -> float:
    began = time.monotonic()
    result = study(StudySettings(folder=root), lambda text: None)
    seconds = time.monotonic() - began
    scored = sum(bool(row["calibration_trials"] and row["feedback_trials"]) for row in result["sessions"])
    print(f"{label}: {seconds:.1f} s; {result['read']} recordings read, {scored} sessions with both scores")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=30)
    people = parser.parse_args().people
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        root, model = scratch / "study", recordings.trained_model(scratch)
        templates = {task: write_recording(scratch / f"{task}.xdf", task == "feedback") for task in TASKS}
        for subject in range(1, people + 1):
            for session in range(1, 11):
                add_session(root, templates, model, subject, session)
        files = sorted(root.glob("**/*.xdf"))
        print(f"{len(files)} recordings of 2 minutes, {sum(path.stat().st_size for path in files) / 1e6:.0f} MB")
        first = timed(root, "First run")
        timed(root, "Again")
        add_session(root, templates, model, 1, 11)
        timed(root, "After one more session")
        start = time.monotonic()
        for path in files[:PEER_FILES]:
            pyxdf.load_xdf(path)
        peer = (time.monotonic() - start) * len(files) / PEER_FILES
        print(
            f"pyxdf only loading them, from {PEER_FILES} files: {peer:.1f} s, or {peer / first:.2f} times the first run"
        )


if __name__ == "__main__":
    main()
