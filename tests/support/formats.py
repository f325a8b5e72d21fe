"""Writing one small recording in each format that MNE reads."""

import struct
from pathlib import Path

import mne
import numpy as np

LABELS, RATE = ["C3", "C4", "Cz"], 100
MICROVOLTS = np.round(50 * np.sin(np.arange(300)[:, np.newaxis] / [3, 5, 7]), 1)
EVENTS = [(0.0, "103"), (1.5, "104"), (2.99, "10")]
ENDINGS = (".edf", ".bdf", ".gdf", ".fif", ".vhdr")


def write(ending):
    path = Path(f"example_raw{ending}")
    if ending == ".gdf":
        path.write_bytes(_gdf())
        return path
    raw = mne.io.RawArray(
        MICROVOLTS.T * 1e-6, mne.create_info(LABELS, RATE, "eeg"), first_samp=500 * (ending == ".fif"), verbose="error"
    )
    raw.set_annotations(mne.Annotations([time for time, _ in EVENTS], 0, [text for _, text in EVENTS]))
    if ending == ".fif":
        raw.save(path, verbose="error")
    else:
        raw.export(path, verbose="error")
    return path


def _gdf():
    """GDF 1.25, for which MNE has no writer: 16-bit samples in records of one second, then the event table."""
    count = len(LABELS)

    def each(code, value):
        return struct.pack(f"<{count}{code}", *[value] * count)

    head = b"GDF 1.25" + b"X X".ljust(160) + b"2020010100000000" + struct.pack("<q", 256 * (count + 1)) + bytes(44)
    head += struct.pack("<qIII", len(MICROVOLTS) // RATE, 1, 1, count)
    head += b"".join(label.encode().ljust(16) for label in LABELS) + b" " * 80 * count + b"uV      " * count
    head += each("d", -100) + each("d", 100) + each("q", -1000) + each("q", 1000) + b" " * 80 * count
    head += each("I", RATE) + each("I", 3) + bytes(32 * count)
    records = np.round(MICROVOLTS * 10).astype("<i2").reshape(-1, RATE, count).transpose(0, 2, 1).tobytes()
    table = b"\x01" + RATE.to_bytes(3, "little") + struct.pack("<I", len(EVENTS))
    table += b"".join(struct.pack("<I", round(time * RATE) + 1) for time, _ in EVENTS)
    return head + records + table + b"".join(struct.pack("<H", int(text)) for _, text in EVENTS)
