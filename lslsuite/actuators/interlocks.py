"""What must hold around an actuator for it to move. No I/O, and the time is an argument.

An interlock either holds the device back for as long as its cause lasts, or disarms it. None can arm.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from lslsuite.actuators.binding import SOURCE_TIMEOUT, Binding
from lslsuite.contracts.commands import CAUTION, SIMULATED_EEG, TRAINED_ON
from lslsuite.contracts.description import COMMANDS, Description
from lslsuite.contracts.paradigms import FRAMES, PRESENTING, WAITING_SCREEN
from lslsuite.streams.heartbeats import Heard

RUNNER_SILENCE = 1.2
"""The runner reads the stop key. One that is silent for longer is frozen, and nobody could stop the device."""
PARADIGM_SILENCE = 1.5


class Surroundings(NamedTuple):
    """What an actuator sees at one step."""

    source: Description | None
    """The Commands stream that is bound."""
    matches: Sequence[Description]
    """The streams of that name in the latest search."""
    apps: Mapping[str, Heard]
    begun: bool = True
    runner_silence: float = 0.0


class Obstacle(NamedTuple):
    reason: str
    """The word for which commands are refused."""
    fault: str | None = None
    """What to tell the operator."""


class Interlocks:
    def __init__(
        self,
        disarm: Callable[[str], None],
        *,
        source_timeout: float = SOURCE_TIMEOUT,
        needs_paradigm: bool = False,
        needs_fit_model: bool = False,
    ) -> None:
        """``needs_fit_model`` is for a dangerous device that starts armed, until its operator has taken over."""
        self._disarm = disarm
        self._binding = Binding(disarm, source_timeout)
        self._needs_fit_model = needs_fit_model
        self._always_needs_paradigm = self._needs_paradigm = needs_paradigm
        self._frames: dict[str, tuple[float, float]] = {}
        """Each paradigm's count, and since when it has had it."""

    def armed_by_operator(self) -> None:
        """They answer for the model now, and for going on after a paradigm has ended."""
        self._needs_fit_model, self._needs_paradigm = False, self._always_needs_paradigm

    def check(self, seen: Surroundings, now: float) -> Obstacle | None:
        source = seen.source
        if seen.begun and seen.runner_silence > RUNNER_SILENCE:
            self._disarm("its runner was frozen, and the stop key with it")
        self._binding.attendance(source is not None and any(match.uid == source.uid for match in seen.matches), now)
        held_by_paradigm = self._paradigms(seen.apps, now)
        if source is None:
            return Obstacle("source")
        if doubt := self._binding.doubt(source, seen.matches):
            return Obstacle("source", doubt)
        if self._needs_fit_model and not self._model_is_fit(source, seen.apps):
            return Obstacle("source")
        return held_by_paradigm if seen.begun else Obstacle("early")

    def _model_is_fit(self, source: Description, apps: Mapping[str, Heard]) -> bool:
        """False too while it is not yet known."""
        caution = source.meta.get(CAUTION)
        if not caution and source.meta.get(TRAINED_ON) == "simulated":
            simulated_eeg = _counter_of(source, apps, SIMULATED_EEG)
            if simulated_eeg != 0:
                return simulated_eeg == 1
            caution = "its model was trained on simulated EEG, and this EEG is real"
        if caution:
            self._needs_fit_model = False
            self._disarm(f"it does not start armed, as {caution[:200]}")
        return not caution

    def _paradigms(self, apps: Mapping[str, Heard], now: float) -> Obstacle | None:
        """Every paradigm in reach must be running. Once there has been one, there must be one."""
        present = {id: heard for id, heard in apps.items() if _is_paradigm(heard) and not heard.gone}
        self._needs_paradigm |= bool(present)
        for id, heard in present.items():
            if not self._is_running(id, heard, now):
                return Obstacle("paradigm")
        return Obstacle("paradigm") if self._needs_paradigm and not present else None

    def _is_running(self, id: str, heard: Heard, now: float) -> bool:
        """One that was not made with the kit says no more than that its process runs."""
        counters, silence = heard.beat.counters, heard.age
        if FRAMES in counters:
            if id not in self._frames or self._frames[id][0] != counters[FRAMES]:
                self._frames[id] = counters[FRAMES], now
            silence = max(silence, now - self._frames[id][1])
        return heard.beat.state == "running" and counters.get(PRESENTING, 1) == 1 and silence <= PARADIGM_SILENCE


def _is_paradigm(heard: Heard) -> bool:
    app = heard.beat.app
    return app != WAITING_SCREEN and (app.startswith("paradigm ") or PRESENTING in heard.beat.counters)


def _counter_of(source: Description, apps: Mapping[str, Heard], counter: str) -> float | None:
    """From the heartbeat of the app that publishes a Commands stream."""
    for heard in apps.values():
        publishes = any((output.name, output.type) == (source.name, COMMANDS) for output in heard.beat.outputs)
        if publishes and heard.host == source.host and not heard.gone:
            return heard.beat.counters.get(counter)
    return None
