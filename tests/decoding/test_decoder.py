import numpy as np
import pytest

from lslsuite import Decoder, load_model
from lslsuite.decoding.online.evidence import Evidence
from support.chunking import CHUNK_SIZES, chunks
from support.recordings import imagery, write_xdf


@pytest.mark.parametrize("size", CHUNK_SIZES)
def test_sliding_decisions_equal_those_of_evaluate(cli, model_file, size):
    eeg, cues = imagery(6, seed=3, strength=0.2)
    offline = cli("evaluate", model_file, write_xdf("a.xdf", eeg, cues), "--json").json["predictions"]
    decoder = Decoder(load_model(model_file), step=0.125)
    live = {d.stamp: d.probabilities for chunk in chunks(size, eeg.values, eeg.stamps) for d in decoder.process(*chunk)}
    assert len(offline) == 6
    for trial in offline:
        assert live[trial["time"] + 1.5 - 1 / 128].tolist() == pytest.approx(trial["probabilities"], abs=1e-12)


@pytest.mark.parametrize("fault", ["gap", "nan", "flat"])
def test_a_spoiled_window_is_rejected_and_the_decoder_recovers(model_file, fault):
    eeg, _ = imagery(4)
    if fault == "gap":
        eeg.stamps[512:] += 0.5
    else:
        eeg.values[512:768, 4] = np.nan if fault == "nan" else 0
    decisions = Decoder(load_model(model_file)).process(eeg.values, eeg.stamps)
    rejected = [d for d in decisions if d.rejected]
    assert rejected
    assert all(np.isnan(d.probabilities).all() and 1004 <= d.stamp < 1007.1 for d in rejected)
    assert ("no signal on C3" if fault == "flat" else "a gap") in rejected[-1].rejected
    assert decisions[-1].probabilities.sum() == pytest.approx(1)


def test_volts_are_recognised_where_the_unit_is_unknown(model_file):
    eeg, model = imagery(2, seed=4, strength=0.1)[0], load_model(model_file)
    expected = [d.probabilities for d in Decoder(model).process(eeg.values, eeg.stamps)]
    for factor in (1, 1e-6):
        decisions = Decoder(model, unit_known=False).process(eeg.values.astype(float) * factor, eeg.stamps)
        np.testing.assert_allclose([d.probabilities for d in decisions], expected, atol=1e-6)


def test_a_backlog_is_shed(model_file):
    eeg, _ = imagery(4)
    every = Decoder(load_model(model_file)).process(eeg.values, eeg.stamps)
    (newest,) = Decoder(load_model(model_file)).process(eeg.values, eeg.stamps, not_before=2000)
    assert (newest.stamp, newest.probabilities.tolist()) == (every[-1].stamp, every[-1].probabilities.tolist())


def choices(rights, stamps=None):
    evidence = Evidence(step=0.1, memory=0.5, threshold=0.8, repeat=0.2)
    stamps = stamps or [0.1 * step for step in range(len(rights))]
    return [evidence.process(stamp, np.array([1 - p, p])) for stamp, p in zip(stamps, rights, strict=True)]


def test_evidence_builds_up_and_then_repeats():
    assert choices([1] * 9) == [None] * 4 + [1, None, 1, None, 1]
    assert set(choices([0.75] * 100)) == set(choices([0, 1] * 50)) == {None}


def test_evidence_starts_again_after_a_rejection_or_a_pause():
    assert choices([1] * 20 + [np.nan] + [1] * 5)[20:] == [None] * 5 + [1]
    assert choices([1] * 7, [0, 0.1, 0.2, 0.3, 0.4, 5, 5.1])[4:] == [1, None, None]


def test_old_evidence_does_not_outvote_the_newest_decision():
    assert choices([1] * 20 + [0.4] * 2)[20:] == [None, None]


def test_a_loop_written_for_the_first_release_still_gets_every_decision(model_file):
    eeg, model = imagery(2)[0], load_model(model_file)
    decoder, at, decided = Decoder(model), 0, []
    while at + decoder.awaited <= len(eeg.stamps):
        decoder.prepare()
        piece = slice(at, at := at + decoder.awaited)
        assert decoder.glance(eeg.values[piece], eeg.stamps[piece]) is None
        (decision,) = decoder.process(eeg.values[piece], eeg.stamps[piece])
        decided.append(decision.stamp)
    assert decided == [decision.stamp for decision in Decoder(model).process(eeg.values, eeg.stamps)]
