"""Writing a recording into a BIDS data set, and reading the events that such a data set keeps beside one."""

import csv
import json
import re
import zlib
from collections import defaultdict
from pathlib import Path
from typing import Any

from lslsuite.core.errors import one_line
from lslsuite.files.escapes import about, escape, unescape
from lslsuite.files.stream import Note
from lslsuite.files.text import text_lines

_NOTHING = "n/a"
_COLUMNS = {
    "onset": "Seconds from the first sample",
    "duration": "Seconds",
    "trial_type": "The marker, on one line",
    "value": "The marker's own number, or else one that follows from its text and is the same in every run",
    "sample": "The nearest sample, counted from zero",
    "exact_text": "The marker with XML character references, where trial_type had to differ from it",
}


def write_bids(raw: Any, notes: list[Note], meta: dict[str, str], place: Any) -> Path:
    """As BrainVision, which keeps every float32 value. MNE-BIDS would number the markers anew in each run."""
    from mne_bids import write_raw_bids

    raw.set_montage(None)  # BIDS is for measured positions, not a template's.
    raw.set_annotations(None)
    header = Path(write_raw_bids(raw, place, format="BrainVision", allow_preload=True).fpath)
    _append(header, about(meta))
    _write_sidecar(header.with_suffix(".json"), meta)
    if notes:
        rate = raw.info["sfreq"]
        samples = [min(round(time * rate), raw.n_times - 1) for time, _, _ in notes]
        _write_events(_events_file(header), notes, samples)
        _write_markers(header.with_suffix(".vmrk"), notes, samples, rate)
    return header


def _events_file(path: Path) -> Path:
    return path.with_name(path.stem.removesuffix("_eeg") + "_events.tsv")


def _append(path: Path, lines: list[str]) -> None:
    with path.open("a", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for line in lines)


def _write_sidecar(path: Path, meta: dict[str, str]) -> None:
    """MNE-BIDS names the maker of the file's format."""
    sidecar = json.loads(path.read_text(encoding="utf-8-sig"))
    sidecar["Manufacturer"] = meta.get("acquisition/manufacturer", _NOTHING)
    if model := meta.get("acquisition/model"):
        sidecar["ManufacturersModelName"] = model
    if meta.get("acquisition/simulated") == "true":
        sidecar["Simulated"] = True
    if steps := meta.get("preprocessing/steps"):
        sidecar["SoftwareFilters"] = {"lslsuite preprocess": {"steps": steps}}
    path.write_text(json.dumps(sidecar, indent=4) + "\n", encoding="utf-8")


def _number(text: str) -> int:
    return int(text) if re.fullmatch(r"0|-?[1-9]\d{0,8}", text, re.ASCII) else 10**9 + zlib.crc32(text.encode()) % 10**9


def _write_events(path: Path, notes: list[Note], samples: list[int]) -> None:
    rows = [list(_COLUMNS)]
    for (time, text, duration), sample in zip(notes, samples, strict=True):
        line = one_line(text)
        line = "empty" if line in ("", _NOTHING) else line
        exact = _NOTHING if line == text else escape(text, "/")
        rows.append([f"{time:.6f}", f"{duration:.6f}", line, str(_number(line)), str(sample), exact])
    width = len(_COLUMNS) if any(row[-1] != _NOTHING for row in rows[1:]) else len(_COLUMNS) - 1
    with path.open("w", encoding="utf-8", newline="") as file:
        for row in rows:
            # Quotes are for a cell that begins with one; readers take any other as it stands.
            cells = ['"' + cell.replace('"', '""') + '"' if cell.startswith('"') else cell for cell in row[:width]]
            file.write("\t".join(cells) + "\n")
    described = {name: {"Description": _COLUMNS[name]} for name in rows[0][:width]}
    path.with_suffix(".json").write_text(json.dumps(described, indent=4) + "\n", encoding="utf-8")


def _write_markers(path: Path, notes: list[Note], samples: list[int], rate: float) -> None:
    """For the programs that open the BrainVision files alone."""
    first = len(re.findall(r"^Mk\d+=", path.read_text(encoding="utf-8"), re.MULTILINE)) + 1
    lines = []
    for number, ((_, text, duration), sample) in enumerate(zip(notes, samples, strict=True), first):
        comment = one_line(text).replace(",", r"\1")
        marker = f"Stimulus,S{text:>3}" if 0 <= _number(text) < 1000 else f"Comment,{comment}"
        lines.append(f"Mk{number}={marker},{sample + 1},{max(1, round(duration * rate))},0")
    _append(path, lines)


def read_events(recording: Path) -> list[Note]:
    """Empty where the recording is not in a BIDS data set. As in MNE-BIDS, a type with several values is TYPE/VALUE."""
    path = _events_file(recording)
    if not recording.stem.endswith("_eeg") or not path.is_file():
        return []
    rows = [
        {key: cell for key, cell in row.items() if cell not in (None, "", _NOTHING)}
        for row in csv.DictReader(text_lines(path), delimiter="\t")
    ]
    values = defaultdict(set)
    for row in rows:
        values[row.get("trial_type")].add(row.get("value"))
    notes = []
    for row in (row for row in rows if "onset" in row):
        kind, value = row.get("trial_type"), row.get("value")
        text = f"{kind}/{value}" if kind and value and len(values[kind]) > 1 else kind or value or _NOTHING
        text = unescape(row["exact_text"]) if "exact_text" in row else text
        notes.append((float(row["onset"]), text, float(row.get("duration", 0))))
    return notes
