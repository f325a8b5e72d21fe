"""The CMRR budget of one design, from the continuous formula down to rounded coefficients.

Haberman and Spinelli's budget and loop gain are, with ω = 2π·mains and 1/τ = 2π·crossover:

    V_DM = V_CM / G · (1/CMRR_PD + 1/CMRR_A)      CMRR_A  = mean gain / gain difference
    G(s) = 1/(τs) + K·ω² / (s² + ωs/Q + ω²)       CMRR_PD = input impedance / electrode imbalance

The defaults are their design: 50 Hz, a crossover of 1.5 kHz, K = 127, Q = 130, 40 kHz, a 7 kHz anti-alias filter, 16
bits and a CMRR_A of 44 dB. Ours are the filter's order, one sample of delay, the impedances, the drift of the mains,
the bilinear transform and both number formats.

The total CMRR uses the worst rejection on the body within the drift of the mains. That can be well below the loop gain,
because the hold's ripple aliases into the samples. Rounding of signals, converter noise, saturation, and the lag of the
body and its electrodes are not modelled. The publication measured 74 dB where the formula gives 84; rounding the
coefficients explains only part of that.
"""

from typing import Any

import numpy as np

from lslsuite.core.arrays import Floats
from lslsuite.drl.controller import Controller
from lslsuite.drl.loop import IdealLoop, Loop, SampledLoop, decibels, margins, sweep
from lslsuite.drl.options import DrlSettings


class Design:
    """``V_DM = V_CM / G_DRL * (1/CMRR_PD + 1/CMRR_A)``."""

    def __init__(self, settings: DrlSettings) -> None:
        self._settings = settings
        exact = Controller.designed(settings)
        self._words = {"direct": exact.direct_form(settings.bits), "delta": exact.delta_form(settings.bits)}
        self._rounded = {form: Controller.from_words(words) for form, words in self._words.items()}
        self._loops: dict[str, Loop] = {
            "integrator": IdealLoop(settings, resonator=False),
            "resonator": IdealLoop(settings, resonator=True),
            "sampled": SampledLoop(settings, exact),
            **{form: SampledLoop(settings, controller) for form, controller in self._rounded.items()},
        }
        first, second = settings.gains
        self._amplifier_leak = abs(first - second) / (first / 2 + second / 2)
        self._divider_leak = settings.imbalance / settings.input_impedance / 1000

    def summary(self) -> dict[str, Any]:
        """A CMRR is infinite where nothing leaks. An unstable loop has none."""
        settings = self._settings
        loops = {name: self._judge(loop) for name, loop in self._loops.items()}
        for form, words in self._words.items():
            loops[form] |= {
                "coefficients": {name: word._asdict() for name, word in words.items()},
                "resonance_hz": self._rounded[form].resonance(settings.rate),
                "rounding_loss_db": loops["sampled"]["gain_db"] - loops[form]["gain_db"],
            }
        passive = -float(decibels(self._amplifier_leak + self._divider_leak))
        return {
            "settings": settings.model_dump(mode="json", exclude={"plot"}),
            "amplifier_cmrr_db": -float(decibels(self._amplifier_leak)),
            "divider_cmrr_db": -float(decibels(self._divider_leak)),
            "needed_db": max(0.0, settings.aim - passive),
            "stability_ratio": settings.k * (settings.mains / settings.crossover) ** 2,
            "loops": loops,
        }

    def curves(self) -> tuple[Floats, dict[str, tuple[Floats, Floats]]]:
        """Frequencies, and each loop's gain in dB and phase in degrees at them."""
        at = sweep(self._settings)
        return at, {name: (decibels(loop.gain(at)), loop.phase(at)) for name, loop in self._loops.items()}

    def _judge(self, loop: Loop) -> dict[str, Any]:
        settings, stable = self._settings, loop.is_stable()
        around = settings.mains + settings.drift * np.array([0.0, -1.0, 1.0])
        rejection = loop.rejection(around)
        # Aliasing can also add to the rejection, by a coincidence of phases that no budget should count on.
        worst = float(min(rejection.min(), np.abs(1 + loop.gain(around)).min()))
        leak = (self._amplifier_leak + self._divider_leak) / worst
        budget = {
            "rejection_db": float(decibels(rejection[0])),
            "worst_rejection_db": float(decibels(worst)),
            "total_cmrr_db": -float(decibels(leak)),
            "residual_uv": settings.common_mode * 1000 * leak,
        }
        return {
            "gain_db": float(decibels(loop.gain(around)[0])),
            **(budget if stable else dict.fromkeys(budget)),
            "meets_aim": stable and budget["total_cmrr_db"] >= settings.aim,
            "stable": stable,
            **margins(loop, sweep(settings))._asdict(),
        }
