"""A simulated single-ended amplifier on the bench."""

import numpy as np

from lslsuite.contracts.description import Channel, Description

RATE = 250
LABELS = ("O1", "O2", "Cz", "Fz")
GAINS = np.array([1.005, 0.995, 1.002, 0.997])
OFFSETS = np.array([200e3, -200e3, 50e3, -10e3])


def source(labels=LABELS, rate=RATE, unit="microvolts", **meta):
    channels = tuple(Channel(label, unit) for label in labels)
    return Description("amp", "EEG", rate, len(labels), "float32", channels=channels, meta=meta)


def amplify(times, mains=50.0, common_mode=70e3, seed=0):
    """20 µV of alpha at O1 and 3 µV of noise on each channel, under mains given peak to peak."""
    eeg = np.random.default_rng(seed).normal(0, 3, (len(times), len(LABELS)))
    eeg[:, 0] += 20 * np.sin(2 * np.pi * 10 * times)
    common = common_mode / 2 * np.cos(2 * np.pi * mains * times + 0.3)
    return ((eeg + common[:, np.newaxis] + OFFSETS) * GAINS).astype(np.float32)


def amplitude(values, times, frequency):
    """Of one sine, by least squares."""
    angle = 2 * np.pi * frequency * times
    basis = np.column_stack([np.sin(angle), np.cos(angle), np.ones(len(times))])
    return np.hypot(*np.linalg.lstsq(basis, np.asarray(values, dtype=float), rcond=None)[0][:2])
