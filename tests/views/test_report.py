import json
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest

from lslsuite.decoding.model.control import Control
from lslsuite.decoding.model.file import load_model
from lslsuite.decoding.training.scores import score
from lslsuite.views import answers, rhythms_section, scores_section
from lslsuite.views.measure import measure_of
from lslsuite.views.scores_section import Result
from support.recordings import WINDOW, Stream, imagery, write_xdf
from support.studies import decisions, heartbeats, keep_record, notes


class Page(HTMLParser):
    def __init__(self, path="report.html"):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data + " "


def test_one_self_contained_page_has_every_section_and_names_gaps_and_faults(cli, model_file):
    eeg, cues = imagery(12, seed=1)
    eeg.values, eeg.stamps = (np.delete(array, slice(640, 704), axis=0) for array in (eeg.values, eeg.stamps))
    beat = {"kind": "heartbeat", "app": "decode", "name": "d", "id": "1", "state": "running", "progress": None}
    beat |= {"counters": {}, "faults": ["'eeg' stalled"], "inputs": [], "outputs": []}
    status = Stream("d-status", "Status", [json.dumps(beat), json.dumps(beat), "junk"], [1005, 1006, 1007])
    files = model_file.with_name("training.xdf"), write_xdf("new.xdf", eeg, cues, status)
    result = cli("report", *files, "--model", model_file, "--json").json
    assert [(score["title"], score["trials"]) for score in result["scores"]] == [
        ("Cross-validation", 40),
        ("New recordings", 11),
    ]
    page = Page(result["report"])
    for words in (
        "Simulated EEG",
        "better than chance",
        "confusion",
        "Scalp maps",
        "ERD time course",
        "Spectra",
        "0.50 s at 5.0 s",
    ):
        assert words in page.text
    lead = Path(result["report"]).read_text(encoding="utf-8").partition("<details")[0]
    assert "1 gap in the EEG (0.5 s lost)" in lead and "stalled (1 s)" in lead
    assert "Jitter" not in lead and "<img" not in lead
    assert len(page.links) == 6
    assert all(link.startswith("data:image/png;base64,") for link in page.links)
    assert not {"script", "link"} & set(page.tags)


def test_users_text_stays_text(cli):
    evil = "<script>$\\x^$ 頭"
    eeg, cues = imagery(channels="C3,C4,Cz")
    write_xdf("a&b.xdf", replace(eeg, name=evil, labels=(evil, "b", "c")), cues)
    assert cli("train", "a&b.xdf", "--out", "m", "--events", f"103={evil},104=<b>", *WINDOW).status == 0
    assert cli("report", "m", "a&b.xdf").status == 0
    page = Page()
    assert evil in page.text
    assert "Too few channels" in page.text
    assert not {"script", "b"} & set(page.tags)


def test_a_recording_that_cannot_be_scored_still_gets_its_timing(cli, model_file):
    eeg, cues = imagery(2, channels="epoc")
    tiny = replace(eeg, values=eeg.values[:1], stamps=eeg.stamps[:1])
    files = write_xdf("a.xdf", eeg, cues), write_xdf("b.xdf", cues), write_xdf("c.xdf"), write_xdf("d.xdf", tiny)
    assert len(cli("report", *files, "--model", model_file, "--json").json["problems"]) == 4
    assert "128.00 Hz" in Page().text
    assert cli("report", "d.xdf", "--json").json["report"] == "report-2.html"


def test_only_a_report_is_replaced_by_a_report(cli):
    recording = write_xdf("a.xdf", imagery(2)[1])
    assert cli("report", recording, "--out", recording).refused("is not an lslsuite report")
    assert cli("report", recording, "--out", "r.html").status == cli("report", recording, "--out", "r.html").status == 0


@pytest.fixture
def quick(monkeypatch):
    """Drawing takes most of a report's time."""
    monkeypatch.setattr(rhythms_section, "section", lambda *_: [])
    monkeypatch.setattr("lslsuite.views.model_section.maps_section", lambda *_: [])
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)


def answered(result):
    return [answer["answer"] for answer in result["answers"]]


