"""Every run names the stand-in's address: none may reach a real Cortex."""

import socket
from pathlib import Path

import numpy as np
import pylsl
import pytest

from lslsuite import load_model, read_recording
from outlets.sim import Sim
from support import peers
from support.boards import amplitude
from support.cortex import CLIENT, ENVIRONMENT, EPOC, INSIGHT, LICENCE, MOTION, SECRET, TOKEN, Cortex, headset
from support.processes import until
from support.recordings import WINDOW, Stream, imagery, write_xdf

SECRETS = (CLIENT, SECRET, LICENCE, TOKEN)


@pytest.fixture(autouse=True)
def _credentials(monkeypatch):
    for name, value in ENVIRONMENT.items():
        monkeypatch.setenv(name, value)


@pytest.mark.parametrize(
    ("id", "sensors", "rate"), [("EPOC-1", EPOC, 128), ("EPOCX-2", EPOC, 256), ("INSIGHT-3", INSIGHT, 128)]
)
def test_a_known_sine_arrives_within_one_percent(launch, id, sensors, rate):
    with Cortex(headset(id, sensors, rate)) as cortex:
        app = launch(*cortex.flags, "--json").says("publishing")
        eeg = peers.Tap("Emotiv EPOC", "EEG").wait(rate)
        values = np.array(eeg.values)
        assert 0 <= pylsl.local_clock() - eeg.stamps[-1] < 60, "the stamps are not on the LSL clock"
        assert app.stop().json["bad"] == 0
    assert (eeg.info.get_channel_labels(), eeg.info.nominal_srate()) == (sensors, rate)
    assert amplitude(values, np.arange(len(values)) / rate) == pytest.approx(20 + np.arange(len(sensors)), rel=0.01)
    assert np.percentile(np.diff(eeg.stamps) * rate, [10, 90]) == pytest.approx(1, abs=0.1), "the stamps bunch"
    assert cortex.methods == [
        "requestAccess",
        "authorize",
        "queryHeadsets",
        "createSession",
        "subscribe",
        "updateSession",
    ]


def test_the_whole_handshake_and_three_streams_with_no_credential_in_a_log_or_a_recording(launch):
    with Cortex() as cortex:
        cortex.hidden, cortex.contact = [headset(motion=64, status="discovered")], {"O1": 0}
        cortex.access, cortex.quota = 9, 0
        recorder = launch("record", "all.xdf").says("writing")
        app = launch(*cortex.flags, "--name", "h", "--json").says("approve the app").says("poor contact at O1;")
        taps = [peers.Tap("h", "EEG"), peers.Tap("h-quality", "Contact-Quality"), peers.Tap("h-motion", "Motion")]
        until(lambda: b"Contact-Quality" in Path("all.xdf").read_bytes())
        cortex.errors["createSession"] = -32999  # Its message quotes the token.
        cortex.hang_up()
        until(lambda: b"-32999" in Path("all.xdf").read_bytes(), "the fault in the recording")
        outcome = app.stop()
        assert recorder.stop().status == 0
    assert outcome.status == 0
    assert [r["params"]["debit"] for r in cortex.requests if r["method"] == "authorize"][:3] == [0, 1, 0]
    assert [r["params"]["command"] for r in cortex.requests if r["method"] == "controlDevice"] == ["refresh", "connect"]
    assert taps[1].info.get_channel_labels() == ["Battery", "Signal", *EPOC, "OVERALL", "BatteryPercent"]
    assert (taps[2].info.get_channel_labels(), taps[2].info.nominal_srate()) == (MOTION, 64)
    recording = read_recording("all.xdf")
    assert recording.eeg().labels == tuple(EPOC)
    everything = outcome.out + outcome.err + Path("all.xdf").read_text("latin-1")
    assert '"cortexToken": "***"' in outcome.err
    assert not [secret for secret in SECRETS if secret in everything]


