"""Profiles, flags and ports: all that is settled before the first sample."""

import errno
import re
from pathlib import Path
from types import SimpleNamespace

import pytest
import serial
from serial.tools.list_ports_common import ListPortInfo

import outlets.serial_board
from lslsuite.hardware import serial_ports
from lslsuite.runner.session_file import load_session
from outlets.serial_board.profile import Profile, built_in_boards, load_profile
from support.boards import BOARDS, Board
from support.processes import ROOT

SERIAL = ("outlet", "serial")


def plugged_in(monkeypatch, **serial_numbers):
    ports = [ListPortInfo(device, skip_link_detection=True) for device in serial_numbers]
    for port in ports:
        if number := serial_numbers[port.device]:
            port.description, port.vid, port.pid, port.serial_number = "Arduino Uno", 0x2341, 0x43, number
    monkeypatch.setattr(serial_ports.system_ports, "comports", lambda: ports)


def test_the_built_in_profiles_are_listed_and_copied_without_overwriting(cli):
    assert [board["name"] for board in cli(*SERIAL, "--list-boards", "--json").json["boards"]] == list(BOARDS)
    assert cli(*SERIAL, "--board", "alpha", "--copy-to", "mine.toml").status == 0
    assert load_profile(Path("mine.toml")) == load_profile(Path("alpha"))
    assert cli(*SERIAL, "--board", "uno", "--copy-to", "mine.toml").refused("mine.toml", "exists")


def test_the_manual_names_every_key_and_its_profiles_load():
    page = (ROOT / "docs" / "serial-boards.md").read_text(encoding="utf-8")
    assert [key for key in Profile.model_fields if f"`{key}`" not in page] == []
    examples = re.findall(r"^```toml\n(.*?)^```", page, re.DOTALL | re.MULTILINE)
    assert examples
    for text in examples:
        Path("example.toml").write_text(text, encoding="utf-8")
        profile = load_profile(Path("example.toml"))
        assert profile.baud >= profile.least_baud


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--port x", ["--board is required", "openeeg-p2"]),
        ("--board alpha", ["--port is required"]),
        ("--port x --board alhpa", ["did you mean 'alpha'"]),
        ("--port x --board gone.toml", ["cannot read gone.toml"]),
        ("--port x --board openeeg-p2 --baud 9600", ["too slow", "43520 baud", "57600"]),
        ("--port x --board multichannel --channels 128", ["too slow", "4000000"]),
        ("--port x --board arduino-text --rate 250", ["too slow", "19200"]),
        ("--port x --board openeeg-p2 --labels O1,O2", ["labels (2)", "channels (6)"]),
        ("--port x --board uno --channels 2 --labels O1,o1", ["differ"]),
        ("--port x --board uno --gain 1,2", ["one gain"]),
        ("--port x --board uno --gain 0", ["other than 0"]),
        ("--port x --board uno --gain nan", ["--gain"]),
        ("--port x --board uno --channels 5000", ["--channels"]),
    ],
)
def test_a_wrong_flag_is_named(cli, flags, words):
    assert cli(*SERIAL, *flags.split()).refused(*words)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("version = 1", "version = 2", ["upgrade"]),
        ("gain =", "gian =", ["gian", "did you mean 'gain'"]),
        ("rate = 261.7", "", ["rate: required"]),
        ("rate = 261.7", "rate = 261,7", ["not valid TOML", "line 4"]),
        ("gain = 8234", "gain = true", ["gain"]),
        ('"A5 5A"', '"A5 5"', ["sync", "hexadecimal"]),
        ('"A5 5A"', "0xA55A", ["sync", "quotes"]),
        ('sync = "A5 5A"', "", ["needs the bytes that begin it"]),
        ('"crc16"', '"crc-16"', ["did you mean 'crc16'"]),
        ("bits = 10", "bits = 24", ["do not fit"]),
        ("counter_bytes = 2", "counter_wrap = 9", ["counter_bytes"]),
        ('"binary"', '"text"', ['sync is for format = "binary"']),
        ("reset_seconds = 0", 'start = "\\u20AC"', ["start", "one byte"]),
    ],
)
def test_a_wrong_profile_is_named(cli, old, new, words):
    Path("mine.toml").write_text(built_in_boards()["alpha"].read_text().replace(old, new), encoding="utf-16")
    assert cli(*SERIAL, "--board", "mine.toml", "--port", "x").refused("mine.toml", *words)


