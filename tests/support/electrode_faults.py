"""Faults to put into the first of two electrodes of real EEG."""

import numpy as np
from scipy import signal as dsp

FAULTS = ("dead", "third of the gain", "half the gain", "mains", "broadband noise", "pops", "bridged", "drying")


def with_fault(data, rate, fault, start, end, seed=0):
    """A copy of `data`, shape (samples, 2) in microvolts, with the fault from `start` to `end` seconds."""
    dice, times = np.random.default_rng(seed), np.arange(len(data)) / rate
    inside = (times >= start) & (times < end)
    first, second = data.T
    noise, mains = dice.normal(size=len(times)), np.sin(2 * np.pi * 60 * times)
    pops = np.zeros(len(times))
    for moment in np.arange(start, end - 1, 3.0):
        height = dice.choice([-1, 1]) * dice.uniform(200, 1000)
        pops += height * (times >= moment) * np.exp(-np.abs(times - moment) / 0.3)
    # As it dries, the signal fades while mains and a slow wander grow.
    dryness = np.clip((times - start) / (end - start), 0, 1)
    wander = dsp.sosfilt(dsp.butter(1, 1, fs=rate, output="sos"), noise)
    faulty = {
        "dead": noise,
        "third of the gain": first / 3,
        "half the gain": first / 2,
        "mains": first + 500 * mains,
        "broadband noise": first + 100 * noise,
        "pops": first + pops,
        "bridged": second + noise,
        "drying": first * (1 - 0.8 * dryness) + dryness * (100 * mains + 50 * wander / wander.std()),
    }[fault]
    return np.column_stack([np.where(inside, faulty, first), second])
