from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings, strategies as st

from lslsuite import UserError
from lslsuite.runner.session_file import built_in_sessions, load_session

DEMO = built_in_sessions()["demo"].read_text(encoding="utf-8").replace("simulated.window", "window")


@pytest.mark.parametrize("name", built_in_sessions())
def test_a_built_in_session_is_listed_and_can_be_copied_out_once(cli, name):
    assert name in cli("sessions").out
    assert cli("sessions", name, "--json").json == {"file": f"{name}.toml"}
    assert (
        cli("run", f"{name}.toml", "--check", "--json").json["stages"]
        == cli("run", name, "--check", "--json").json["stages"]
    )
    assert cli("sessions", name).refused("exists")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("trials = 16", "trails = 16", "[apps.cues] trails: unknown key; did you mean 'trials'?"),
        ("trials = 16", "trials = 'many'", "[apps.cues] trials: input should be a valid integer"),
        ("trials = 16", "trials = true", "[apps.cues] trials: true or false"),
        ("trials = 16", "trials = ", "line 18"),
        ("simulated.subject =", "subjet =", "subjet: unknown key; did you mean 'subject'?"),
        ('subject = "sim"', 'subject = "../up"', "subject: '../up'"),
        ("version = 1", "version = 2", "version: 2 is unknown"),
        ("[[stage]]", "[[stages]]", "did you mean 'stage'?"),
        ('"outlet sim"', '"outlet sin"', "[apps.eeg] run: no outlet is called 'sin'; did you mean 'sim'?"),
        ('"outlet sim"', '"rm -rf /"', "[apps.eeg] run: no app is called"),
        ('run = "outlet sim"', "", "[apps.eeg] run: required"),
        ("strength = 0.8", "channels = 'epok'", "[apps.eeg] channels: 'epok' is neither"),
        ('kind = "train"', 'kind = "trian"', "[[stage]] 2 kind: 'trian' is not allowed; did you mean 'train'?"),
        ('kind = "train"', 'knd = "train"', "[[stage]] 2 knd: unknown key; did you mean 'kind'?"),
        ("window = [0.3, 1.6]", "windw = [0.3, 1.6]", "[[stage]] 2 windw: unknown key; did you mean 'window'?"),
        ("window = [0.3, 1.6]", "window = [0.3]", "[[stage]] 2 window"),
        ("window = [0.3, 1.6]", "pipeline = 'rieman'", "did you mean 'riemann'?"),
        ("window = [0.3, 1.6]", "files = ['old.xdf']", "[[stage]] 2 files: old.xdf does not exist"),
        ("window = [0.3, 1.6]", 'files = ["C:\\new.xdf"]', "single quotes"),
        ("window = [0.3, 1.6]", 'files = ["C:\\Users"]', "single quotes"),
        ('["eeg", "cues"]', '["eeg", "cue"]', "[[stage]] 1 apps: there is no [apps.cue]; did you mean 'cues'?"),
        ('["eeg", "cues"]', '["eeg"]', "[[stage]] 1 until: say what ends the stage"),
        ('["eeg", "cues"]', '["cues", "decoder"]', "[apps.decoder] model: required"),
        ('kind = "calibrate"', 'kind = "feedback"', "[[stage]] 2 files: required"),
    ],
)
def test_an_error_names_the_file_and_the_key(cli, old, new, message):
    assert old in DEMO
    Path("my.toml").write_text(DEMO.replace(old, new))
    assert cli("run", "my.toml").refused("my.toml: ", message)
    assert not Path("recordings").exists()


def test_an_unknown_session_gets_a_suggestion(cli):
    assert cli("run", "motor-imagry").refused("did you mean 'motor-imagery'?")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_files_from_windows_editors_are_read(encoding):
    Path("a.toml").write_text(DEMO.replace("demo-eeg", "señal"), encoding=encoding, newline="\r\n")
    assert load_session(Path("a.toml")).apps["eeg"].settings.name == "señal"


def test_a_legacy_code_page_is_not_guessed(cli):
    Path("a.toml").write_text(DEMO.replace("demo-eeg", "señal"), encoding="cp1252")
    assert cli("run", "a.toml").refused("line 8 is not UTF-8")


def test_paths_count_from_the_session_file():
    Path("study").mkdir()
    Path("study", "old.edf").touch()
    Path("study", "a.toml").write_text(
        "[apps.eeg]\nrun = 'outlet replay'\nfile = 'old.edf'\n"
        "[[stage]]\nkind = 'calibrate'\napps = 'eeg'\nuntil = 'eeg'"
    )
    assert load_session(Path("study", "a.toml")).apps["eeg"].settings.file == Path("study", "old.edf")


VALUES = [
    "1",
    "-1",
    "1.5",
    "inf",
    "true",
    "''",
    "'eeg'",
    "[]",
    "[1, 2]",
    "['a']",
    "[[]]",
    "{}",
    "{a = 1}",
    "2020-01-01",
]
KEYS = ["apps", "stage", "files", "model", "until", "name", "events", "channels", "run", "kind", "streams", "out"]


@settings(derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck), max_examples=300)
@given(st.integers(0, DEMO.count("\n") - 1), st.none() | st.sampled_from(KEYS), st.sampled_from(VALUES))
def test_any_value_anywhere_is_accepted_or_explained(number, key, value):
    lines = DEMO.splitlines()
    lines[number] = f"{key or lines[number].partition(' =')[0]} = {value}"
    Path("a.toml").write_text("\n".join(lines))
    try:
        assert load_session(Path("a.toml")).stages
    except UserError as error:
        assert str(error).startswith("a.toml: ")


def test_a_path_may_name_an_earlier_stage_only(cli):
    text = DEMO.replace('stream = "demo-eeg"', 'stream = "demo-eeg"\nmodel = "train"')
    Path("a.toml").write_text(text)
    assert load_session(Path("a.toml")).apps["decoder"].links == {"model": "train"}
    Path("a.toml").write_text(text.replace('["eeg", "cues"]', '["eeg", "cues", "decoder"]'))
    assert cli("run", "a.toml").refused("[apps.decoder] model: the stage 'train' must come before [[stage]] 1")
    Path("a.toml").write_text(DEMO.replace('kind = "train"', 'kind = "train"\nfrom = "calibrat"'))
    assert cli("run", "a.toml").refused("[[stage]] 2 from", "did you mean 'calibrate'?")


@pytest.mark.parametrize("run", ["preprocess", "outlet sim"])
def test_the_choice_among_eeg_streams_is_asked_for_before_anything_is_recorded(cli, run):
    text = DEMO.replace('["eeg", "cues"]', '["eeg", "b", "cues"]') + f"[apps.b]\nrun = '{run}'\nname = 'second'"
    for number, kind in ((2, "train"), (4, "report")):
        Path("a.toml").write_text(text)
        assert cli("run", "a.toml").refused(f"[[stage]] {number} stream: required", "'demo-eeg' or 'second'")
        text = text.replace(f'kind = "{kind}"', f'kind = "{kind}"\nstream = "second"')
    Path("a.toml").write_text(text)
    assert cli("run", "a.toml", "--check", "--json").json["valid"]


def test_two_apps_of_a_stage_may_not_share_a_name(cli):
    twin = "[apps.b]\nrun = 'outlet sim'\nname = 'demo-eeg'"
    Path("a.toml").write_text(DEMO.replace('["eeg", "cues"]', '["eeg", "b", "cues"]') + twin)
    assert cli("run", "a.toml").refused("[apps.b] name: [apps.eeg]", "give each its own")
