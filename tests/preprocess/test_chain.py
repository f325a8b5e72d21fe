import numpy as np
import pytest

from lslsuite.core.errors import UserError
from lslsuite.preprocess.chain import Chain
from lslsuite.preprocess.options import Steps
from support.chunking import CHUNK_SIZES, chunks
from support.single_ended import GAINS, LABELS, RATE, amplify, amplitude, source

TIMES = np.arange(30 * RATE) / RATE
LATE = TIMES >= 10


def run(values, times=TIMES, stream=None, **steps):
    chain = Chain(Steps(**steps), stream or source())
    return chain.process(values, times)[0], chain


@pytest.mark.parametrize(
    ("rate", "nominal", "mains"), [(250, 50, 50), (250, 50, 50.2), (128, 60, 59.9), (1000, 60, 60)]
)
@pytest.mark.parametrize("count", [2, 4])
def test_matching_the_gains_cuts_mains_by_40_db_and_keeps_alpha(rate, nominal, mains, count):
    times = np.arange(30 * rate) / rate
    raw, late = amplify(times, mains)[:, :count], times >= 2
    out, chain = run(raw, times, source(LABELS[:count], rate), match_gains=nominal, channels="O1-O2")
    before, after = (raw[:, 0].astype(float) - raw[:, 1])[late], out[late, 0]
    cut = 20 * np.log10(amplitude(before, times[late], mains) / amplitude(after, times[late], mains))
    change = amplitude(after, times[late], 10) / amplitude(before, times[late], 10) - 1
    print(f"mains cut by {cut:.0f} dB, alpha changed by {change:.2%}")
    assert cut > 40
    assert abs(change) < 0.02
    assert after.std() < 1.05 * np.sqrt(20**2 / 2 + 2 * 3**2)  # The adaptation adds no noise of its own.
    found = [row["gain"] for row in chain.summary()["gains"]]
    np.testing.assert_allclose(found, GAINS[:count] / np.median(GAINS[:count]), atol=5e-5)
    assert chain.summary()["common_mode_mv"] == pytest.approx(70, rel=0.01)


def test_lead_pickup_is_not_taken_for_a_gain():
    raw = amplify(TIMES, common_mode=100) + np.outer(np.cos(2 * np.pi * 50 * TIMES), [2, 0, -2, 0])
    out, chain = run(raw, match_gains=50)
    np.testing.assert_array_equal(out, run(raw)[0])
    assert "under 1 mV of common mode" in chain.warning()


def test_gains_are_kept_when_the_common_mode_goes():
    _, chain = run(np.where(LATE[:, np.newaxis], amplify(TIMES, common_mode=0), amplify(TIMES)), match_gains=50)
    assert chain.summary()["gains"][0]["gain"] == pytest.approx(GAINS[0] / np.median(GAINS), abs=1e-4)
    assert chain.warning() is None


@pytest.mark.parametrize("factor", [0.0, 0.5, np.nan])
def test_a_bad_electrode_and_lost_samples_do_not_spoil_the_gains(factor):
    kept = np.arange(len(TIMES)) % 333 > 0
    raw, times = (amplify(TIMES) * [1, 1, factor, 1])[kept], TIMES[kept]
    out, chain = run(raw, times, match_gains=50, channels="O1-O2")
    assert amplitude(out[times > 10, 0], times[times > 10], 50) < 1
    assert [row["channel"] for row in chain.summary()["gains"]] == ["O1", "O2", "Fz"]
    assert np.isnan(factor) or "mains on Cz is over 10%" in chain.warning()


def test_offsets_do_not_ring_even_after_a_gap_that_moved_them():
    raw = amplify(TIMES, common_mode=0) + 1e5 * LATE[:, np.newaxis]
    assert np.abs(run(raw, TIMES + LATE, notch=50, lowpass=40)[0]).max() < 50


def test_the_notch_takes_harmonics_too_and_the_low_pass_what_lies_above():
    lines = np.array([10, 50, 100, 80])
    raw = np.sin(2 * np.pi * np.outer(TIMES, lines))
    for steps, expected in (({"notch": 50}, [1, 0, 0, 1]), ({"lowpass": 20}, [1, 0.016, 0, 0])):
        out = run(raw, **steps)[0][LATE]
        found = [amplitude(column, TIMES[LATE], line) for column, line in zip(out.T, lines, strict=True)]
        np.testing.assert_allclose(found, expected, atol=0.01)


