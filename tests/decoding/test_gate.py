"""Rejecting artifacts and dead channels, with no labelled trials."""

import numpy as np
import pytest

from lslsuite import Decoder, load_model
from lslsuite.decoding.online.front_end import FrontEnd
from lslsuite.decoding.online.gate import STRICT
from lslsuite.dsp.filters import band_pass
from lslsuite.dsp.stuck import StuckDetector
from support.chunking import CHUNK_SIZES, chunks
from support.recordings import WINDOW, imagery, write_xdf

C3 = 4


def spoiled(kind, seed=0):
    """C3 is spoiled from 14 to 15 s."""
    eeg, cues = imagery(8, seed)
    span, noise = slice(14 * 128, 15 * 128), np.random.default_rng(0).normal(size=128)
    if kind == "rail":
        eeg.values[span, C3] = 187_500
    else:
        eeg.values[span, C3] += {"muscle": 80 * noise, "sway": 400 * np.sin(np.arange(128) / 10.1), "nan": np.nan}[kind]
    return eeg, cues


@pytest.mark.parametrize(
    ("kind", "reason"),
    [
        ("muscle", "muscle activity at C3"),
        ("sway", "eye or body movement at C3"),
        ("rail", "no signal on C3 (flat or railed)"),
        ("nan", "missing values in the EEG (C3)"),
    ],
)
def test_a_spoiled_channel_is_named_and_leaves_no_trace(model_file, kind, reason):
    model, sound = load_model(model_file), imagery(8)[0]
    decisions = Decoder(model).process(spoiled(kind)[0].values, sound.stamps)
    assert all(d.rejected and np.isnan(d.probabilities).all() for d in decisions if 1014.2 < d.stamp < 1015.9)
    assert reason in next(d.rejected for d in decisions if d.stamp > 1015)
    for after, expected in zip(decisions, Decoder(model).process(sound.values, sound.stamps), strict=True):
        if not 1014 < after.stamp < 1017.2:
            assert after.probabilities == pytest.approx(expected.probabilities, abs=1e-3)


def test_the_gate_can_be_off_but_dead_channels_are_still_rejected(model_file):
    def rejections(kind):
        eeg = spoiled(kind)[0]
        return [d for d in Decoder(load_model(model_file), gate="off").process(eeg.values, eeg.stamps) if d.rejected]

    assert rejections("rail")
    assert not rejections("muscle")


@pytest.mark.parametrize("size", CHUNK_SIZES)
def test_chunks_change_no_rejection(model_file, size):
    eeg = spoiled("muscle")[0]
    eeg.values[500:600, 1] = 7
    values, stamps, decoder = eeg.values[:2200], eeg.stamps[:2200], Decoder(load_model(model_file))
    pieces = [d.rejected for chunk in chunks(size, values, stamps) for d in decoder.process(*chunk)]
    assert pieces == [d.rejected for d in Decoder(load_model(model_file)).process(values, stamps)]
    assert len(set(pieces)) == 3


@pytest.mark.parametrize("size", CHUNK_SIZES)
def test_a_channel_is_stuck_after_a_quarter_second(size):
    data = np.arange(200.0).reshape(100, 2)
    data[10:50, 0], data[60:80, 1] = 5, 0
    detector = StuckDetector(100)
    found = [(chunk, detector.process(chunk)) for (chunk,) in chunks(size, data)]
    stuck = np.concatenate([np.zeros(chunk.shape, bool) if flags is None else flags for chunk, flags in found])
    assert (np.flatnonzero(stuck[:, 0]).tolist(), stuck[:, 1].any()) == (list(range(35, 50)), False)


@pytest.mark.parametrize("rate", [64, 250])
def test_noise_passes_on_128_channels(rate):
    signal = FrontEnd(band_pass(8, 28, rate), rate, [f"E{n}" for n in range(128)])
    signal.extend(np.random.default_rng(0).normal(4200, 10, (60 * rate, 128)), np.arange(60 * rate) / rate)
    assert np.mean([(signal.surges(n * rate, (n + 1) * rate) > STRICT).any() for n in range(60)]) < 0.05


def test_blinks_that_training_was_full_of_pass_unless_the_gate_is_strict(cli):
    settings = {"channels": "Fp1,Fp2,C3,Cz,C4", "blinks": 25}
    assert cli("train", write_xdf("a.xdf", *imagery(40, **settings)), "--out", "m", *WINDOW).status == 0
    eeg = imagery(20, **settings)[0]
    usual, strict = (
        np.mean([bool(d.rejected) for d in Decoder(load_model("m"), gate=gate).process(eeg.values, eeg.stamps)])
        for gate in ("usual", "strict")
    )
    assert usual < 0.02 < 0.25 < strict


def test_rejected_trials_are_counted_and_stay_in_the_score(cli, model_file):
    recording = write_xdf("a.xdf", *spoiled("muscle", seed=1))
    result = cli("evaluate", model_file, recording, "--json").json
    assert (result["trials"], result["gate"]["rejected"], result["gate"]["reasons"]["muscle activity"]) == (8, 1, 1)
    assert "would reject 1 of the 8 trials" in cli("evaluate", model_file, recording).out


def test_the_gate_command_lists_stretches(cli):
    recording = write_xdf("a.xdf", *spoiled("rail"))
    (span,) = cli("gate", recording, "--channels", "c3,C4", "--json").json["rejected"]
    assert span == {"start": 14.0, "end": 14.99, "reason": "no signal on C3 (flat or railed)"}
    assert "100% of the recording passes" in cli("gate", recording, "--channels", "C4").out
    assert cli("gate", recording, "--channels", "O1").refused("lacks the channel O1")


def test_on_a_real_recording_it_flags_blinks_and_clenches_and_passes_alpha(cli, data):
    """The spans are model-labelled from a plot."""
    spans = cli("gate", data / "openbci-gui" / "OpenBCI_GUI-v6-blinks-jawClench-alpha.txt", "--json").json["rejected"]

    def flagged(start, end):
        return sum(max(0, min(end, span["end"]) - max(start, span["start"])) for span in spans) / (end - start)

    blinks, clenches = [(4, 6.5), (15, 17), (86, 88.5)], [(8, 9.5), (11.5, 12.7), (82, 83), (84.4, 85.4)]
    assert min(flagged(*span) for span in blinks + clenches) > 0.6
    assert flagged(30, 75) < 0.1
