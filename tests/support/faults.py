"""Faults of electrodes, to put into EEG of shape (samples, channels) in place."""

import numpy as np


def noise(data, size):
    return np.random.default_rng(0).normal(0, size, len(data))


def dead(data, labels, rate):
    data[:, labels.index("C3")] = noise(data, 1)


def weak(data, labels, rate):
    data[:, labels.index("C3")] /= 3


def all_weak(data, labels, rate):
    data /= 3


def loud(data, labels, rate):
    data[:, labels.index("C3")] *= 4


def bridged(data, labels, rate):
    pair = [labels.index("C3"), labels.index("C1")]
    data[:, pair] = data[:, pair].mean(axis=1, keepdims=True)
    data[:, pair[0]] += noise(data, 0.5)


def swapped(data, labels, rate):
    pair = [labels.index("C3"), labels.index("C4")]
    data[:, pair] = data[:, pair[::-1]]


def drying(data, labels, rate):
    """A high impedance picks up mains and noise."""
    data[:, labels.index("C3")] += 500 * np.sin(2 * np.pi * 50 * np.arange(len(data)) / rate) + noise(data, 10)


FAULTS = {
    "C3 dead, with 1 µV of noise": dead,
    "C3 at a third of its gain": weak,
    "all at a third": all_weak,
    "C3 at four times its gain": loud,
    "C3 and C1 bridged": bridged,
    "C3 and C4 swapped": swapped,
    "C3 with 500 µV of mains": drying,
}
