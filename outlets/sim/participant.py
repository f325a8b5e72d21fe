"""A simulated person's EEG, as a pure generator."""

from collections.abc import Sequence

import numpy as np

from lslsuite import markers
from lslsuite.arrays import Floats
from outlets.sim import head
from outlets.sim.noise import ShapedNoise, pink, rhythm

# RMS in microvolts: of the background at an electrode, and of each rhythm right above its source.
BACKGROUND, SENSOR_NOISE, MU, BETA, ALPHA = 12.0, 1.0, 14.0, 6.0, 8.0
BLINK_MICROVOLTS, BLINK_SECONDS = 120.0, 0.3
REACTION_SECONDS, RAMP_SECONDS = 0.2, 0.15
PATIENCE_SECONDS = 6.0
"""How long imagery lasts where no marker ends the trial."""

_BACKGROUND_SOURCES = 64
_MOTOR_AREAS = {"right": "C3", "left": "C4", "foot": "Cz"}
"""Imagery of a hand weakens the rhythms of the opposite hemisphere."""


class Participant:
    """1/f background, occipital alpha, mu and beta that imagery suppresses, mains and blinks."""

    def __init__(
        self,
        labels: Sequence[str],
        rate: float,
        strength: float,
        mains: float,
        mains_amplitude: float,
        blinks_per_minute: float,
        seed: int,
    ) -> None:
        self.labels = tuple(labels)
        self._rate = rate
        self._sample = 0
        electrodes = head.directions(labels)
        anatomy, blinks, *noises = np.random.default_rng(seed).spawn(7)
        background = head.lead_field(head.unit(anatomy.standard_normal((_BACKGROUND_SOURCES, 3))), electrodes)
        background *= BACKGROUND / np.linalg.norm(background, axis=0)
        self._steady = [
            (ShapedNoise(pink, _BACKGROUND_SOURCES, rate, noises[0]), background),
            (ShapedNoise(np.ones_like, len(labels), rate, noises[1]), SENSOR_NOISE * np.eye(len(labels))),
            (ShapedNoise(rhythm(9.5, 0.7), 2, rate, noises[2]), ALPHA * _under(["O1", "O2"], electrodes)),
        ]
        self._mu = ShapedNoise(rhythm(11.0, 1.2), len(_MOTOR_AREAS), rate, noises[3])
        self._beta = ShapedNoise(rhythm(21.0, 3.0), len(_MOTOR_AREAS), rate, noises[4])
        self._motor_field = _under(list(_MOTOR_AREAS.values()), electrodes)
        self._imagery = _Imagery(strength)
        # An amplifier's anti-alias filter removes mains that it cannot sample.
        self._mains = mains
        self._mains_field = mains_amplitude * anatomy.uniform(0.5, 1.5, len(labels)) * (mains < rate / 2)
        self._blinks = _Blinks(blinks_per_minute, blinks)
        self._blink_field = BLINK_MICROVOLTS * np.exp(3.5 * (electrodes @ head.directions(["Fpz"])[0] - 1))

    def see(self, marker: str) -> bool:
        """React to a marker that appears now. Returns whether it was a cue."""
        code, when = markers.code(marker), self._sample / self._rate + REACTION_SECONDS
        cue = markers.CUES.get(code, code)
        if cue in _MOTOR_AREAS:
            self._imagery.begin(when, list(_MOTOR_AREAS).index(cue))
        elif code in markers.TRIAL_ENDS or markers.parse_event(marker)[0] == markers.CANCEL:
            self._imagery.end(when)
        return cue in _MOTOR_AREAS

    def generate(self, count: int) -> Floats:
        """The next samples in microvolts, shape (count, channels)."""
        times = (self._sample + np.arange(count)) / self._rate
        self._sample += count
        rhythms = (MU * self._mu.take(count) + BETA * self._beta.take(count)) * self._imagery.gains(times)
        eeg: Floats = rhythms @ self._motor_field
        for noise, field in self._steady:
            eeg += noise.take(count) @ field
        eeg += np.outer(np.sin(2 * np.pi * self._mains * times), self._mains_field)
        eeg += np.outer(self._blinks.shape(times), self._blink_field)
        return eeg


def _under(sites: list[str], electrodes: Floats) -> Floats:
    return head.lead_field(head.directions(sites), electrodes)


class _Imagery:
    """The amplitude of each motor area's rhythms, as a share of that at rest."""

    def __init__(self, strength: float) -> None:
        self._strength = strength
        self._episodes: list[tuple[float, float, int]] = []

    def begin(self, time: float, area: int) -> None:
        self.end(time)
        self._episodes.append((time, time + PATIENCE_SECONDS, area))

    def end(self, time: float) -> None:
        self._episodes = [(start, min(end, time), area) for start, end, area in self._episodes if end > time - 10]

    def gains(self, times: Floats) -> Floats:
        effort = np.zeros((len(times), len(_MOTOR_AREAS)))
        for start, end, area in self._episodes:
            effort[:, area] += np.clip((times - start) / RAMP_SECONDS, 0, 1)
            effort[:, area] -= np.clip((times - end) / RAMP_SECONDS, 0, 1)
        return 1 - self._strength * effort


class _Blinks:
    """Blinks at random moments, whatever the cue."""

    def __init__(self, per_minute: float, random: np.random.Generator) -> None:
        self._random = random
        self._mean_pause = 60 / per_minute - BLINK_SECONDS if per_minute else np.inf
        self._next = self._pause()

    def shape(self, times: Floats) -> Floats:
        shape = np.zeros(len(times))
        while len(times) and self._next <= times[-1]:
            shape += np.sin(np.pi * np.clip((times - self._next) / BLINK_SECONDS, 0, 1)) ** 2
            if self._next + BLINK_SECONDS > times[-1]:
                break
            self._next += BLINK_SECONDS + self._pause()
        return shape

    def _pause(self) -> float:
        return float(self._random.exponential() * self._mean_pause)
