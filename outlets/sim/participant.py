"""A simulated person's EEG, as a pure generator.

The head is a sphere with radial dipoles, seen from the 10-05 sites of MNE's template. The background is 64 sources with
a 1/f spectrum of 12 µV RMS, occipital alpha and sensor noise. Mu (11 Hz) and beta (21 Hz) lie under C3, C4 and Cz. Each
mental task but relaxing raises an invented rhythm at a site of its own, tuned until they were separable.
"""

import numpy as np

from lslsuite import Floats
from lslsuite.simulation import (
    MOTOR_SITES,
    Body,
    Stretch,
    Traits,
    directions,
    lead_field,
    load_behaviours,
    unit_vectors,
)
from outlets.sim.eyelids import BLINK_MICROVOLTS, SpontaneousBlinks
from outlets.sim.noise import ShapedNoise, pink, rhythm

# RMS in microvolts: of the background at an electrode, and of each rhythm right above its source.
BACKGROUND, SENSOR_NOISE, MU, BETA, ALPHA = 12.0, 1.0, 14.0, 6.0, 8.0

_BACKGROUND_SOURCES = 64


class Participant:
    """1/f background, occipital alpha, mu and beta, mains and blinks, as the behaviours change them."""

    def __init__(self, traits: Traits) -> None:
        body, rate = Body(traits), traits.rate
        self.labels = labels = body.labels
        self._rate = rate
        self._sample = 0
        self._behaviours = load_behaviours(body)
        anatomy, blinks, *noises = np.random.default_rng(traits.seed).spawn(7)
        background = lead_field(unit_vectors(anatomy.standard_normal((_BACKGROUND_SOURCES, 3))), body.electrodes)
        background *= BACKGROUND / np.linalg.norm(background, axis=0)
        self._steady = [
            (ShapedNoise(pink, _BACKGROUND_SOURCES, rate, noises[0]), background),
            (ShapedNoise(np.ones_like, len(labels), rate, noises[1]), SENSOR_NOISE * np.eye(len(labels))),
        ]
        self._alpha = ShapedNoise(rhythm(9.5, 0.7), 2, rate, noises[2])
        self._alpha_field = ALPHA * body.under(["O1", "O2"])
        self._mu = ShapedNoise(rhythm(11.0, 1.2), len(MOTOR_SITES), rate, noises[3])
        self._beta = ShapedNoise(rhythm(21.0, 3.0), len(MOTOR_SITES), rate, noises[4])
        self._motor_field = body.under(MOTOR_SITES)
        # An amplifier's anti-alias filter removes mains that it cannot sample.
        self._mains = traits.mains
        amplitude = traits.mains_amplitude if traits.mains < rate / 2 else 0.0
        self._mains_field = amplitude * anatomy.uniform(0.5, 1.5, len(labels))
        self._blinks = SpontaneousBlinks(traits.blinks, blinks)
        self._blink_field = BLINK_MICROVOLTS * np.exp(3.5 * (body.electrodes @ directions(["Fpz"])[0] - 1))

    def see(self, marker: str, ago: float = 0.0) -> bool:
        """React to a marker that appeared ``ago`` seconds before the next sample. Returns whether it was a cue."""
        cues = [behaviour.see(marker, self._sample / self._rate - ago) for behaviour in self._behaviours]
        return any(cues)

    def generate(self, count: int) -> Floats:
        """The next samples in microvolts, shape (count, channels)."""
        times = (self._sample + np.arange(count)) / self._rate
        self._sample += count
        stretch = Stretch(
            times,
            motor=np.ones((count, len(MOTOR_SITES))),
            alpha=np.ones((count, 2)),
            blinking=np.ones(count),
            eyelids=np.zeros(count),
            eeg=np.outer(np.sin(2 * np.pi * self._mains * times), self._mains_field),
        )
        for behaviour in self._behaviours:
            behaviour.act(stretch)
        eyelids = stretch.blinking * self._blinks.shape(times) + stretch.eyelids
        eeg: Floats = stretch.eeg + np.outer(eyelids, self._blink_field)
        eeg += ((MU * self._mu.take(count) + BETA * self._beta.take(count)) * stretch.motor) @ self._motor_field
        eeg += (self._alpha.take(count) * stretch.alpha) @ self._alpha_field
        for noise, field in self._steady:
            eeg += noise.take(count) @ field
        return eeg
