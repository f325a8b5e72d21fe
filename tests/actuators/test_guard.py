import math

import pytest
from hypothesis import seed, settings, strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule, run_state_machine_as_test

from lslsuite.actuators.device import DIRECTIONS, Device, RateLimit
from lslsuite.actuators.guard import Command, Guard, Order
from lslsuite.actuators.interlocks import Interlocks, Surroundings
from support.neighbours import commands_stream, decoder_heard, paradigm_heard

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
MODELS = {
    "good": {"model": "a"},
    "another": {"model": "b"},
    "another map": {"model": "a", "commands": "left=right"},
    "at chance": {"model": "c", "caution": "its model is at chance"},
    "simulated": {"model": "d", "trained_on": "simulated"},
}
PAUSES = st.sampled_from([0, 0.02, 0.02, 0.05, 0.11, 0.3, 0.49, 0.6, 2.1, 6])


class Safety(RuleBasedStateMachine):
    """Whatever the device does needs a witness: a command that was allowed to cause it, by the manual's rules."""

    moved = clicked = 0

    @initialize(
        hold=st.sampled_from([0.1, 0.5, 5]),
        armed=st.booleans(),
        latches=st.booleans(),
        dangerous=st.booleans(),
        model=st.sampled_from([*MODELS, "good", "good"]),
    )
    def start(self, hold, armed, latches, dangerous, model):
        self.rig, self.disarmings = Rig(hold, armed, latches), []
        self.interlocks = Interlocks(self.disarmings.append, source_timeout=5, needs_fit_model=armed and dangerous)
        self.hold, self.may_move, self.source_ok = hold, armed, True
        self.model = self.bound_model = model
        self.on_trust, self.source_at = armed and dangerous, math.inf
        self.paradigm, self.needs_paradigm, self.runner_frozen = None, False, False
        self.frames, self.framed_at = 0, -math.inf
        self.witnesses, self.sent, self.used, self.barrier = [], [], set(), -math.inf
        self.step(0, [])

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

    @rule(pause=st.sampled_from([0.02, 0.31]))
    def arm_and_click(self, pause):
        self.step(0.02, [], ARM)
        self.step(pause, [Command("click", self.rig.now + pause)])

    @precondition(lambda self: self.sent)
    @rule(pause=PAUSES, count=st.integers(1, 5))
    def replay(self, pause, count):
        self.step(pause, self.sent[-count:])

    @rule(source_ok=st.sampled_from([True, True, False]), broken=st.sampled_from([None, None, "unplugged"]))
    def connections(self, source_ok, broken):
        self.source_ok, self.rig.broken = source_ok, broken
        self.step(0.02, [])

    @rule(
        state=st.sampled_from(["running"] * 4 + ["paused", "hanging", "ended"]), frozen=st.sampled_from([0] * 5 + [1])
    )
    def neighbours(self, state, frozen):
        if self.paradigm or state in ("running", "paused"):
            self.paradigm = state
        self.runner_frozen = frozen
        self.step(0.02, [])

    @rule(model=st.sampled_from(list(MODELS)), then_armed=st.booleans())
    def another_decoder(self, model, then_armed):
        self.model = model
        self.step(0.02, [])
        self.step(0.02, [], ARM if then_armed else None)

    @rule(word=st.sampled_from([*DIRECTIONS, "click"]))
    def forge(self, word):
        self.step(0.02, [Command(word, self.rig.now, signed=False)])

    def surroundings(self):
        source = commands_stream(**MODELS[self.model]) if self.source_ok else None
        apps = {"decoder": decoder_heard(simulated_eeg=0)}
        if self.paradigm in ("running", "paused"):
            self.frames, self.framed_at = self.frames + 1, self.rig.now
        if self.paradigm:
            apps["paradigm"] = paradigm_heard(self.paradigm != "paused", self.frames, gone=self.paradigm == "ended")
        return Surroundings(source, [source] if source else [], apps, runner_silence=1.3 * self.runner_frozen)

    def must_disarm(self, now):
        """By the manual's list of what disarms an actuator."""
        changed = self.source_ok and self.model != self.bound_model
        unfit = self.source_ok and self.on_trust and self.model in ("at chance", "simulated")
        gone = not self.source_ok and now - self.source_at > 5
        if self.source_ok:
            self.bound_model = self.model
        if self.source_ok or gone:
            self.source_at = now
        self.on_trust &= not unfit
        return changed or unfit or gone or self.runner_frozen

    def paradigm_allows(self, now):
        if self.paradigm in (None, "ended"):
            return not self.needs_paradigm
        self.needs_paradigm = True
        return self.paradigm != "paused" and now - self.framed_at <= 1.5

    def step(self, pause, commands, order=None):
        rig = self.rig
        former, clicks = rig.now, len(rig.clicks)
        rig.now = now = former + pause
        obstacle = self.interlocks.check(self.surroundings(), now)
        tripped, beside_paradigm = self.must_disarm(now), self.paradigm_allows(now)
        if order == STOP or tripped or now - former > 2 or (rig.broken and rig.disarms_on_fault):
            self.may_move = False
        elif order == ARM and not self.may_move:
            self.may_move, self.barrier = True, max(self.barrier, now)
        if self.disarmings:
            order = STOP
            self.disarmings.clear()
        if order == ARM:
            self.interlocks.armed_by_operator()
            self.on_trust = self.needs_paradigm = False
        allowed = self.may_move and self.source_ok and beside_paradigm and not rig.broken
        self.witnesses = [witness for witness in self.witnesses if allowed]
        may_click = False
        for command in commands:
            fresh = now - 0.5 <= command.stamp <= now + 0.1 and command.stamp > self.barrier
            if command.word == "stop":
                self.witnesses = []
                self.barrier = max(self.barrier, command.stamp) if command.stamp <= now else self.barrier
            elif allowed and fresh and command.signed and command not in self.used:
                self.used.add(command)
                self.witnesses.append((command, now))
                may_click |= command.word == "click"
        self.sent += commands
        rig.guard.step(commands, order, obstacle and obstacle.reason)

        assert rig.guard.armed == self.may_move
        if rig.motion:
            Safety.moved += 1
            causes = [min(came, stamp + 0.1) for (word, stamp, _), came in self.witnesses if word == rig.motion]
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
    budget = settings(max_examples=200, stateful_step_count=50, deadline=None, database=None)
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
