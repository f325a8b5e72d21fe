"""One command or none after each signal, and a switch that turns continuous control on and off."""

from contextlib import closing
from dataclasses import replace

import numpy as np

from lslsuite import Presenter
from lslsuite.contracts.description import Description
from lslsuite.streams.inlet import Samples
from outlets.sim import Sim
from paradigms.pace import Pace, PacedWindows
from support import machines, peers
from support.processes import until
from support.recordings import Stream, acted, write_xdf
from support.scripted import ScriptedDisplay

PERSON = {"channels": "motor", "strength": 0.8, "blinks": 0}


def given(cli, model_file, *streams, flags):
    path = write_xdf(f"{len(flags)}-{len(streams)}.xdf", *streams)
    return [
        (c["time"], c["word"]) for c in cli("decode", model_file, "--file", path, *flags, "--json").json["commands"]
    ]


def test_each_signal_gives_one_command_from_the_eeg_and_a_cancelled_one_none(cli, model_file):
    eeg, cues = acted([step for cue in ("103", "104", "104", "103") for step in ((cue, 3), ("10", 1))], **PERSON)
    tones = replace(cues, values=["go", "go", "go", "cancel", "done"], stamps=[1002, 1006, 1010, 1010.5, 1014])
    commands = given(cli, model_file, eeg, tones, flags=["--paced"])
    assert [word for _, word in commands] == ["left", "right"]
    assert all(1.1 < time - opened < 1.9 for (time, _), opened in zip(commands, (2, 6), strict=True))
    misleading = replace(cues, values=["104" if text == "103" else text for text in cues.values])
    paced = given(cli, model_file, eeg, misleading, flags=["--paced", "--markers", "cues"])
    assert [word for _, word in paced] == ["left", "right", "right", "left"]
    assert cli("decode", model_file, "--paced", "--patience", 1).refused("longer --patience")
    assert cli("decode", model_file, "--file", write_xdf("bare.xdf", eeg), "--paced").refused("no cue or tone")


def test_clicks_pace_the_commands_or_turn_them_on_and_off(cli, model_file):
    eeg, _ = acted([("103", 5)] * 4, **PERSON)
    clicks = Stream("blink", "Commands", ["click"] * 3, [1005, 1010, 1015])
    assert [word for _, word in given(cli, model_file, eeg, clicks, flags=["--switch", "blink", "--paced"])] == [
        "left"
    ] * 3
    commands = given(cli, model_file, eeg, clicks, flags=["--switch", "blink"])
    assert [round(time) for time, word in commands if word == "stop"] == [10]
    moving = np.array([time for time, word in commands if word == "left"])
    assert np.histogram(moving, [0, 5, 10, 15, 22])[0].astype(bool).tolist() == [False, True, False, True]


def test_live_a_lost_switch_turns_the_commands_off(launch, model_file):
    person = Sim(**PERSON).participant()
    outlet = peers.source("cap", "EEG", list(person.labels), 128, unit="microvolts")
    with peers.Feeder(outlet, lambda indices: (person.see("103"), person.generate(len(indices)))[1]):
        with closing(machines.Sender("blink")) as switch:
            decoder = launch("decode", model_file, "--switch", "blink", "--wait", 90).says("commands are off")
            commands = peers.Tap("decoder", "Commands")
            peers.Tap("decoder", "Decisions").wait(15)
            assert not commands.texts
            switch.send("click")
            until(lambda: "left" in commands.texts)
        decoder.says("commands are off", times=2)
        until(lambda: commands.texts[-1] == "stop")


def test_the_paradigm_sounds_opens_a_window_and_shows_the_command_or_that_there_was_none():
    display, sent, tones = ScriptedDisplay(), [], []
    waiting = [(2.0, "forward")]

    def pull():
        if waiting and display.time >= waiting[0][0]:
            time, word = waiting.pop()
            return Samples(np.array([[word]]), np.array([time]), Description("d", "Commands", 0, 1, "string"))
        return None

    presenter = Presenter(display, lambda text, stamp: sent.append((text, round(stamp, 1))), lambda: False)
    presenter.beep = lambda: tones.append(round(display.time))
    settings = Pace(trials=2, lead_in=0, rest=(1, 1))
    result = PacedWindows(settings, pull).perform(presenter, lambda instructions: None)
    assert (result["commands"], tones) == ({"forward": 1, "none": 1}, [0, 5])
    expected = ["go trial=1", "done trial=1 command=forward", "go trial=2", "done trial=2 command=none"]
    assert [text for text, _ in sent if text.startswith(("go", "done"))] == expected
    assert (display.shape(3, "command").angle, display.shape(11, "command").text) == (270, "No command")
