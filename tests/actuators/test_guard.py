import math

import pytest
from hypothesis import seed, settings, strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule, run_state_machine_as_test

from lslsuite.actuators.device import DIRECTIONS, Device, RateLimit
from lslsuite.actuators.guard import Command, Guard, Order

ARM, STOP = Order(True, "test"), Order(False, "test")


class Rig(Device):
    """A device with its guard, on a clock that the test moves."""

    motions, actions, limit = DIRECTIONS, ("click",), RateLimit(1, 0.3)

    def __init__(self, hold=0.5, armed=True, disarms_on_fault=True):
        self.now, self.broken, self.disarms_on_fault = 1000.0, None, disarms_on_fault
        self.motion, self.clicks = None, []
        self.guard = Guard(self, hold, armed, lambda: self.now)

    def fault(self):
        return self.broken

    def act(self, word):
        self.clicks.append(self.now)
        return True

    def move(self, word, now):
        self.motion = word

    def step(self, *commands, after=0.0, **others):
        """Commands are (word, age). Returns the reasons of the refusals."""
        self.now += after
        notes = self.guard.step([Command(word, self.now - age) for word, age in commands], **others)
        return [note.reason for note in notes if note.event == "refused"]


WORDS = st.sampled_from([*DIRECTIONS, *DIRECTIONS, "click", "click", "stop", "open", "", "FORWARD", "forward ", "arm"])
AGES = st.sampled_from([0, 0.01, 0.05, 0.2, 0.45, 0.501, 3, 1e9, -0.05, -0.101, -1e9, math.nan, math.inf, -math.inf])
PAUSES = st.sampled_from([0, 0.02, 0.02, 0.05, 0.11, 0.3, 0.49, 0.6, 2.1, 6])


class Safety(RuleBasedStateMachine):
    """Whatever the device does needs a witness: a command that was allowed to cause it, by the manual's rules."""

    moved = clicked = 0

    @initialize(hold=st.sampled_from([0.1, 0.5, 5]), armed=st.booleans(), latches=st.booleans())
    def start(self, hold, armed, latches):
        self.rig = Rig(hold, armed, latches)
        self.hold, self.may_move, self.source_ok = hold, armed, True
        self.witnesses, self.sent, self.used, self.barrier = [], [], set(), -math.inf
        self.rig.step()

    @rule(
        pause=PAUSES,
        commands=st.lists(st.tuples(WORDS, AGES), max_size=4),
        order=st.sampled_from([None] * 6 + [ARM, ARM, STOP]),
    )
    def receive(self, pause, commands, order):
        self.step(pause, [Command(word, self.rig.now + pause - age) for word, age in commands], order)

    @rule(word=st.sampled_from([*DIRECTIONS, "click"]))
    def drive(self, word):
        self.step(0.02, [Command(word, self.rig.now)])

    @precondition(lambda self: self.sent)
    @rule(pause=PAUSES, count=st.integers(1, 5))
    def replay(self, pause, count):
        self.step(pause, self.sent[-count:])

    @rule(source_ok=st.sampled_from([True, True, False]), broken=st.sampled_from([None, None, "unplugged"]))
    def connections(self, source_ok, broken):
        self.source_ok, self.rig.broken = source_ok, broken
        self.step(0.02, [])

    def step(self, pause, commands, order=None):
        rig = self.rig
        former, clicks = rig.now, len(rig.clicks)
        rig.now = now = former + pause
        if order == STOP or now - former > 2 or (rig.broken and rig.disarms_on_fault):
            self.may_move = False
        elif order == ARM and not self.may_move:
            self.may_move, self.barrier = True, max(self.barrier, now)
        allowed = self.may_move and self.source_ok and not rig.broken
        self.witnesses = [witness for witness in self.witnesses if allowed]
        may_click = False
        for command in commands:
            fresh = now - 0.5 <= command.stamp <= now + 0.1 and command.stamp > self.barrier
            if command.word == "stop":
                self.witnesses = []
                self.barrier = max(self.barrier, command.stamp) if command.stamp <= now else self.barrier
            elif allowed and fresh and command not in self.used:
                self.used.add(command)
                self.witnesses.append((command, now))
                may_click |= command.word == "click"
        self.sent += commands
        rig.guard.step(commands, order, None if self.source_ok else "source")

        assert rig.guard.armed == self.may_move
        if rig.motion:
            Safety.moved += 1
            causes = [min(came, stamp + 0.1) for (word, stamp), came in self.witnesses if word == rig.motion]
            assert rig.motion in DIRECTIONS
            assert any(now < cause + self.hold for cause in causes)
        if len(rig.clicks) > clicks:
            Safety.clicked += 1
            assert may_click
            assert len(rig.clicks) == 1 or rig.clicks[-1] - rig.clicks[-2] >= 0.3

    def teardown(self):
        if hasattr(self, "rig"):
            self.rig.guard.finish("exit")
            self.rig.step(("forward", 0))
            assert self.rig.motion is None


