"""The design is checked against a simulation that shares nothing with it but the printed integers."""

from collections import deque
from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import expm

from lslsuite.drl.controller import Fixed
from support.single_ended import amplitude

FINE = 40
"""Steps of the analogue side in one sample."""


def anti_alias_step(settings):
    """Matrices that take the filter's state one fine step on. The state's first entry is the output."""
    w = 2 * np.pi * settings["anti_alias"] / settings["rate"] / FINE
    order = settings["anti_alias_order"]
    system = {1: [[-1, 1], [0, 0]], 2: [[0, 1, 0], [-1, -np.sqrt(2), 1], [0, 0, 0]]}[order]
    step = np.zeros((2, 3))
    step[:order, [*range(order), 2]] = expm(w * np.array(system))[:order]
    return step.tolist()


def simulate(design, form, disturbance, gain=1.0):
    """The body's voltage at each fine step, with the difference equations of the manual.

    A complex ``gain`` turns the loop's phase and nothing else. A part of a sample's delay would alter the aliases too.
    """
    settings = design["settings"]
    c = {name: w["integer"] / 2 ** w["shift"] for name, w in design["loops"][form]["coefficients"].items()}
    (f00, f01, f0u), (f10, f11, f1u) = anti_alias_step(settings)
    line = deque([0.0] * settings["delay"] * FINE)
    sensed = slope = x1 = x2 = i = y = y1 = v = 0.0
    body = []
    for step, outside in enumerate(disturbance.tolist()):
        if step % FINE == 0:
            x = gain * sensed
            i += c["ki"] * (x + x1)
            if form == "direct":
                y, y1 = c["b"] * (x + 2 * x1 + x2) - c["a1"] * y - c["a2"] * y1, y
            else:
                v += c["b"] * (x + 2 * x1 + x2) - c["d1"] * y - c["d2"] * v
                y += v
            x1, x2 = x, x1
        line.append(-(i + y))
        body.append(u := outside + line.popleft())
        sensed, slope = f00 * sensed + f01 * slope + f0u * u, f10 * sensed + f11 * slope + f1u * u
    return np.array(body)


def grows(design, form="delta", gain=1.0):
    kick = np.zeros(1000 * FINE)
    kick[:FINE] = 1.0
    _, early, _, late = np.abs(simulate(design, form, kick, gain)).reshape(4, -1).max(axis=1)
    return late > early


def test_the_published_cases(cli):
    design = cli("drl", "--json").json
    loops = design["loops"]
    figures = loops["integrator"]["gain_db"], loops["resonator"]["gain_db"], design["amplifier_cmrr_db"]
    assert list(map(round, figures)) == [30, 84, 44]
    shown = cli("drl").out
    assert all(figure in shown for figure in ("30 dB", "84 dB", "44 dB"))
    leak = (0.069 / 10.8385 + 10e3 / 100e6) / abs(1 + 1500 / 50.1j)
    assert loops["integrator"]["residual_uv"] == pytest.approx(200e3 * leak)
    assert (loops["integrator"]["meets_aim"], loops["resonator"]["meets_aim"]) == (False, True)


CASES = [
    ("direct", []),
    ("delta", []),
    ("delta", ["--mains", 60, "--anti-alias-order", 1, "--delay", 0]),
    ("direct", ["--rate", 20_000, "--crossover", 800, "--k", 60, "--delay", 2, "--bits", 14]),
]


@pytest.mark.parametrize(("form", "words"), CASES)
def test_the_margins_are_where_a_simulated_loop_starts_to_oscillate(cli, form, words):
    design = cli("drl", "--json", *words).json
    loop = design["loops"][form]
    assert loop["stable"]
    for side in (-1, 1):
        assert grows(design, form, gain=10 ** ((loop["gain_margin_db"] + 0.1 * side) / 20)) == (side > 0)
        assert grows(design, form, gain=np.exp(-1j * np.radians(loop["phase_margin_deg"] + 0.2 * side))) == (side > 0)


@pytest.mark.parametrize(("form", "words"), CASES)
def test_the_rejection_is_what_a_simulated_body_sees(cli, form, words):
    design = cli("drl", "--json", *words).json
    settings = design["settings"]
    tenth = round(0.1 * settings["rate"] * FINE)
    times = np.arange(2 * tenth) / settings["rate"] / FINE
    body = simulate(design, form, np.sin(2 * np.pi * settings["mains"] * times))
    left = amplitude(body[tenth:], times[tenth:], settings["mains"])
    assert -20 * np.log10(left) == pytest.approx(design["loops"][form]["rejection_db"], abs=0.2)


@pytest.mark.parametrize("words", [["--k", 2000], ["--delay", 6], ["--delay", 25]])
def test_an_unstable_loop_is_called_so_and_gets_no_budget(cli, words):
    design = cli("drl", "--json", *words).json
    loop = design["loops"]["delta"]
    assert grows(design)
    assert (loop["stable"], loop["meets_aim"], loop["total_cmrr_db"]) == (False, False, None)
    assert loop["phase_margin_deg"] < 0
    assert "UNSTABLE" in cli("drl", *words).out


def test_rounding_detunes_the_direct_form_only(cli):
    loops = cli("drl", "--json").json["loops"]
    a1, a2 = (loops["direct"]["coefficients"][name]["integer"] / 2**14 for name in ("a1", "a2"))
    resonance = np.angle(np.roots([1, a1, a2])).max() / 2 / np.pi * 40_000
    assert loops["direct"]["resonance_hz"] == pytest.approx(resonance, abs=0.01)
    detuning = 2 * 130 * (50 - resonance) / 50
    assert loops["direct"]["rounding_loss_db"] == pytest.approx(10 * np.log10(1 + detuning**2), abs=0.15)
    assert abs(loops["delta"]["rounding_loss_db"]) < 0.01
    assert cli("drl", "--json", "--bits", 24).json["loops"]["direct"]["rounding_loss_db"] < 0.1


@pytest.mark.parametrize("value", [1.0, -1.0, 0.999999, 6e-5, -1.99999, 300.0])
def test_a_coefficient_fits_its_word_at_full_precision(value):
    word = Fixed.of(value, 16)
    assert -(2**15) <= word.integer < 2**15
    assert word.value == pytest.approx(value, rel=2**-15)


@pytest.mark.parametrize(
    "words",
    [["--gains", 11, 11, "--imbalance", 0], ["--bits", 8], ["--rate", 1e6], ["--crossover", 1], ["--rate", 3001]],
)
def test_extreme_designs_get_an_answer(cli, words):
    assert cli("drl", "--json", *words).json["loops"]["resonator"]["stable"]
    assert "nan" not in cli("drl", *words).out.split()


@pytest.mark.parametrize("words", [["--rate", 2000], ["--gains", 0, 1], ["--plot", "a.xdf"], ["--q", 0]])
def test_a_mistake_is_named(cli, words):
    assert cli("drl", *words).refused(words[0])


def test_the_plot_overwrites_nothing(cli):
    Path("loop.png").write_text("mine")
    assert Path(cli("drl", "--plot", "loop.png", "--json").json["plot"]).read_bytes().startswith(b"\x89PNG")
    assert Path("loop.png").read_text() == "mine"
