from itertools import groupby

import numpy as np
import pytest
from scipy import signal as dsp

from lslsuite import UserError
from lslsuite.switches.alpha_calibration import calibrate_alpha
from lslsuite.switches.alpha_chain import AlphaChain
from lslsuite.switches.alpha_detector import AlphaDetector
from lslsuite.switches.alpha_rule import AlphaRule
from lslsuite.switches.channel import FRONTAL, OCCIPITAL
from lslsuite.switches.fixed_point import MICROVOLTS_A_COUNT, Biquad
from lslsuite.switches.traces import Trace
from lslsuite.switches.trigger import Trigger
from outlets.sim.eyelids import blink
from support.chunking import CHUNK_SIZES, chunks
from support.switching import background, during, onsets, write_channels

both_arithmetics = pytest.mark.parametrize("fixed", [False, True])


def with_alpha(rate=250, spells=((12, 1.2), (16, 1.2)), size=50, hertz=10, seconds=20):
    times, signal = background(seconds, rate)
    for start, length in spells:
        signal += size * during(times, start, length) * np.sin(2 * np.pi * hertz * times)
    return signal, times


def test_the_states_follow_one_another_as_published():
    trigger = Trigger(0.1, enable=0.5, inhibit=1)
    levels = [0, 1, 1, 1, 1, 1, 0] + [1] * 23
    seen = [(trigger.process(bool(above)), trigger.state.name) for above in levels]
    states = [(name, len(list(run))) for (_, name), run in groupby(seen)]
    assert states[:3] == [("IDLE", 1), ("PENDING", 5), ("IDLE", 1)]
    assert states[3:8] == [("PENDING", 5), ("FIRING", 1), ("INHIBITED", 10), ("PENDING", 5), ("FIRING", 1)]
    assert all(firing == (name == "FIRING") for firing, name in seen)


@pytest.mark.parametrize(
    ("dips", "above", "fires"),
    [(0, "1101101101", []), (0.2, "1101101101", [4]), (0.2, "1100011000", []), (0.2, "1111110000", [3])],
)
def test_dips_are_forgiven_up_to_their_time_and_no_step_counts_twice(dips, above, fires):
    trigger = Trigger(0.1, enable=0.3, inhibit=0.1, dips=dips)
    assert [step for step, flag in enumerate(above) if trigger.process(flag == "1")] == fires


@both_arithmetics
@pytest.mark.parametrize("rate", [40, 128, 261.7, 1000, 4000])
def test_closed_eyes_click_at_any_rate_through_offset_and_mains(rate, fixed):
    signal, times = with_alpha(rate)
    signal += 60_000 + 80 * np.sin(2 * np.pi * 50 * times) * (rate > 100)
    assert onsets(AlphaDetector(AlphaRule(fixed_point=fixed), rate), signal, times) == pytest.approx(
        [12.75, 16.75], abs=0.2
    )


@both_arithmetics
@pytest.mark.parametrize("size", CHUNK_SIZES)
def test_chunks_do_not_matter(size, fixed):
    signal, times = with_alpha(600, [(1.5, 1)], seconds=3)
    signal[1600] = np.nan
    whole, pieces = (AlphaDetector(AlphaRule(baseline=1, fixed_point=fixed), 600) for _ in "ab")
    steps = [step for piece in chunks(size, signal, times) for step in pieces.process(*piece)]
    expected = whole.process(signal, times)
    assert any(step.on for step in expected)
    np.testing.assert_allclose([step[:4] for step in steps], [step[:4] for step in expected], atol=1e-6)
    assert [step.problem for step in steps] == [step.problem for step in expected]


def test_the_chain_has_the_published_response_and_the_board_saturates():
    def level(hertz, size=100.0, fixed=False):
        wave = size * np.sin(2 * np.pi * hertz * np.arange(2617) / 261.7)
        levels = AlphaChain(261.7, 10, fixed).process(wave)
        assert levels.kept.step == 30
        return levels.alpha[30:].mean()

    for hertz in (4, 8, 10, 12, 15):
        gain = (1 + (8 / hertz) ** 4) ** -0.5 * (1 + (hertz / 12) ** 16) ** -0.5
        assert level(hertz) == pytest.approx(100 * gain * 2 / np.pi, rel=0.07)
        assert level(hertz, fixed=True) == pytest.approx(level(hertz), abs=0.2)
    assert level(10, 1e5, fixed=True) < 512 * MICROVOLTS_A_COUNT < level(10, 1e3)


