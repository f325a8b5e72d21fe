"""A bad electrode must give no command, and must be named."""

import json
from pathlib import Path

import numpy as np
import pytest

from lslsuite import Decoder, load_model, read_recording
from outlets.sim import Sim
from support import machines, peers
from support.chunking import chunks
from support.faults import FAULTS, all_weak, bridged, dead, drying, loud, swapped, weak
from support.processes import until
from support.recordings import acted, write_xdf

NAMED = {
    dead: "almost no signal on C3; check",
    weak: "a weak signal on C3; reseat",
    all_weak: "under half as large",
    loud: "a noisy signal on C3",
    bridged: "the same signal on C3 and C1",
    swapped: "C3 and C4 seem swapped",
    drying: "strong mains on C3",
}


@pytest.fixture(scope="module")
def resting():
    return acted([("start", 58)], channels="motor")[0]


def decisions(model, eeg, spoil, span=slice(None), size=100_000, **settings):
    """Each decision's time from the start, and why it was rejected."""
    data, decoder = eeg.values.astype(float), Decoder(model, 0.25, gate="off", **settings)
    spoil(data[span], eeg.labels, eeg.rate)
    return [(d.stamp - 1000, d.rejected) for chunk in chunks(size, data, eeg.stamps) for d in decoder.process(*chunk)]


def between(found, start, end):
    return {why for time, why in found if start <= time < end}


@pytest.mark.parametrize("spoil", NAMED)
def test_a_fault_is_named_for_as_long_as_it_lasts(model_file, resting, spoil):
    found = decisions(load_model(model_file), resting, spoil, slice(10 * 128, 40 * 128))
    assert between(found, 0, 10) == between(found, 46, 60) == {None}
    assert None not in between(found, 10.75 if spoil is dead else 15, 40)
    assert any(NAMED[spoil] in why for why in between(found, 15, 40))


@pytest.mark.parametrize("spoil", [dead, weak, all_weak])
def test_a_model_without_levels_still_notices_lost_power(model_file, resting, spoil):
    old = load_model(model_file).model_copy(update={"levels": None})
    found = decisions(old, resting, spoil, slice(30 * 128, None))
    assert between(found, 0, 30) == {None} and None not in between(found, 32, 60)
    if spoil is not weak:
        assert None not in between(decisions(old, resting, spoil), 2, 60)


def test_chunks_and_an_unknown_unit_change_no_verdict(model_file, resting):
    def weak_in_volts(data, labels, rate):
        weak(data[1000:], labels, rate)
        data *= 1e-6

    model = load_model(model_file)
    expected = decisions(model, resting, weak, slice(1000, None))
    assert decisions(model, resting, weak_in_volts, size=7, unit_known=False) == expected
    assert between(decisions(model, resting, weak, level_check=False), 0, 60) == {None}


def test_a_dead_electrode_gives_no_command_from_a_file_and_evaluate_says_why(cli, model_file):
    eeg, cues = acted([("104", 2), ("10", 1)] * 5, channels="motor")
    dead(eeg.values, eeg.labels, eeg.rate)
    path = write_xdf("a.xdf", eeg, cues)
    assert len(cli("decode", model_file, "--file", path, "--no-level-check", "--json").json["commands"]) > 10
    checked = cli("decode", model_file, "--file", path, "--json")
    assert checked.json["commands"] == [] and NAMED[dead] in checked.err
    evaluated = cli("evaluate", model_file, path, "--json")
    assert evaluated.json["gate"]["reasons"]["a bad electrode"] == 5 and NAMED[dead] in evaluated.err


def test_live_a_dead_electrode_stops_the_commands(launch, model_file):
    person, broken = Sim(channels="motor", strength=0.8, blinks=0).participant(), []

    def make(indices):
        person.see("103")
        data = person.generate(len(indices))
        if broken:
            data[:, person.labels.index("C3")] = np.random.default_rng(indices[0]).normal(size=len(data))
        return data

    with peers.Feeder(peers.source("cap", "EEG", list(person.labels), 128, unit="microvolts"), make):
        decoder = launch("decode", model_file)
        commands, given = peers.Tap("decoder", "Commands").wait(2), peers.Tap("decoder", "Decisions")
        broken.append(machines.now())
        decoder.says(NAMED[dead])
        until(lambda: given.values and given.stamps[-1] > broken[0] + 3)
        assert commands.values and commands.stamps[-1] < broken[0] + 0.8


def test_real_eeg_passes_and_the_same_with_faults_does_not(cli, data):
    runs = [data / "eegmmidb" / f"S002R{run:02d}.edf" for run in (4, 1)]
    flags = ("--events", "T1=left,T2=right", "--pipeline", "csp-lda", "--out", "m")
    assert cli("train", runs[0], *flags).status == 0
    model, eeg = load_model("m"), read_recording(runs[1]).eeg()

    def rejected(spoil):
        values = eeg.data[: 15 * 160].astype(float)
        spoil(values, eeg.labels, eeg.rate)
        return [bool(d.rejected) for d in Decoder(model, 1, gate="off").process(values, eeg.stamps[: len(values)])]

    assert not any(rejected(lambda *_: None))
    assert [name for name, spoil in FAULTS.items() if not all(rejected(spoil)[1:])] == []


def test_levels_that_do_not_fit_are_refused(cli, model_file):
    content = json.loads(model_file.read_text())
    content["levels"]["low"].pop()
    Path("m").write_text(json.dumps(content))
    assert cli("decode", "m").refused("damaged", "levels")
