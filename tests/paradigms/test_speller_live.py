"""The speller as a process, with PsychoPy on a virtual screen."""

from pathlib import Path

import numpy as np
import pytest

from paradigms.speller import LIT
from support import machines, peers
from support.processes import until

TITLE = "lslsuite speller"


@pytest.mark.long
def test_a_person_sees_the_lit_row_and_writes_with_the_mouse_and_a_command(launch, display):
    commands = peers.marker_source("switch", "Commands")
    flags = ("--switch", "switch", "--layout", "alphabetical", "--step", 10, "--settle", 0, "--out", "text.txt")
    speller = launch("paradigm", "speller", *flags, "--auto-start", 0, "--wait", 90, "--json", env=display.env)
    markers = peers.Tap("speller", "Markers")

    def lit_size():
        rows, columns = np.nonzero((np.asarray(display.picture()) == list(bytes.fromhex(LIT[1:]))).all(axis=2))
        return (np.ptp(columns), np.ptp(rows)) if len(rows) else (0, 0)

    until(lambda: lit_size()[0] > 800 > 100 > lit_size()[1], "a lit row")
    commands.push_sample(["click"], machines.now() - 3)
    display.xdotool("mousemove", "--window", display.window(TITLE), "500", "350", "click", "1")
    until(lambda: 0 < lit_size()[0] < 150, "a lit key")
    commands.push_sample(["open"])
    commands.push_sample(["click"])
    until(lambda: Path("text.txt").read_text() == "A")
    display.press(TITLE, "Escape")
    assert speller.finish().json["text"] == "A"
    assert [text.split()[0] for text in markers.texts].count("select") == 1