def test_a_fixed_point_section_is_what_32_bit_integers_give():
    section = Biquad(dsp.butter(2, 8, "highpass", fs=261.7, output="sos")[0])
    samples = np.random.default_rng(0).integers(-32767, 32768, 500)
    taps, state, expected = np.array(section.coefficients, np.int16), np.zeros(5, np.int16), []
    for sample in samples:
        state[:3] = sample, state[0], state[1]
        total = np.append(taps.astype(np.int32) * state, 8192).sum(dtype=np.int32)
        state[3:] = np.clip(total >> 14, -32767, 32767), state[3]
        expected.append(state[3])
    assert section.process(samples.tolist()) == expected
    assert max(expected) == 32767


def artifact(kind, times, size):
    muscle = dsp.sosfilt(
        dsp.butter(1, 20, "highpass", fs=250, output="sos"), np.random.default_rng(1).normal(size=len(times))
    )
    return (
        size
        * {
            "blinks": sum(blink(times, 12 + 0.25 * number, 0.2) for number in range(10)),
            "clench": during(times, 12, 3) * muscle,
            "pops": sum(
                (times >= start) * np.exp(-np.abs(times - start) / 0.3) for start in (12, 12.3, 12.5, 12.9, 13.1)
            ),
            "spikes": 5.0 * (during(times, 12, 3) & (np.arange(len(times)) % 25 == 0)),
        }[kind]
    )


@both_arithmetics
@pytest.mark.parametrize("kind", ["blinks", "clench", "pops", "spikes"])
def test_artifacts_that_would_click_do_not(kind, fixed):
    signal, times = with_alpha(spells=[(20, 1.2)], seconds=22)

    def clicks(size, **rule):
        return onsets(
            AlphaDetector(AlphaRule(fixed_point=fixed, **rule), 250), signal + artifact(kind, times, size), times
        )

    if not fixed:
        assert clicks(1000, guard=False)[0] < 15
    for size in (30, 100, 300, 1000, 10_000):
        assert clicks(size, factor=2) == pytest.approx([20.7], abs=0.35), size


@pytest.mark.parametrize("noise", [0.1, 1, 5])
def test_the_guard_does_not_hold_back_a_sudden_start_of_clean_alpha(noise):
    times = np.arange(4000) / 250
    signal = np.random.default_rng(0).normal(0, noise, 4000) + 50 * during(times, 12, 0.8) * np.sin(20 * np.pi * times)
    assert onsets(AlphaDetector(AlphaRule(), 250), signal, times) == pytest.approx([12.65], abs=0.2)


@pytest.mark.parametrize("fault", ["gap", "nan", "flat"])
def test_nothing_is_carried_over_a_fault_and_the_switch_recovers(fault):
    signal, times = with_alpha(spells=[(12, 0.9), (16, 1.2)])
    if fault == "gap":
        signal, times = (array[~during(times, 12.45, 0.2)] for array in (signal, times))
    else:
        signal[during(times, 12.4, 0.4)] = np.nan if fault == "nan" else 3
    assert onsets(AlphaDetector(AlphaRule(), 250), signal, times) == pytest.approx([16.75], abs=0.2)


def test_a_flat_start_is_no_baseline():
    signal, times = with_alpha(spells=[(27, 1.2)], seconds=30)
    signal[times < 15] = 0
    assert onsets(AlphaDetector(AlphaRule(), 250), signal, times) == pytest.approx([27.75], abs=0.2)


def calibration(size, hertz=10):
    signal, times = with_alpha(spells=[(20, 20)], size=size, hertz=hertz, seconds=40)
    trace = Trace("O1-O2", 250, signal, times)
    return calibrate_alpha([trace.between(0, 20)], [trace.between(20, 40)], AlphaRule())


@pytest.mark.parametrize("hertz", [7.5, 10, 12.5])
def test_a_calibration_finds_alpha_that_is_too_weak_for_the_fixed_threshold(hertz):
    found = calibration(9, hertz)
    assert (found.usable, found.peak) == (True, pytest.approx(hertz, abs=0.25))
    assert found.rest.alpha < found.threshold < found.closed < 3 * found.rest.alpha


