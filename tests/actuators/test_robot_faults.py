"""Each way in which the chain can fail while the wheels turn."""

import signal
import sys
import time
from contextlib import closing

import numpy as np

from support import firmware, machines, peers
from support.machines import LIMIT, events, now
from support.processes import posix_only, until

pytestmark = posix_only

IMAGINING = """
import time
from outlets.sim import Sim
from lslsuite.simulation.head import CAPS
from support import peers
person = Sim(channels="motor", strength=0.8, blinks=0).participant()
outlet = peers.source("eeg", "EEG", list(CAPS["motor"]), 128, unit="microvolts", simulated=True)
with peers.Feeder(outlet, lambda indices: (person.see("103"), person.generate(len(indices)))[1]):
    time.sleep(300)
"""


def test_the_wheels_stop_when_the_decoder_freezes_or_dies_or_the_eeg_dies(
    launch, robot, wheels, model_file, monkeypatch, request
):
    monkeypatch.setenv("PYTHONPATH", str(request.config.rootpath / "tests"))
    eeg = launch.program(sys.executable, "-c", IMAGINING)
    decode = ("decode", model_file, "--stream", "eeg", "--commands", "left=forward")
    decoder = launch(*decode).says("decoding")
    robot("--armed", "--source-timeout", 300, stream="decoder")

    def measure(name, fail):
        wheels.moves()
        failed_at = now()
        fail()
        assert machines.timed(name, wheels.stopped_after(failed_at)) < LIMIT

    measure("decoder frozen", lambda: decoder.popen.send_signal(signal.SIGSTOP))
    decoder.popen.send_signal(signal.SIGCONT)
    measure("decoder killed", decoder.kill)
    decoder = launch(*decode)

    def kill_eeg_behind_a_backlog():
        decoder.popen.send_signal(signal.SIGSTOP)
        wheels.stopped_after(now(), quiet=0.2)
        eeg.kill()
        time.sleep(0.6)
        decoder.popen.send_signal(signal.SIGCONT)

    measure("EEG killed", eeg.kill)
    eeg = launch.program(sys.executable, "-c", IMAGINING)
    measure("queued EEG", kill_eeg_behind_a_backlog)


def test_a_flood_of_stale_future_replayed_and_junk_commands_moves_nothing(robot, wheels, sender):
    process, status = robot("--armed"), peers.status_of("robot")
    sender.send("forward")
    wheels.moves()
    sender.outlet.push_sample(["forward"], began := now())
    junk = ["forward", "backward", "left", "right", "forward", "", "FORWARD", "\x1b[2J", "x" * 1000, "arm"]
    while now() < began + 1.0:
        stamps = [now() - 0.6, now() + 60, time.time(), np.nan, began, *[now()] * 5]
        sender.outlet.push_chunk([[word] for word in junk * 100], stamps * 100)
        time.sleep(0.01)
    assert machines.timed("flood", wheels.stopped_after(began)) < LIMIT
    reasons = {"stale", "future", "superseded", "unknown"}
    until(lambda: {event["reason"] for event in events(status, "refused")} >= reasons, "each refusal")
    assert sum(event["count"] for event in events(status, "refused")) > 10 * len(status.texts)
    assert [(event["command"], event["reason"]) for event in events(status, "halted")] == [("forward", "silence")]
    assert "\x1b" not in process.log and len(process.log.splitlines()) < 10


def test_commands_that_queued_for_a_frozen_actuator_never_run(robot, wheels, sender):
    process = robot("--armed")
    sender.repeat = "forward"
    wheels.moves()
    process.popen.send_signal(signal.SIGSTOP)
    time.sleep(0.5)
    sender.repeat = None
    time.sleep(0.7)
    resumed_at = now()
    process.popen.send_signal(signal.SIGCONT)
    wheels.stopped_after(resumed_at)
    # It may have been frozen in the middle of one update.
    assert {row[1:] for row in wheels.speeds(resumed_at)[1:]} == {(0, 0)}

    process.popen.send_signal(signal.SIGSTOP)
    sender.repeat = "forward"
    time.sleep(2.1)
    process.popen.send_signal(signal.SIGCONT)
    assert wheels.stays_still()
    process.says("may have missed an emergency stop")


def test_the_bridge_goes_to_neutral_when_the_actuator_is_killed(launch, sender):
    """Timed on the board's clock, because a busy PC holds the simulator up."""
    with firmware.live("bridge") as uno, machines.terminal() as (stdin, type_keys):
        flags = ("--stream", "commands", "--driver", "bridge", "--port", uno.port, "--turn", 1)
        process = launch("actuator", "robot", *flags, stdin=stdin).says("listening to")
        sender.repeat = "left"
        until(lambda: type_keys("arm\n") and uno.pulses(10).widths[-1] > 1640, "full speed")
        process.kill()
        until(lambda: uno.pulses(9).at[-1] > uno.received_at[-1] + 1.5)
    for pin, full_speed in ((9, 1350), (10, 1650)):
        pulses = uno.pulses(pin)
        last = np.flatnonzero(abs(pulses.widths - 1500) > 15)[-1]
        assert abs(pulses.widths[last] - full_speed) < 15
        assert machines.timed("actuator killed", pulses.at[last + 1] - uno.received_at[-1]) < LIMIT


def test_a_second_stream_of_the_same_name_is_never_obeyed(robot, wheels, sender):
    process = robot("--armed")
    sender.repeat = "forward"
    wheels.moves()
    with closing(machines.Sender()) as twin:
        twin.repeat = "backward"
        process.says("refusing all commands while a second stream")
        assert wheels.stays_still()
        sender.close()
        process.says("disarmed: another program's")
        assert wheels.stays_still()
    assert min(left for _, left, _ in wheels.speeds()) == 0


def test_a_broken_link_disarms_and_the_port_is_opened_again(robot, wheels, sender):
    process = robot("--armed")
    sender.repeat = "forward"
    wheels.moves()
    wheels.close()
    process.says("disarmed: the link to")
    wheels.data, wheels.times = b"", []
    wheels.plug()
    assert wheels.stays_still()
    assert {row[1:] for row in wheels.speeds()} == {(0, 0)}
