"""The five people of Thielen et al. (2021) that pyntbci 1.8.3 ships, as recordings of `paradigm cvep`.

Each looked at 20 keys in each of five blocks, for 10.5 s a key. Their codes are our first 20. The package has only
the trials, already filtered and at 240 Hz, so they are joined end to end.
"""

from importlib.metadata import distribution

import numpy as np

from lslsuite.markers import CODES, FLASH, class_event
from support.recordings import Stream

PEOPLE, BLOCKS, KEYS, RATE = range(1, 6), 5, 20, 240
LABELS = ("Fpz", "T7", "O1", "POz", "Oz", "Iz", "O2", "T8")


def load(person):
    """Trials in microvolts, shape (100, channels, samples); the attended codes; and the codes at 240 Hz."""
    with np.load(distribution("pyntbci").locate_file(f"pyntbci/data/thielen2021_sub-0{person}.npz")) as file:
        return 1e6 * file["X"], file["y"].astype(int), file["V"]


def streams(trials, codes):
    """The EEG and the markers."""
    data = np.concatenate(trials, axis=1).T
    stamps = 1000 + np.arange(len(data)) / RATE
    markers = [class_event(FLASH, CODES[code]) for code in codes]
    eeg = Stream("eeg", "EEG", data, stamps, RATE, "float32", LABELS)
    return eeg, Stream("cues", "Markers", markers, stamps[:: trials.shape[2]])


def even_prior(without=None):
    """Over the 20 codes that were shown."""
    prior = np.array([code < KEYS and code != without for code in range(len(CODES))], dtype=float)
    return prior / prior.sum()