def test_the_report_names_the_person_their_notes_and_a_loose_electrode(cli, model_file, quick):
    eeg, cues = imagery(24, seed=1)
    eeg.values[-len(eeg.values) // 4 :, eeg.labels.index("C3")] = 0
    path = write_xdf("sub-07_ses-2_task-feedback_eeg.xdf", eeg, cues, notes({1065: "<b>tired"}))
    keep_record(path, notes=["<b>tired", "left early"])
    result = cli("report", path, model_file, "--json").json
    assert result["notes"] == ["<b>tired", "left early"]
    assert result["title"].startswith("Participant 07, session 2, 20")
    assert answered(result) == ["Yes", "Not known", "1 of 13 bad", "None"]
    text = Page().text
    assert "feedback, 1:05 <b>tired" in text and "Flat: C3 (24% of a recording)" in text and "check its lead" in text


def test_mains_on_every_electrode_blames_none_but_a_headsets_own_verdict_counts(cli, quick):
    eeg, _ = imagery(4)
    eeg.values += 60 * np.sin(2 * np.pi * 50 * eeg.stamps)[:, np.newaxis].astype("f4")
    assert answered(cli("report", write_xdf("a.xdf", eeg), "--json").json) == ["Not scored", "Mains hum", "None"]
    grades = Stream("contact", "Contact-Quality", [[4, 1]] * 15, 1000 + np.arange(15), 1, "float32", ("C3", "C4"))
    result = cli("report", write_xdf("b.xdf", imagery(4)[0], grades), "--json").json
    assert result["answers"][1]["reasons"] == ["Poor contact: C4 (100% of a recording)."]


def test_two_people_and_another_persons_model_are_named(cli, quick):
    one, other = (write_xdf(f"sub-0{n}_eeg.xdf", *imagery(seed=n)) for n in (1, 2))
    cli("train", one, "--out", "m.json", "--pipeline", "csp-lda", *WINDOW)
    assert "pools 2 participants (01, 02)" in cli("report", one, other).err
    result = cli("report", other, "m.json", "--json").json
    assert result["problems"] == ["the model was trained on the EEG of 01, and the recordings are of 02"]
    assert answered(result)[1] == "Not with this model"
    assert cli("report", one, "--json").json["model"] == "m.json"


def test_the_model_that_decoded_is_found_after_a_move_and_live_decisions_need_none(cli, model_file, quick):
    eeg, cues = imagery(12, seed=1)
    decoder = heartbeats("decode", {"model": r"D:\lab\recordings\sub-01\ses-1\eeg\model.json"})
    path = write_xdf("moved/sub-01/ses-2/eeg/a.xdf", eeg, cues, decoder, decisions(cues, right=10, rejected=1))
    (live,) = cli("report", path, "--json").json["scores"]
    assert (live["title"], live["correct"], live["trials"]) == ("Live decisions", 10, 11)
    assert "Not scored: 1 rejected trial." in Page().text
    (copy := Path("moved/sub-01/ses-1/eeg/model.json")).parent.mkdir(parents=True)
    copy.write_bytes(model_file.read_bytes())
    titles = [score["title"] for score in cli("report", path, "--json").json["scores"]]
    assert titles == ["Cross-validation", "New recordings", "Live decisions"]


def test_a_starter_has_no_score_and_its_rest_is_no_problem(cli, quick):
    path = write_xdf("rest.xdf", imagery(12)[0])
    assert cli("train", path, "--pipeline", "starter", "--out", "m.json").status == 0
    result = cli("report", path, "m.json", "--json").json
    assert (result["scores"], result["problems"], answered(result)[:2]) == ([], [], ["Not tested", "Not known"])


def result_of(right, trials, classes=("left", "right"), **more):
    labels = np.arange(trials) % len(classes)
    decoded = np.where(np.arange(trials) < right, labels, (labels + 1) % len(classes))
    return Result("Test", "method", score(labels, np.eye(len(classes))[decoded], list(classes)), **more)


@pytest.mark.parametrize(
    ("results", "right", "expected"),
    [
        ([result_of(36, 40), result_of(18, 20)], 0.6, ("Yes", "Yes")),
        ([result_of(36, 40), result_of(18, 20)], 0.1, ("Yes", "Not yet")),
        ([result_of(36, 40), result_of(1, 3)], None, ("Yes", "Not known")),
        ([result_of(36, 40), result_of(11, 20)], 0.6, ("In part", "Not today")),
        ([result_of(36, 40, of_other_recordings=True), result_of(11, 20)], 0.6, ("No", "Not today")),
        ([result_of(36, 40, of_other_recordings=True)], None, ("Not tested", "Not known")),
        ([result_of(21, 40)], None, ("No", "Not yet")),
        ([result_of(3, 3)], None, ("Too few trials", "Not known")),
    ],
)
def test_the_latest_test_and_the_measured_control_decide(model_file, results, right, expected):
    control = right and Control(false_activations=1, rest_seconds=60, trials=40, right=right, wrong=0.02)
    model = load_model(model_file).model_copy(update={"control": control})
    worked = answers.did_it_work(model, results, None)
    assert (worked.word, answers.may_drive(model, worked, False).word) == expected


def test_a_bar_passes_the_chance_mark_just_where_the_words_say_so():
    dice, labels, seen = np.random.default_rng(0), (np.arange(300) % 6 == 0).astype(int), set()
    for strength in np.linspace(0, 0.6, 30):
        target = 1 / (1 + np.exp(3 - dice.normal(strength * labels)))
        scores = score(labels, np.column_stack([1 - target, target]), ["nontarget", "target"], by_rank=True)
        measure = measure_of(scores)
        assert (measure.value >= measure.chance_bound) == ("better than chance" in scores.verdict)
        assert f"width: {scores.auc:.1%}" in "".join(scores_section.section([Result("T", "m", scores)], []))
        seen.add(measure.above_chance)
    assert seen == {True, False}