def test_quality_and_motion_keep_their_values(launch):
    with Cortex(headset("INSIGHT-3", INSIGHT, motion=32)) as cortex:
        cortex.contact = {"Pz": 2}
        launch(*cortex.flags, "--name", "h")
        assert peers.Tap("h-quality", "Contact-Quality").wait(1).values[0] == [3, 1, 4, 4, 2, 4, 4, 90, 80]
        motion = peers.Tap("h-motion", "Motion").wait(32)
    assert motion.values[0] == list(range(10))
    assert np.median(np.diff(motion.stamps)) == pytest.approx(1 / 32, rel=0.1)


def test_interpolated_missing_and_malformed_samples_are_counted_and_left_as_gaps(launch):
    harm = []

    def tamper(number, message):
        row = message["eeg"]
        row[2] = number
        if not harm or number % 20:
            return [message]
        kind = harm.pop()
        if kind == "missing":
            return []
        rows = {"filled": [row[0], 2, *row[2:]], "short": row[:-4], "null": [*row[:3], None, *row[4:]]}
        return [{**message, "eeg": rows[kind]}] if kind in rows else [kind]

    with Cortex(headset(motion=32)) as cortex:
        cortex.tamper, cortex.errors = tamper, {"mot": -32016}
        app = launch(*cortex.flags, "--json").says("going on without Cortex's 'mot' stream")
        eeg = peers.Tap("Emotiv EPOC", "EEG").wait(1)
        harm += ["missing", "filled", "short", "null", '{"eeg": [1, ', "[]"]
        until(lambda: np.sum(np.diff(np.array(eeg.values)[:, 0]) == 2) == 6, "six gaps")
        result = app.stop().json
    assert (result["lost"], result["interpolated"], result["bad"]) == (6, 1, 4)
    steps = np.diff(np.array(eeg.values)[:, 0])  # Reading the values may bring more stamps.
    assert np.median(np.diff(eeg.stamps)[steps == 2]) > 1.5 / 128


def test_it_connects_again_after_every_kind_of_end_and_keeps_to_its_headset(launch):
    with Cortex(headset()) as cortex:
        app = launch(*cortex.flags, "--json")
        eeg = peers.Tap("Emotiv EPOC", "EEG").wait(1)
        cortex.headsets.insert(0, headset("INSIGHT-9", INSIGHT))
        cortex.warn(1, {"sessionId": "another app's"})
        cortex.warn(103, {"headsetId": "INSIGHT-9"})
        eeg.wait(len(eeg.values) + 64)
        assert cortex.methods.count("subscribe") == 1

        def fall_silent():
            cortex.tamper = lambda number, message: [message] if "unsubscribe" in cortex.methods else []

        ends = [cortex.hang_up, lambda: cortex.warn(1, {"sessionId": cortex.session}), lambda: cortex.warn(103)]
        for count, end in enumerate([*ends, fall_silent], 1):
            end()
            app.says("the device is back", count)
            back = pylsl.local_clock()
            until(lambda: eeg.values and eeg.stamps[-1] > back, "new samples")  # noqa: B023
        assert "nothing comes from EPOCPLUS" in app.log
        assert np.diff(eeg.stamps).min() > 0
        assert np.sum(np.diff(eeg.stamps) > 0.4) >= 4
        assert cortex.methods.count("createSession") == 4, "a silence has cost a session"

        cortex.errors["createSession"] = -32024
        cortex.hang_up()
        assert app.finish().refused("licence has expired")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"errors": {"eeg": -32016}}, ["the EEG stream", "-32016", "paid licence", "EmotivPRO's own LSL stream"]),
        ({"errors": {"authorize": -32002}}, ["-32002", "Developer API licence"]),
        ({"errors": {"authorize": -32027}}, ["-32027", "lacks Developer API access", "EmotivPRO's own LSL stream"]),
        ({"errors": {"authorize": -32021}}, ["EMOTIV_CLIENT_SECRET"]),
        ({"errors": {"requestAccess": -32033}}, ["log in"]),
        ({"errors": {"subscribe": -31234}}, ["-31234", "Cannot serve"]),
        ({"quota": 0}, ["-32019", "--debit"]),
        ({"access": 10}, ["rejected"]),
        ({"access": None}, ["not approved"]),
        ({"headsets": []}, ["switch it on"]),
        ({"headsets": [{"name": "no id"}]}, ["a form that"]),
        ({"headsets": [headset(link="usb cable")]}, ["USB cable"]),
        ({"headsets": [headset("EPOCX-1"), headset("EPOCX-2")]}, ["--headset", "EPOCX-1, EPOCX-2"]),
        ({"headsets": [headset(status="discovered")], "connect_warning": 102}, ["does not connect", "102"]),
    ],
)
def test_a_refusal_is_explained(cli, changes, words):
    with Cortex(headset()) as cortex:
        vars(cortex).update(changes)
        in_vain = changes in ({"access": None}, {"headsets": []})
        outcome = cli(*cortex.flags, "--debit", 0, "--wait", 0.3 if in_vain else 30)
    assert outcome.refused(*words)
    assert not [secret for secret in SECRETS if secret in outcome.err]