def test_a_task_and_the_accepted_rate_set_the_threshold_and_the_hold():
    def trace(spells, size, seconds):
        return Trace("Oz", 250, *with_alpha(spells=spells, size=size, seconds=seconds))

    opened, closed = [trace([], 0, 20)], [trace([(0, 20)], 40, 20)]
    task = trace([(start, 0.9) for start in range(5, 60, 15)], 40, 60)

    def tuned(accepted, tasks=(), **rule):
        found = calibrate_alpha(opened, closed, AlphaRule(**rule), accepted, tasks)
        clicks = onsets(AlphaDetector(found.tuning.rule, 250, found.rest), task.signal, task.stamps)
        return found.tuning.rule.enable, len(clicks)

    assert tuned(0.5) == tuned(10, [task]) == (0.5, 4)
    hold, clicks = tuned(0.5, [task])
    assert (hold > 0.75, clicks) == (True, 0)
    assert tuned(0.5, [task], enable=2) == (2, 0)


def test_no_usable_alpha_is_said_and_refused(cli):
    assert "no usable alpha" in calibration(0).verdict
    opened, closed = (write_channels(f"{seed}.xdf", 250, Oz=background(20, 250, seed=seed)[1]) for seed in (1, 2))
    flags = ("switch", "alpha", "--file", closed, "--eyes-open", opened, "--eyes-closed", closed, "--json")
    assert cli(*flags).refused("no usable alpha on Oz", "switch blink")
    assert cli(*flags, "--threshold", 30).json["events"] == []


def test_a_file_gives_events_from_its_start_and_mistakes_are_explained(cli):
    signal, _ = with_alpha()
    path = write_channels("a.xdf", 250, O1=signal / 2, O2=-signal / 2, Cz=0 * signal)
    result = cli("switch", "alpha", "--file", path, "--json").json
    assert (result["channel"], result["events"]) == ("O1-O2", pytest.approx([12.75, 16.75], abs=0.2))
    for flags, words in {
        ("--channels", "O1-Oz"): "lacks the channel O1-Oz",
        ("--channels", "Cz"): "Cz is flat",
        ("--baseline", 30): "shorter --baseline",
        ("--calibration", path): "paradigm alpha",
        ("--eyes-closed", path): "needs --eyes-open",
        ("--false-activations", 1): "needs a calibration",
        ("--task", path): "--task needs",
        ("--eyes-open", "none.edf"): "no such file",
    }.items():
        assert cli("switch", "alpha", "--file", path, *flags).refused(words)


@pytest.mark.parametrize(
    ("labels", "alpha", "blinks"),
    [
        ("Fp1 Fp2 Fz Cz O1 O2", "O1-O2", "Fp1,Fp2"),
        ("AF3 F7 O1 O2 AF4", "O1-O2", "AF3,AF4"),
        ("TP9 AF7 AF8 TP10", "TP9", "TP9,TP10"),
        ("Fz Cz Pz", "Pz", "Fz-Cz"),
        ("A0", "A0", "A0"),
        ("ch1 ch2 ch3 ch4", "ch3-ch4", "ch1"),
    ],
)
def test_each_switch_finds_its_sites(labels, alpha, blinks):
    assert [place.choose(labels.split(), None, "x").labels[0] for place in (OCCIPITAL, FRONTAL)] == [alpha, blinks]


def test_other_sites_must_be_named():
    with pytest.raises(UserError, match="choose from C3, C4 with --channels"):
        OCCIPITAL.choose(["C3", "C4"], None, "x")


def test_with_a_threshold_a_file_counts_from_its_start(cli):
    times = np.arange(8 * 160) / 160
    signal = np.random.default_rng(0).normal(0, 5, len(times)) + 50 * np.sin(2 * np.pi * 10 * times) * (times > 2)
    events = cli("switch", "alpha", "--file", write_channels("a.xdf", 160, Oz=signal), "--threshold", 15, "--json")
    assert events.json["events"] == pytest.approx([2.8, 4.4, 6.0, 7.6], abs=0.3)


def test_a_missing_calibration_is_named_before_the_wait_for_a_stream(cli):
    assert cli("switch", "alpha", "--calibration", "eyes.xdf").refused("eyes.xdf: no such file")
