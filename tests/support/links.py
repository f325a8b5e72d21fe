"""A simulated device clock, and the ways in which a link delivers its samples."""

from dataclasses import dataclass

import numpy as np

from lslsuite.hardware.stamping import Stamper

START = 5000.0


def flushed(truth, random):
    """A buffer that is emptied every 16 to 50 ms. Gives each sample's arrival."""
    flushes = truth[0] + np.cumsum(random.uniform(0.016, 0.05, int((truth[-1] - truth[0]) / 0.016) + 2))
    arrivals = flushes + 0.002 + random.exponential(0.0005, len(flushes))
    return np.maximum.accumulate(arrivals)[np.searchsorted(flushes, truth)]


def delayed(truth, random):
    """Such bursts, each of which is also 16 to 50 ms on its way."""
    bursts, place = np.unique(flushed(truth, random), return_inverse=True)
    return np.maximum.accumulate(bursts + random.uniform(0.016, 0.05, len(bursts)))[place]


def true_times(seconds, rate, drift=100e-6):
    return START + np.arange(round(seconds * rate)) / (rate * (1 + drift))


@dataclass
class Stamped:
    numbers: np.ndarray
    stamps: np.ndarray
    stamper: Stamper

    def errors(self, truth, after=10):
        """In seconds from `after` on, less the constant delay."""
        errors = (self.stamps - truth[self.numbers])[truth[self.numbers] >= truth[0] + after]
        return errors - np.median(errors)


def deliver(arrivals, rate, wrap=None, kept=None, counters=None):
    """Run the clock model over the samples that are `kept`, a burst at a time, with a call in each silence."""
    numbers = np.arange(len(arrivals)) if kept is None else np.flatnonzero(kept)
    counters = (np.arange(len(arrivals)) if counters is None else counters) % (wrap or 1)
    stamper, results, now = Stamper(rate, wrap), [], arrivals[0]
    for burst in np.split(numbers, np.flatnonzero(np.diff(arrivals[numbers])) + 1):
        while (now := now + 0.1) < arrivals[burst[0]]:
            results.append(stamper.process(burst[:0], None, now))
        now = arrivals[burst[0]]
        results.append(stamper.process(burst, counters[burst] if wrap else None, now))
    results.append(stamper.process(numbers[:0], None, now + 1))
    return Stamped(*(np.concatenate(parts) for parts in zip(*results, strict=True)), stamper)


def worst_rms(errors, rate, seconds=10):
    """That of the worst stretch."""
    return max(np.sqrt(np.mean(part**2)) for part in np.array_split(errors, max(1, len(errors) // (seconds * rate))))
