"""The programs that `latency` races against: KIND STREAM STEP_SAMPLES WINDOW_SAMPLES. They publish STREAM-out."""

import sys
import time

import numpy as np


def relay(name: str, step: int, window: int) -> None:
    """Computes nothing: answers the last sample of each step."""
    import pylsl

    inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", name, timeout=60)[0], as_numpy=True)
    outlet = pylsl.StreamOutlet(pylsl.StreamInfo(f"{name}-out", "Decisions", 2, 0, "float32", name))
    while True:
        _, stamps = inlet.pull_chunk(timeout=60, max_samples=step)
        outlet.push_sample([0.5, 0.5], stamps[-1])


def mne_lsl(name: str, step: int, window: int) -> None:
    """CSP and LDA as MNE-LSL's tutorials write a decoder."""
    import mne
    from mne.decoding import CSP
    from mne_lsl.lsl import StreamInfo, StreamOutlet
    from mne_lsl.stream import StreamLSL
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
    from sklearn.pipeline import make_pipeline

    mne.set_log_level("error")
    stream = StreamLSL(bufsize=5, name=name).connect(acquisition_delay=0.001, timeout=60).filter(8, 30)
    trials = np.random.default_rng(0).normal(size=(20, len(stream.ch_names), 500))
    pipeline = make_pipeline(CSP(6), LinearDiscriminantAnalysis()).fit(trials, np.arange(20) % 2)
    outlet = StreamOutlet(StreamInfo(f"{name}-out", "Decisions", 2, 0, "float32", name))
    while True:
        if stream.n_new_samples < step:
            time.sleep(0.001)
            continue
        data, stamps = stream.get_data(window / stream.info["sfreq"])
        outlet.push_sample(pipeline.predict_proba(data[np.newaxis])[0].astype(np.float32), stamps[-1])


if __name__ == "__main__":
    {"relay": relay, "mne-lsl": mne_lsl}[sys.argv[1]](sys.argv[2], *map(int, sys.argv[3:]))