def blinking():
    pulses = 400 * np.exp(-(((TIMES % 4 - 1) / 0.1) ** 2))
    return pulses + np.random.default_rng(1).normal(0, 2, len(TIMES))


@pytest.mark.parametrize("noise", [blinking(), 500 * np.sin(2 * np.pi * 50.1 * TIMES), 0 * TIMES + 1234.5])
@pytest.mark.parametrize("scale", [1, 1e-6])
def test_the_canceller_removes_what_the_reference_predicts(noise, scale):
    clean = amplify(TIMES, common_mode=0)
    leak = np.outer(0.6 * noise + 0.3 * np.roll(noise, 2), [1, -0.5, 0.2, 1])
    out, chain = run(np.column_stack([clean + leak, noise * scale]), stream=source([*LABELS, "VEOG"]), cancel="veog")
    left = (out - run(clean)[0])[LATE]
    assert chain.labels == LABELS
    assert left[:, 0].std() <= 0.03 * leak[:, 0].std() + 0.01
    assert amplitude(out[LATE, 0], TIMES[LATE], 10) == pytest.approx(20, rel=0.02)


@pytest.mark.parametrize("size", CHUNK_SIZES)
@pytest.mark.parametrize("unit", ["microvolts", ""])
def test_the_chain_is_causal_and_does_not_depend_on_the_chunks(size, unit):
    times = TIMES[:700] + (np.arange(700) >= 400)
    raw = np.column_stack([amplify(times), blinking()[:700]])
    raw[200:203, 2], raw[:5, 3], raw[500, 4] = np.nan, np.inf, np.nan
    steps = {"match_gains": 50, "channels": "O1-O2,Cz-Fz", "cancel": "EOG", "notch": 50, "lowpass": 40}
    stream = source([*LABELS, "EOG"], unit=unit)
    whole, chain = run(raw, times, stream, **steps)[0], Chain(Steps(**steps), stream)
    pieces, stamps = zip(*(chain.process(*chunk) for chunk in chunks(size, raw[:650], times[:650])), strict=True)
    np.testing.assert_allclose(np.concatenate(pieces), whole[:650], atol=1e-4)
    np.testing.assert_array_equal(np.concatenate(stamps), times[:650])
    assert np.flatnonzero(np.isnan(whole[:, 0])).tolist() == [*range(500, 504)]
    assert np.flatnonzero(np.isnan(whole[:, 1])).tolist() == [*range(5), *range(200, 203), *range(500, 504)]


@pytest.mark.parametrize("common_mode", [0, 200e3])
def test_undeclared_volts_become_microvolts_and_counters_are_dropped(common_mode):
    raw = amplify(TIMES, common_mode=common_mode).astype(float)
    raw[:62] = 0
    foreign = np.column_stack([np.arange(len(raw)), raw * 1e-6])
    out, chain = run(foreign, stream=source(["Counter", *LABELS], unit=""), highpass=0)
    assert chain.labels == LABELS
    assert np.isnan(out[:62]).all()
    np.testing.assert_allclose(out[62:], raw[62:])


def test_what_is_left_out_is_no_part_of_the_average():
    raw = amplify(TIMES).astype(float)
    out, chain = run(raw, highpass=0, exclude="cz", reference="average", channels="O2,O1")
    np.testing.assert_allclose(out, raw[:, [1, 0]] - raw[:, [0, 1, 3]].mean(axis=1, keepdims=True))
    assert chain.labels == ("O2", "O1")
    assert run(raw, cancel="Fz-Cz")[1].labels == ("O1", "O2")


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        (source(rate=500), "at 500 Hz"),
        (source(LABELS[:3]), r"other electrodes \(Fz\)"),
        (source(**{"acquisition/simulated": "true"}), "as simulated"),
    ],
)
def test_a_restart_may_not_make_the_header_untrue(changed, message):
    with pytest.raises(UserError, match=message):
        Chain(Steps(reference="average", channels="O1"), source()).successor(changed)
