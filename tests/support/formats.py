"""Writing small recordings in other programs' formats."""

import struct
from pathlib import Path

import edfio
import mne
import numpy as np
from scipy.io import savemat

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


def signal(count=768, channels=4, rate=128):
    """Microvolts: 11 Hz in noise, with a standard deviation of about 10."""
    noise = np.random.default_rng(0).normal(0, 5, (count, channels))
    return (noise + 12 * np.sin(2 * np.pi * 11 * np.arange(count) / rate)[:, np.newaxis]).round(3)


def pulses(count=768, rest=0, width=1):
    """A trigger line with the code 1 at sample 128, and 2 at 384."""
    line = np.full(count, float(rest))
    line[128 : 128 + width], line[384 : 384 + width] = 1, 2
    return line


def write_edf(name, columns, notes=(), rate=128):
    """EDF or BDF, from each label's unit and values. Notes are of onset, duration and text."""
    kind, header = (edfio.BdfSignal, edfio.Bdf) if name.endswith("bdf") else (edfio.EdfSignal, edfio.Edf)
    signals = []
    for label, (unit, values) in columns.items():
        limit = 32767 if np.all(values == np.round(values)) else np.ceil(np.abs(values).max())
        ranges = {"physical_range": (-limit, limit), "digital_range": (-32767, 32767)}
        signals.append(kind(values, rate, label=label, physical_dimension=unit, **ranges))
    header(signals, annotations=[edfio.EdfAnnotation(*note) for note in notes] or None).write(Path(name))
    return Path(name)


def write_bci2000(name, counts, states, parameters, kind="int16"):
    """`states` gives each one's number of bits and values."""
    bits, lines = [], []
    for state, (length, values) in states.items():
        lines.append(f"{state} {length} 0 {len(bits) // 8} {len(bits) % 8}")
        bits += [(np.asarray(values, int) >> bit) & 1 for bit in range(length)]
    vector = np.packbits(np.array(bits, np.uint8).T, axis=1, bitorder="little")
    rest = f"SourceCh= {counts.shape[1]} StatevectorLen= {vector.shape[1]}"
    rest += "" if kind == "int16" else f" DataFormat= {kind}"
    body = "\r\n".join([rest, "[ State Vector Definition ] ", *lines, "[ Parameter Definition ] ", *parameters, "", ""])
    head = f"HeaderLen= {len(body) + 18:6} {body}"
    Path(name).write_bytes(head.encode() + np.hstack([counts.astype(kind, order="C").view(np.uint8), vector]).tobytes())
    return Path(name)


def write_eeglab(name, microvolts, labels, events, apart=False, **more):
    """Events are of type, sample and duration. With `apart`, the values go into a .fdt file."""
    path, data = Path(name), microvolts.T.astype(np.float32)
    if apart:
        path.with_suffix(".fdt").write_bytes(microvolts.astype("<f4").tobytes())
    fields = {
        "data": path.with_suffix(".fdt").name if apart else data,
        "nbchan": len(labels),
        "pnts": len(microvolts),
        "trials": 1,
        "srate": 128.0,
        "chanlocs": np.array([(label,) for label in labels], [("labels", object)]),
        "event": np.array(
            [(kind, sample + 1.0, length) for kind, sample, length in events],
            [("type", object), ("latency", object), ("duration", object)],
        ),
    }
    with path.open("wb") as file:
        savemat(file, {"EEG": fields | more})
    return path
