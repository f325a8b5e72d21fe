"""What interruptions cost of an Emotiv licence, against the stand-in for Cortex."""

import pytest

from lslsuite import UserError
from outlets.emotiv import retries
from outlets.emotiv.retries import Retries
from support.cortex import ENVIRONMENT, Cortex, headset


@pytest.fixture
def cortex(monkeypatch):
    for name, value in ENVIRONMENT.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(retries, "_FIRST_PAUSE_SECONDS", 0.01)
    monkeypatch.setattr(retries, "_LONGEST_PAUSE_SECONDS", 0.01)
    with Cortex(headset()) as cortex:
        yield cortex


def run(cli, cortex, script, *flags):
    """`script` has an entry for each `subscribe`: the error that refuses it, or a warning that ends its samples."""
    subscribe, steps = cortex._subscribe, iter(script)

    def scripted(params):
        code = next(steps)
        cortex.errors = {"eeg": code} if code < 0 else {}
        warning = {"warning": {"code": code, "message": {"sessionId": cortex.session}}}
        cortex.tamper = lambda number, message: [warning] if number == 8 else [message] if number < 8 else []
        return subscribe(params)

    cortex._subscribe = scripted
    outcome = cli(*cortex.flags, *flags)
    assert next(steps, None) is None, "the outlet has ended early"
    assert outcome.status == 2
    return outcome.err.splitlines()[-1]


def test_a_refused_subscription_is_tried_again_on_the_same_session(cli, cortex):
    error = run(cli, cortex, [1, -32999, -32999, -32999, -32999, 0, 0, 1], "--sessions", 2)
    assert "spare the licence" in error
    assert cortex.methods.count("createSession") == 2
    assert cortex.methods.count("unsubscribe") == 6


def test_sessions_that_are_always_refused_are_capped(cli, cortex):
    error = run(cli, cortex, [1, *[-32999] * 12], "--sessions", 3)
    assert "-32999" in error
    assert (cortex.quota, cortex.methods.count("updateSession")) == (97, 3)


def test_sessions_that_end_at_once_are_capped(cli, cortex):
    assert "--sessions allows 5" in run(cli, cortex, [1] * 5)
    assert cortex.quota == 95


@pytest.mark.parametrize("gone", [-32007, -32015, -32016])
def test_a_session_that_has_ended_unnoticed_is_replaced_and_only_a_new_one_shows_a_bad_licence(cli, cortex, gone):
    assert "paid licence" in run(cli, cortex, [0, gone, 0, gone, -32016])
    assert cortex.quota == 97


def test_the_pause_doubles_until_eeg_comes():
    tries = Retries(5)
    assert [tries.failed("") for _ in range(7)] == [0.5, 1, 2, 4, 8, 15, 15]
    tries.streamed(0)
    assert tries.failed("") == 15
    tries.streamed(0.1)
    assert tries.failed("") == 0.5


def test_steady_and_refused_sessions_do_not_count_against_the_cap():
    tries = Retries(1)
    for _ in range(20):
        tries.spend()
        tries.refund()
        tries.spend()
        tries.streamed(30)
    tries.spend()
    tries.streamed(29)
    tries.failed("the battery")
    with pytest.raises(UserError, match="the battery"):
        tries.spend()
