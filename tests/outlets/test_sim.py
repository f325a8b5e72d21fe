import signal

import numpy as np
import pytest
from scipy import signal as dsp

from outlets.sim import Sim
from support import peers
from support.chunking import CHUNK_SIZES, chunks
from support.processes import until


def power(data, low, high):
    frequencies, density = dsp.welch(data, 128, nperseg=256, axis=0)
    return density[(frequencies >= low) & (frequencies <= high)].mean(axis=0)


@pytest.mark.parametrize("size", CHUNK_SIZES)
def test_a_seed_gives_the_same_eeg_in_any_chunks(size):
    whole, pieces, other = (Sim(seed=seed, blinks=60).participant() for seed in (1, 1, 2))
    for person in (whole, pieces):
        person.see("103")
    expected = whole.generate(1500)
    np.testing.assert_allclose(
        np.concatenate([pieces.generate(len(c)) for (c,) in chunks(size, expected)]), expected, atol=1e-9
    )
    assert not np.allclose(other.generate(1500), expected)


def test_the_background_is_pink_and_mixed_with_mains_and_blinks():
    labels = "Fp1,F3,Fz,P8"
    quiet = Sim(channels=labels, blinks=0, mains=60).participant().generate(128 * 300)
    assert power(quiet, 2, 4)[3] / power(quiet, 32, 44)[3] == pytest.approx(13, rel=0.3)
    assert (power(quiet, 60, 60) > 10 * power(quiet, 50, 55)).all()
    assert np.corrcoef(quiet.T)[1, 2] > np.corrcoef(quiet.T)[1, 3] + 0.2
    blinks = (Sim(channels=labels, blinks=20, mains=60).participant().generate(128 * 300) - quiet).max(axis=0)
    assert blinks[0] > 80 > 5 > blinks[3]


@pytest.mark.parametrize(("cue", "weakened"), [("103", 1), ("104", 0), ("769", 1), ("770", 0)])
def test_imagery_weakens_mu_over_the_opposite_hemisphere(cue, weakened):
    def mu(strength):
        person = Sim(channels="C3,C4", strength=strength).participant()
        return np.mean([power((person.see(cue), person.generate(512))[1][64:], 9, 13) for _ in range(20)], axis=0)

    none, half, full = mu(0), mu(0.5), mu(1)
    assert full[weakened] < half[weakened] < 0.5 * none[weakened]
    assert half[1 - weakened] == pytest.approx(none[1 - weakened], rel=0.05)


def test_the_end_of_a_trial_ends_the_imagery():
    cued, idle = (Sim(strength=1).participant() for _ in "ab")
    cued.see("104")
    assert not np.allclose(cued.generate(128), idle.generate(128))
    cued.see("11")
    np.testing.assert_allclose(cued.generate(128)[64:], idle.generate(128)[64:])


@pytest.mark.parametrize("size", CHUNK_SIZES)
def test_closed_eyes_and_cued_blinks_are_the_same_in_any_chunks(size):
    whole, pieces, idle = (Sim(channels="Fp1,O1", misses=0).participant() for _ in "abc")
    for person in (whole, pieces):
        assert person.see("blink phase=test kind=double")
        assert person.see("eyes state=closed")
    expected = whole.generate(300)
    np.testing.assert_allclose(np.concatenate([pieces.generate(len(c)) for (c,) in chunks(size, expected)]), expected)
    assert (np.abs(expected - idle.generate(300)).max(axis=0) > (150, 50)).all()


def test_cues_are_answered_after_a_human_delay_and_some_are_missed():
    cued, idle = (Sim(channels="Fp1", misses=0.2).participant() for _ in "ab")
    blinks = [
        (cued.see("blink phase=test kind=single"), cued.generate(128) - idle.generate(128))[1] for _ in range(100)
    ]
    delays = [np.argmax(blink > 1) / 128 for blink in blinks if blink.max() > 100]
    assert 70 < len(delays) < 90
    assert 0.2 <= min(delays) < 0.3 < 0.4 < max(delays) < 0.6


def test_an_unknown_site_is_refused(cli):
    assert cli("outlet", "sim", "--channels", "epok").refused("did you mean 'epoc'?")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_live_it_answers_another_programs_integer_cues_and_stops_cleanly(launch, number):
    sim = launch("outlet", "sim", "--channels", "epoc", "--name", "Emotiv EPOC", "--json")
    eeg, cues = peers.Tap("Emotiv EPOC", "EEG"), peers.marker_source("openvibeMarkers", format="int32")
    until(cues.have_consumers)
    for code in (768, 769):
        cues.push_sample([code])
    peers.status_of("Emotiv EPOC").heartbeat(lambda beat: beat["counters"].get("cues") == 1)
    assert np.shape(eeg.wait(128).values)[1] == 14
    np.testing.assert_allclose(np.diff(eeg.stamps), 1 / 128, atol=1e-9)
    assert sim.stop(number).json["cues"] == 1
