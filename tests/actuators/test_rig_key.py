"""With a rig's key, only the rig's own commands move anything."""

import sys
from dataclasses import replace
from pathlib import Path

import pytest

from lslsuite.actuators.guard import Command
from lslsuite.actuators.verifier import Verifier
from lslsuite.contracts.signatures import Proof, RigKey
from lslsuite.runner.session_file import load_session
from support import hosts
from support.neighbours import commands_stream
from support.processes import ROOT, until

KEY, STREAM = RigKey(bytes(32)), commands_stream(model="a")


class Receiver:
    def __init__(self):
        self.now, self.challenges = 100.0, []
        self.verifier = Verifier(KEY, self.challenges.append)
        self.verifier.process([], STREAM, 0, self.now)

    def proof(self, word="left", key=KEY, stream=STREAM):
        return key.sign(stream, Proof(word, self.now, ["0" * 24, self.challenges[-1]]))

    def accepts(self, proof, word="left", stamp=None, clock_offset=0.0):
        self.verifier.offer(proof)
        command = Command(word, self.now if stamp is None else stamp)
        settled = self.verifier.process([command], STREAM, clock_offset, self.now)
        self.now += 0.11
        (command,) = settled + self.verifier.process([], STREAM, clock_offset, self.now)
        return command.signed


def test_a_proof_counts_once_and_a_stop_needs_none():
    receiver = Receiver()
    proof, stamp = receiver.proof(), receiver.now
    assert receiver.accepts(proof)
    assert not receiver.accepts(proof, stamp=stamp)
    assert receiver.accepts("", "stop")


def test_a_command_waits_for_a_proof_that_is_a_little_later():
    receiver = Receiver()
    assert receiver.verifier.process([Command("left", 100.0)], STREAM, 0, 100.0) == []
    receiver.verifier.offer(receiver.proof())
    assert receiver.verifier.process([], STREAM, 0, 100.02) == [Command("left", 100.0)]


def test_no_other_key_stream_header_word_or_stamp_passes():
    receiver = Receiver()
    assert not receiver.accepts(receiver.proof(key=RigKey(b"another")))
    for stream in (replace(STREAM, name="other"), replace(STREAM, uid="2"), commands_stream(model="b")):
        assert not receiver.accepts(receiver.proof(stream=stream))
    assert not receiver.accepts(receiver.proof(), "right")
    assert not receiver.accepts(receiver.proof("forward"), "forward", stamp=receiver.now + 0.05)


def test_no_change_of_one_character_passes():
    for place in range(len(Receiver().proof())):
        for other in "1 é":
            receiver = Receiver()
            proof = receiver.proof()
            altered = proof[:place] + other + proof[place + 1 :]
            assert receiver.accepts(altered) == (altered == proof)


def test_a_recorded_proof_is_worthless_later_and_after_a_restart_whatever_the_clock_says():
    receiver = Receiver()
    proof = receiver.proof()
    assert not Receiver().accepts(proof)
    receiver.now += 1.1
    assert not receiver.accepts(proof, clock_offset=1.1)


def test_the_key_is_made_once_and_never_shown(cli):
    made = cli("key", "rig.key")
    secret = Path("rig.key").read_text().split()[-1]
    assert sys.platform == "win32" or Path("rig.key").stat().st_mode & 0o077 == 0
    assert cli("key", "rig.key").refused("rig.key") and secret in Path("rig.key").read_text()
    Path("cut.key").write_text(Path("rig.key").read_text()[:-5])
    flags = ("actuator", "robot", "--stream", "x", "--rig-key")
    pasted, cut = cli(*flags, secret), cli(*flags, "cut.key")
    assert pasted.refused("never the key itself") and cut.refused("not a whole rig key")
    assert cli(*flags, "lost.key").refused("lslsuite key")
    assert secret[:20] not in made.out + made.err + pasted.err + cut.err


def test_a_key_of_version_1_opens_and_a_session_file_names_it_from_its_own_folder():
    Path("lab").mkdir()
    Path("lab/rig.key").write_text(f"lslsuite rig key, version 1\r\n{'0' * 64}\r\n", encoding="utf-16")
    Path("lab/s.toml").write_text("rig_key = 'rig.key'\nstreams = ['x']\n[[stage]]\nkind = 'feedback'\nseconds = 1")
    assert load_session(Path("lab/s.toml")).header.rig_key == Path("lab/rig.key")


@pytest.mark.long
def test_across_pcs_an_unsigned_altered_or_replayed_command_moves_nothing(launch, cli, wheels, tmp_path):
    assert cli("key", "rig.key").status == 0
    script = ROOT / "tests" / "support" / "signed_sender.py"
    with hosts.lab(tmp_path, (0, 5000)) as (room, desk):
        flags = ("--stream", "commands", "--driver", "sabertooth", "--port", wheels.port, "--armed", "--wait", 90)
        flags += ("--source-timeout", 300, "--peer", desk.address, "--json")
        robot = launch("actuator", "robot", *flags, "--rig-key", "rig.key", prefix=room.prefix)
        Path("order").write_text("signed")
        launch.program(*desk.prefix, sys.executable, script, "--rig-key", "rig.key", "--peer", room.address)
        assert wheels.moves()[0][1] > 0
        for forgery in ("unsigned", "altered", "replayed"):
            Path("order").write_text(forgery)
            until(Path(f"sent-{forgery}").exists, f"{forgery} commands")
            assert wheels.stays_still()
        Path("order").write_text("signed")
        wheels.moves()
        assert robot.stop().json["refused_unsigned"] >= 15
        assert min(left for _, left, _ in wheels.speeds()) == 0
        assert "without a key" not in robot.log and Path("rig.key").read_text().split()[-1] not in robot.log

        launch("actuator", "robot", *flags, prefix=room.prefix).says("searches the network without a key")
        assert wheels.moves()[0][1] > 0, "a consumer without the key still reads the commands"
