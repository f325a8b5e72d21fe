"""The package numbers of BrainFlow's boards, written out without the outlet's table, on a link that loses some."""

import numpy as np

from outlets.brainflow_board.families import family_of
from outlets.brainflow_board.numbering import Numbering
from support.links import deliver, flushed, true_times

# For each board: its rate, the samples in a package, and the number of the nth package.
PACKAGES = {
    "cyton": (250, 1, lambda n: n % 256),
    "cyton-daisy": (125, 1, lambda n: 2 * n % 256),
    "cyton-wifi": (1000, 1, lambda n: n % 256),
    "cyton-daisy-wifi": (1000, 1, lambda n: n % 256),
    "ganglion": (200, 2, lambda n: 100 + n % 100),
    "ganglion-native": (200, 2, lambda n: n % 100),
    "muse-2": (256, 12, lambda n: (65400 + n) % 65536),
    "muse-s-bled": (256, 12, lambda n: (65400 + n) % 65536),
    "ant-neuro-ee-411": (2000, 1, lambda n: 70000 + n),
    "unicorn": (250, 1, lambda n: 1 + n),
}


def lossy_link(board, seconds, loss, counted=True):
    """Number and stamp what arrives. Gives the true times, the samples that were `kept`, and what was made of them."""
    rate, size, number = PACKAGES[board]
    random, truth = np.random.default_rng(0), true_times(seconds, rate)
    package = np.arange(len(truth) // size * size) // size
    arrivals = flushed(truth[size - 1 :: size], random)[package]
    arrives = random.random(package[-1] + 1) >= loss
    arrives[[0, -1]] = True
    kept, packages = arrives[package], family_of(board).packages
    counters = np.zeros(len(kept), dtype=int)
    _, counters[kept] = Numbering(packages).process(number(package[kept]))
    wrap = (packages.cycle or 2**32) if counted else None
    return truth, kept, deliver(arrivals, rate, wrap, kept, counters)
