from pathlib import Path

import pytest
from hypothesis import given, settings, strategies as st

from lslsuite.cli.command import Command, read_arguments
from lslsuite.core.settings import Name, Settings, argument, option, to_arguments


class Example(Settings):
    files: list[Path] = argument(..., "files", metavar="FILE")
    name: Name = option("plain", "a name")
    stream: list[Name] = option([], "names")
    span: tuple[float, float] = option((0.0, 1.0), "a span")
    on: bool = option(True, "a switch that is on")
    off: bool = option(False, "a switch that is off")
    count: int | None = option(None, "a count")


names = st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1) | st.sampled_from(["--json", "-x", "a b"])
numbers = st.floats(-1e6, 1e6).map(lambda value: round(value, 9))


@settings(derandomize=True, deadline=None, database=None)
@given(
    st.builds(
        Example,
        files=st.lists(names.filter(lambda name: name != "--").map(Path), min_size=1, max_size=3),
        name=names.filter(lambda name: name != "--"),
        stream=st.lists(names.filter(lambda name: name != "--"), max_size=2),
        span=st.tuples(numbers, numbers),
        on=st.booleans(),
        off=st.booleans(),
        count=st.none() | st.integers(),
    )
)
def test_settings_survive_the_command_line_of_a_child(example):
    assert read_arguments(Command("example", Example, dict, list), to_arguments(example))[0] == example


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["trian"], "did you mean 'train'?"),
        (["outlet", "sin"], "did you mean 'sim'?"),
        (["outlet", "sim", "--strenght", "1"], "did you mean '--strength'?"),
        (["outlet", "sim", "--strength", "2"], "--strength: input should be less than or equal to 1"),
        (["outlet", "sim", "--rate", "nan"], "--rate"),
        (["outlet", "sim", "--name", ""], "--name"),
        (["outlet", "sim", "--peer", "a}\n[x"], "no host name"),
        (["paradigm", "graz", "--trials", "5"], "even number"),
        (["paradigm", "graz", "--codes", "openvib"], "did you mean 'openvibe'?"),
        (["train", "a.xdf"], "--out: required"),
        (["train", "--out", "m"], "FILE"),
        (["train", "a.xdf", "--out", "m", "--pipeline", "csp"], "no pipeline is called 'csp'"),
        (["train", "a.xdf", "--out", "m", "--events", "T1"], "key=value"),
        (["train", "a.xdf", "--out", "m", "--window", "3", "1"], "--window"),
        (["train", "a.xdf", "--out", "m"], "a.xdf: no such file"),
        (["decode", "m", "--commands", "left=clik"], "did you mean 'click'?"),
        (["record", "--subject", "../x"], "letters and digits"),
        (["inspect", "a.xdf", "b.xdf"], "unexpected argument 'b.xdf'"),
    ],
)
def test_a_mistake_gets_one_line(cli, words, message):
    outcome = cli(*words)
    assert outcome.refused(message)
    assert len(outcome.err.splitlines()) == 1
