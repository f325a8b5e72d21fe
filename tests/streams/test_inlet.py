import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import numpy as np
import psutil
import pytest

from lslsuite import Context, UserError
from lslsuite.apps.stopping import Lifeline, Stop
from lslsuite.streams import discovery
from lslsuite.streams.connection import Connection, LostSource
from lslsuite.streams.status import Status
from support import hosts, peers
from support.processes import posix_only, until


@contextmanager
def app():
    """A context as an app gets it, and what it says."""
    said = []
    context = Context(Status("test", "test", "id", {}, said.append), Stop(), Lifeline())
    try:
        yield context, said
    finally:
        context.close("stopped")


def pull_until_said(inlet, said, text):
    until(lambda: (inlet.pull(0.02), any(text in line for line in said))[1], lambda: f"{text!r} in {said}")


def test_a_missing_stream_is_explained():
    outlets = peers.source("Emotiv EPOC"), peers.marker_source("cues")
    with app() as (context, _):
        with pytest.raises(UserError, match=r"named 'Emotiv EPOK' was found; did you mean 'Emotiv EPOC'\?.*--lan"):
            context.inlet("EEG", "Emotiv EPOK", wait=2)
        with pytest.raises(UserError, match="another kind of stream"):
            context.inlet("EEG", "cues", wait=2)
    assert not any(outlet.have_consumers() for outlet in outlets)


def test_two_matches_are_refused():
    twins = peers.source("twin"), peers.source("twin")
    with app() as (context, _), pytest.raises(UserError, match="more than one EEG stream named 'twin'"):
        context.inlet("EEG", "twin")
    assert not any(twin.have_consumers() for twin in twins)


def test_a_stall_a_twin_a_death_and_a_restart_are_each_named():
    with app() as (context, said):
        with peers.Feeder(peers.source("eeg", source_id="same")) as feeder:
            inlet = context.inlet("EEG", "eeg")
            first = until(inlet.pull).source
            feeder.paused = True
            pull_until_said(inlet, said, "stalled")
            feeder.paused = False
            twin = peers.source("eeg", source_id="same")
            pull_until_said(inlet, said, "keeping to the first")
            assert until(inlet.pull).source is first
            assert not twin.have_consumers()
            del twin
        pull_until_said(inlet, said, "is gone")
        with peers.Feeder(peers.source("eeg", rate=250, source_id="same")):
            assert until(inlet.pull).source.rate == 250
            pull_until_said(inlet, said, "restarted")
            assert peers.status_of("test").heartbeat(lambda beat: not beat["faults"])["counters"]["restarts"] >= 1


@posix_only
def test_a_frozen_source_is_named(launch):
    sim = launch("outlet", "sim").says("publishing")
    with app() as (context, said):
        inlet = context.inlet("EEG", "sim")
        sim.popen.send_signal(signal.SIGSTOP)
        pull_until_said(inlet, said, "does not answer")
        sim.popen.send_signal(signal.SIGCONT)
        assert until(inlet.pull).source.name == "sim"


def test_stamps_from_another_clock_arrive_on_ours(launch):
    hosts.require_namespaces()
    launch("outlet", "sim", prefix=("unshare", "--time", "--monotonic=5000", "--fork")).says("publishing")
    raw = peers.Tap("sim", "EEG")
    with app() as (context, _):
        stamps = until(context.inlet("EEG", "sim").pull).stamps
    until(lambda: raw.values and raw.stamps[-1] > stamps[-1] + 5001)
    assert np.abs(raw.stamps - 5000 - stamps[-1]).min() < 0.003
    assert abs(context.clock() - stamps[-1]) < 100


def test_outlets_keep_to_their_contracts():
    with app() as (context, _):
        eeg = context.eeg_outlet("e", ["C3", "C4"], 250)
        commands = context.commands_outlet("c")
        context.decisions_outlet("d", ["left", "right"])
        context.markers_outlet("m")
        pairs = ("e", "EEG"), ("d", "Decisions"), ("m", "Markers"), ("c", "Commands"), ("test-status", "Status")
        infos = [peers.Tap(*pair).info for pair in pairs]
        assert [(i.nominal_srate(), i.channel_format(), i.channel_count()) for i in infos] == [
            (250, 1, 2), (0, 1, 2), (0, 3, 1), (0, 3, 1), (0, 3, 1)
        ]  # fmt: skip
        assert (infos[0].get_channel_labels(), infos[0].get_channel_units()) == (["C3", "C4"], ["microvolts"] * 2)
        assert "<can_drop_samples>true" in infos[0].as_xml()
        assert infos[1].get_channel_labels() == ["left", "right"]
        with pytest.raises(ValueError, match="not one of the commands"):
            commands.push("jump")
        with pytest.raises(ValueError, match="one stamp a sample"):
            eeg.push(np.zeros((3, 2)), [1.0])


def test_a_restarted_outlet_keeps_its_source_id():
    from lslsuite.streams.outlets import TextOutlet

    with closing(TextOutlet("a")) as first, closing(TextOutlet("a")) as again, closing(TextOutlet("b")) as other:
        assert first.description.source_id == again.description.source_id != other.description.source_id


def test_streams_lists_what_runs(cli):
    outlets = peers.source("twin", channels=["C3", "C4"]), peers.source("twin"), peers.marker_source("cues")
    listed = cli("streams", "--json").json["streams"]
    assert [(s["name"], s["ambiguous"]) for s in listed] == [("cues", False), ("twin", True), ("twin", True)]
    assert ["C3", "C4"] in [stream["labels"] for stream in listed]
    assert not any(outlet.have_consumers() for outlet in outlets)


def test_what_a_waiting_pull_has_taken_survives_the_end_of_its_source():
    outlet = peers.source("brief")
    scan = until(lambda: (found := discovery.scan()).streams and found)
    connection = Connection(scan.handles[scan.streams[0].uid])
    assert outlet.wait_for_consumers(10)
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(connection.pull, 60, least=1000)
        outlet.push_chunk(np.ones((7, 2)))
        assert connection.clock_offset(30) is not None  # By then the samples have arrived.
        del outlet
        assert waiting.result().values.tolist() == [[1, 1]] * 7
    with pytest.raises(LostSource):
        connection.pull(1)


def test_a_chunk_larger_than_the_buffers_arrives_whole():
    values = np.arange(20_000, dtype=np.float32).reshape(-1, 2)
    with app() as (context, _):
        outlet, parts = context.eeg_outlet("e", ["a", "b"], 1000), []
        inlet = context.inlet("EEG", "e")
        outlet.push(values, 1 + np.arange(10_000))
        until(lambda: (parts.append(inlet.pull(0.1)), sum(len(p.stamps) for p in parts if p) == 10_000)[1])
    np.testing.assert_array_equal(np.concatenate([part.values for part in parts if part]), values)


def test_searching_again_and_again_leaks_nothing():
    outlet = peers.source("named at length " * 10)
    scan = until(lambda: (found := discovery.scan()).streams and found)
    handle, process = scan.handles[outlet.get_info().uid()], psutil.Process()
    before = process.memory_info().rss
    assert all(discovery.outline(handle).channel_count == 2 for _ in range(30_000))
    assert process.memory_info().rss - before < 5e6