def test_credentials_go_only_to_a_verified_server(cli, monkeypatch):
    with Cortex(headset(), host="another.example") as cortex:
        assert cli(*cortex.flags).refused("not trusted", "mismatch")
    with Cortex(headset()) as trusted:
        assert cli(*trusted.flags[:4]).refused("not trusted", "--certificate")
        assert cli(*trusted.flags[:4], "--certificate", "missing.pem").refused("missing.pem")
        assert cli(*trusted.flags[:3], trusted.url.replace("wss", "ws")).refused("TLS")
        monkeypatch.delenv("EMOTIV_CLIENT_SECRET")
        assert cli(*trusted.flags).refused("EMOTIV_CLIENT_SECRET")
    assert cortex.requests == trusted.requests == []


def test_a_cortex_that_does_not_run_is_named(cli):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        assert cli("outlet", "emotiv", "--url", f"wss://127.0.0.1:{unheard.getsockname()[1]}").refused("start EMOTIV")


def test_the_stream_of_emotivpro_trains_and_decodes_as_it_is(launch, cli):
    labels = ["Timestamp", "Counter", "Interpolate", *EPOC, "HardwareMarker", "Markers"]

    def dress(numbers, data):
        zeros = np.zeros(len(numbers))
        return np.column_stack([1.7e9 + numbers / 128, numbers % 128, zeros, data + 4200, zeros, numbers % 300 == 0])

    eeg, cues = imagery(40, channels=",".join(EPOC))
    data = dress(np.arange(len(eeg.values)), eeg.values).astype(np.float32)
    write_xdf("a.xdf", Stream("EmotivDataStream-EEG", "EEG", data, eeg.stamps, 128, "float32", labels, ""), cues)
    assert cli("train", "a.xdf", "--out", "model.json", *WINDOW, "--json").json["above_chance"]
    assert set(load_model(Path("model.json")).channels) <= set(EPOC)

    person = Sim(channels=",".join(EPOC), strength=0.8).participant()
    means = []
    outlet = peers.source("EmotivDataStream-EEG", "EEG", labels, 128)
    cue = ["103"]
    with peers.Feeder(outlet, lambda numbers: (person.see(cue[0]), dress(numbers, person.generate(len(numbers))))[1]):
        launch("decode", "model.json", "--stream", "EmotivDataStream-EEG", "--name", "d", "--step", 0.125)
        decisions = peers.Tap("d", "Decisions")
        for cue[0] in ("103", "104"):
            begun = len(decisions.values)
            means.append(np.nanmean(decisions.wait(begun + 28).values[begun + 12 :], axis=0)[0])
    assert means[0] > means[1] + 0.3
