import json
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import numpy as np

from support.recordings import WINDOW, Stream, imagery, write_xdf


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
    assert page.text.count("'eeg' stalled") == 1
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