def test_a_session_finds_built_in_profiles_and_those_beside_it():
    Path("lab").mkdir()
    Path("lab/mine.toml").write_bytes(built_in_boards()["uno"].read_bytes())
    app = "[apps.{0}]\nrun = 'outlet serial'\nname = '{0}'\nport = 'COM3'\nboard = '{1}'\n"
    apps = app.format("a", "alpha") + "gain = 100\n" + app.format("b", "mine.toml") + "channels = 2\ngain = [3, 4.5]\n"
    Path("lab/s.toml").write_text(apps + "[[stage]]\nkind = 'calibrate'\napps = ['a', 'b']\nseconds = 1\n")
    profiles = [app.settings.profile() for app in load_session(Path("lab/s.toml")).apps.values()]
    assert [(profile.rate, profile.gain) for profile in profiles] == [(261.7, (100,)), (250, (3, 4.5))]


def test_ports_are_listed_with_usb_first(cli, monkeypatch):
    plugged_in(monkeypatch, COM1=None, COM10="B", COM3="A")
    ports = cli("ports", "--json").json["ports"]
    assert [port["device"] for port in ports] == ["COM3", "COM10", "COM1"]
    assert ports[0] == {"device": "COM3", "description": "Arduino Uno", "usb_id": "2341:0043", "serial_number": "A"}
    assert cli(*SERIAL, "--board", "uno", "--port", "absent").refused("no serial port absent", "COM3 (Arduino Uno)")
    plugged_in(monkeypatch)
    assert "No serial port" in cli("ports").out


def test_a_busy_port_and_a_file_are_refused(cli):
    with Board(lambda number: b"", 1) as board, serial_ports.open_port(str(board.port), 9600):
        assert cli(*SERIAL, "--board", "uno", "--port", board.port).refused("in use", "serial monitor")
    Path("file").touch()
    assert cli(*SERIAL, "--board", "uno", "--port", "file").refused("not a working serial port")


def test_a_port_that_fails_while_it_is_set_up_is_one_line(cli, monkeypatch):
    termios = pytest.importorskip("termios")

    def fail(*arguments):
        raise termios.error(errno.EIO, "Input/output error")

    with Board(lambda number: b"", 1) as board:
        monkeypatch.setattr(termios, "tcsetattr", fail)
        assert cli(*SERIAL, "--board", "uno", "--port", board.port).refused("does not open", "Input/output error")


@pytest.mark.parametrize(
    ("platform", "error", "words"),
    [
        ("linux", (errno.EACCES, "could not open port"), "dialout"),
        ("darwin", (errno.EBUSY, "could not open port"), "in use"),
        ("win32", ("could not open port 'COM3': PermissionError(13, 'Zugriff verweigert', None, 5)",), "in use"),
        ("win32", ("could not open port 'COM3': FileNotFoundError(2, 'Not found.', None, 2)",), "no serial port"),
        ("win32", ("could not open port 'COM3': OSError(22, 'The semaphore timeout', None, 121)",), "Bluetooth"),
    ],
)
def test_each_system_s_error_gets_its_cure(platform, error, words):
    assert words in serial_ports.explain("COM3", serial.SerialException(*error), platform)


def test_a_usb_board_is_found_again_by_its_serial_number(monkeypatch):
    states = iter([{}, {"COM3": "another"}, {"COM3": "another", "COM4": "ours"}])
    feed = SimpleNamespace(await_device=lambda problem: plugged_in(monkeypatch, **next(states)) or True)
    monkeypatch.setattr(outlets.serial_board, "open_port", lambda device, *settings: device)
    assert outlets.serial_board._reconnect(feed, "COM3", "ours", 9600) == "COM4"
