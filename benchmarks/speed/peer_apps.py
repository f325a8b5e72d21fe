"""The programs that ours race against. The first word chooses one, and the others are its arguments."""

import sys
import time

import numpy as np
import pylsl


def _inlet(name: str) -> pylsl.StreamInlet:
    return pylsl.StreamInlet(pylsl.resolve_bypred(f"name='{name}'", timeout=60)[0], as_numpy=True)


def bridge(name: str, port: str, frame_bytes: str, channels: str, rate: str) -> None:
    """Pushes a sample for each frame, and checks nothing."""
    import serial

    outlet = pylsl.StreamOutlet(pylsl.StreamInfo(name, "EEG", int(channels), float(rate), "float32", name))
    link = serial.Serial(port)
    print("reading", file=sys.stderr, flush=True)
    while True:
        outlet.push_sample(list(link.read(int(frame_bytes))[4 : 4 + int(channels)]))


def relay(source: str, name: str, step: str) -> None:
    """Computes nothing: answers the last sample of each step with a command."""
    inlet, outlet = _inlet(source), pylsl.StreamOutlet(pylsl.StreamInfo(name, "Commands", 1, 0, "string", name))
    while True:
        _, stamps = inlet.pull_chunk(timeout=60, max_samples=int(step))
        outlet.push_sample(["open"], stamps[-1])


def writer(source: str, port: str) -> None:
    """Writes a byte for each command."""
    import serial

    inlet, link = _inlet(source), serial.Serial(port)
    while inlet.pull_sample():
        link.write(b"\x01")


def mne_lsl(name: str, step: str, path: str) -> None:
    """A decoder as MNE-LSL's tutorials write one, with the predictor of our model, and none of our checks."""
    import mne
    from mne_lsl.lsl import StreamInfo, StreamOutlet
    from mne_lsl.stream import StreamLSL

    from lslsuite import load_model

    mne.set_log_level("error")
    model = load_model(path)
    stream = StreamLSL(bufsize=10, name=name).connect(acquisition_delay=0.001, timeout=60)
    stream.pick(list(model.channels)).filter(*model.filter.band)
    predict = model.predictor()
    outlet = StreamOutlet(StreamInfo(f"{name}-out", "Decisions", len(model.classes), 0, "float32", name))
    while True:
        if stream.n_new_samples < int(step):
            time.sleep(0.001)
            continue
        data, stamps = stream.get_data((model.window_samples + 1) / model.rate)
        window = data[:, -model.window_samples :].astype(np.float64)
        outlet.push_sample(predict(window).astype(np.float32), stamps[-1])


if __name__ == "__main__":
    {"bridge": bridge, "relay": relay, "writer": writer, "mne-lsl": mne_lsl}[sys.argv[1]](*sys.argv[2:])
