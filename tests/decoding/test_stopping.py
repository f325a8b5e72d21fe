"""A command ends soon after its task does, although the task stays in the window."""

import numpy as np

from lslsuite import Decoder, load_model
from lslsuite.decoding.online.command_rule import CommandRule
from lslsuite.decoding.online.commander import Commander
from support.chunking import chunks
from support.recordings import acted, write_xdf

PERSON = {"channels": "motor", "strength": 0.6, "blinks": 0}


def test_the_newest_second_ends_a_command_sooner_starts_none_later_and_ignores_the_chunking(cli):
    script = [step for cue in ("103", "104") * 8 for step in ((cue, 4), ("10", 1))]
    assert cli("train", write_xdf("a.xdf", *acted(script, **PERSON)), "--out", "m").status == 0
    model, (eeg, _) = load_model("m"), acted([("start", 8), ("103", 5), ("10", 8)], **PERSON)

    def commands(size, **rule):
        decoder = Decoder(model)
        commander = Commander(decoder, ["left", None], CommandRule(margin=0, **rule))
        decisions = (made for chunk in chunks(size, eeg.values, eeg.stamps) for made in decoder.process(*chunk))
        return np.array([decision.stamp - 1010 for decision in decisions if commander.process(decision)])

    usual, slow = commands(7), commands(7, recent=0)
    assert usual.tolist() == commands(100_000).tolist()
    assert usual[0] == slow[0]
    assert 5 < usual[-1] < slow[-1] - 0.3
    assert np.diff(usual).max() < 0.5
