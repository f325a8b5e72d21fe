import numpy as np
import pylsl
import pytest
from scipy.stats import mannwhitneyu

from lslsuite import load_model
from lslsuite.decoding.online.epochs import EpochDecoder
from lslsuite.decoding.online.window_classifier import WindowClassifier
from lslsuite.decoding.training.scores import score
from lslsuite.decoding.training.settings import TrainSettings
from lslsuite.decoding.training.train import train
from support import peers
from support.chunking import chunks
from support.recordings import flashed, write_xdf


@pytest.fixture(scope="module")
def p300_file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("p300")
    files = [write_xdf(folder / "a.xdf", *flashed("WXYZ", 4))]
    assert train(TrainSettings(files=files, out=folder / "m", pipeline="p300"), print)["auc"] > 0.8
    return folder / "m"


def flashes(cues):
    return [stamp for text, stamp in zip(cues.values, cues.stamps, strict=True) if text.startswith("flash")]


@pytest.mark.long
def test_a_real_oddball_reaches_an_auc_of_075(cli, data):
    files = sorted((data / "muse-p300").glob("*.csv"))
    flags = ("--pipeline", "p300", "--events", "1=nontarget,2=target", "--out", "m", "--json")
    result = cli("train", *files, *flags).json
    assert (result["trials"], result["validation"], result["above_chance"]) == (1161, "leave one file out", True)
    assert result["auc"] >= 0.75


def test_a_rare_target_is_tested_by_its_auc():
    labels = (np.arange(600) % 6 == 0).astype(int)
    targets = 0.1 + 0.02 * (np.random.default_rng(0).normal(size=600) + 0.3 * labels)
    scores = score(labels, np.column_stack([1 - targets, targets]), ["nontarget", "target"], by_rank=True)
    test = mannwhitneyu(targets[labels == 1], targets[labels == 0], alternative="greater", use_continuity=False)
    assert (scores.p_value, scores.above_chance) == (pytest.approx(test.pvalue), True)
    assert scores.accuracy < scores.chance_bound


@pytest.mark.parametrize(("size", "marker_lead"), [(1, 0), (7, 5), (64, -5), (100_000, 100)])
def test_epochs_equal_those_of_evaluate_whichever_comes_first(cli, p300_file, size, marker_lead):
    eeg, cues = flashed("AB", 3)
    eeg.stamps, cues.stamps = (1000 + (np.array(stamps) - 1000) * 1.02 for stamps in (eeg.stamps, cues.stamps))
    offline = cli("evaluate", p300_file, write_xdf("a.xdf", eeg, cues), "--json").json["predictions"]
    decoder, waiting, live = EpochDecoder(WindowClassifier(load_model(p300_file), "off")), flashes(cues), []
    for values, stamps in (*chunks(size, eeg.values, eeg.stamps), (eeg.values[:0], eeg.stamps[:0])):
        decoder.extend(values, stamps)
        while waiting and len(stamps) and (waiting[0] < stamps[-1] + marker_lead or stamps[-1] == eeg.stamps[-1]):
            decoder.mark(waiting.pop(0))
        live += [epoch.decision.probabilities for epoch in iter(decoder.take, None)]
    assert len(offline) == 72
    np.testing.assert_allclose(live, [trial["probabilities"] for trial in offline], atol=1e-12)


def test_a_marker_whose_eeg_is_lost_gets_a_rejection_at_its_own_time(p300_file):
    eeg, decoder = flashed("A", 2)[0], EpochDecoder(WindowClassifier(load_model(p300_file)))
    kept = (eeg.stamps < 1003) | (eeg.stamps > 1005)
    decoder.extend(eeg.values[kept], eeg.stamps[kept])
    for stamp in (900, 1004, 1006, 1010):
        decoder.mark(stamp)
    decisions = [epoch.decision for epoch in iter(lambda: decoder.take(now=1011), None)]
    assert [bool(decision.rejected) for decision in decisions] == [True, True, False]
    assert [decision.stamp for decision in decisions] == pytest.approx([900.8, 1004.8, 1006.8], abs=0.02)
    assert decoder.take(now=1030).decision.rejected == "no EEG for a marker"


def test_decode_answers_each_flash_although_the_eeg_is_late(cli, launch, p300_file, model_file):
    assert cli("decode", model_file, "--markers", "flashes").refused("without sight of the cues")
    eeg, markers = flashed("A", 1)[0], peers.marker_source("flashes")
    outlet = peers.source("cap", "EEG", list(eeg.labels), 128)
    with peers.Feeder(outlet, lambda indices: eeg.values[indices % len(eeg.values)], shift=-1.5):
        decoder = launch("decode", p300_file, "--gate", "off")
        decisions, stamps = peers.Tap("decoder", "Decisions"), []
        peers.status_of("decoder").heartbeat(lambda beat: beat["state"] == "running")
        for text in ("flash keys=A,B", "target key=A", "flash keys=C,D"):
            stamps.append(pylsl.local_clock() + 0.2 * len(stamps))
            markers.push_sample([text], stamps[-1])
        assert np.sum(decisions.wait(2).values, axis=1) == pytest.approx([1, 1])
        assert decisions.stamps == pytest.approx(np.array(stamps[::2]) + 0.8, abs=0.02)
        assert decoder.stop().status == 0