def test_no_sequence_of_events_moves_a_disarmed_stopped_or_starved_actuator():
    budget = settings(max_examples=150, stateful_step_count=50, deadline=None, database=None)
    run_state_machine_as_test(seed(4)(Safety), settings=budget)
    assert Safety.moved > 200 and Safety.clicked > 30, "a guard that never moves would pass the rest"


@pytest.mark.parametrize(
    ("word", "age", "reason"),
    [
        ("jump", 0, "unknown"),
        ("", 0, "unknown"),
        ("open", 0, "unsupported"),
        ("forward", 0.51, "stale"),
        ("forward", math.nan, "stale"),
        ("forward", -0.11, "future"),
        ("click", -1.7e9, "future"),
    ],
)
def test_a_refusal_has_its_reason_and_renews_nothing(word, age, reason):
    rig = Rig()
    rig.step(("left", 0))
    assert (rig.step((word, age), after=0.49), rig.motion) == ([reason], "left")
    assert (rig.step((word, age), after=0.02), rig.motion, rig.clicks) == ([reason], None, [])


def test_fresh_commands_keep_a_motion_up_and_a_delay_comes_off_the_hold():
    rig = Rig()
    for _ in range(20):
        assert (rig.step(("forward", 0.3), after=0.2), rig.motion) == ([], "forward")
    rig.step(after=0.31)
    assert rig.motion is None


@pytest.mark.parametrize("age", [0, 100, -1e9, math.nan])
def test_a_stop_counts_whatever_its_stamp_and_bars_nothing_later(age):
    rig = Rig()
    rig.step(("forward", 0))
    rig.step(("stop", age), after=0.1)
    assert rig.motion is None
    rig.step(("forward", 0), after=0.1)
    assert rig.motion == "forward"


def test_a_stop_reaches_the_device_even_with_a_motion_right_behind_it():
    rig = Rig()
    rig.step(("forward", 0))
    rig.step(("stop", 0.02), ("backward", 0.01), after=0.1)
    assert rig.motion is None
    rig.step()
    assert rig.motion == "backward"


def test_a_command_that_comes_twice_or_out_of_order_runs_once():
    rig = Rig()
    click, older = Command("click", rig.now), Command("left", rig.now - 0.01)
    rig.guard.step([click])
    rig.now += 0.4
    assert [note.reason for note in rig.guard.step([click, older])] == ["superseded"] * 2
    assert (len(rig.clicks), rig.motion) == (1, None)


def test_what_was_sent_before_the_arming_does_not_run_after_it():
    rig = Rig(armed=False)
    assert rig.step(("forward", 0)) == ["disarmed"]
    assert (rig.step(("forward", 0.05), after=0.1, order=ARM), rig.motion) == (["superseded"], None)
    assert (rig.step(("forward", 0.05), after=0.1), rig.motion) == ([], "forward")


def test_a_device_that_is_still_starting_keeps_its_arming():
    rig = Rig()
    rig.broken = "starting"
    assert rig.step(("forward", 0)) == ["device"]
    rig.broken = None
    assert (rig.step(("forward", 0), after=0.1), rig.motion) == ([], "forward")


def test_a_command_that_ages_behind_a_slow_one_is_refused():
    rig = Rig()
    rig.act = lambda word: setattr(rig, "now", rig.now + 0.6) or True
    assert (rig.step(("click", 0.01), ("forward", 0)), rig.motion) == (["stale"], None)
