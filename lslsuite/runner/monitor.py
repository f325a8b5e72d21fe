"""Turning the heartbeats of the apps into what the operator is told."""

import time
from collections import deque
from pathlib import Path

from lslsuite.contracts.description import Description
from lslsuite.contracts.paradigms import SECONDS, WAITING_SCREEN
from lslsuite.runner.events import AppState, Message, Phase, StageView, State, StreamState, Verdict
from lslsuite.runner.face import Face
from lslsuite.runner.logbook import Logbook
from lslsuite.runner.session import BATCH_SETTINGS, RECORDER, Session
from lslsuite.runner.supervisor import AppView
from lslsuite.streams.heartbeats import Heartbeat, Output

REFRESH_SECONDS = 0.25
RATE_SECONDS = 5.0
PATIENCE_SECONDS = 10.0
"""Apps start side by side, so at first it is no news that one waits for another."""
_WARNING = "warning: "


class Monitor:
    def __init__(self, session: Session, logbook: Logbook, face: Face) -> None:
        self.phase: Phase = "starting"
        self.recording: Path | None = None
        self.question: str | None = None
        self.latched = False
        self._session = session
        self._logbook = logbook
        self._face = face
        self._lengths = [session.expected_seconds(stage) for stage in session.stages]
        self._began = self._looked_at = time.monotonic()
        self._worked = 0.0
        """Seconds of the stage, without the instructions and the pauses."""
        self._told: set[str] = set()
        self._armed: list[bool | None] = []
        self._counts: dict[tuple[str, str], deque[tuple[float, int]]] = {}

    def begin_stage(self, index: int) -> None:
        self.phase, self._began, self._worked = "starting", time.monotonic(), 0.0
        self.say(f"Stage {index + 1} of {len(self._lengths)}: {self._session.stages[index].name}")

    def say(self, text: str) -> None:
        """A warning during a recording goes into the record as a fault."""
        message = Message(text=text.removeprefix(_WARNING), warning=text.startswith(_WARNING))
        if message.warning and self.recording:
            self._logbook.fault(message.text)
        self._face.show(message)

    def verdict(self, text: str, above_chance: bool | None = None) -> None:
        if (attempt := self._logbook.attempt) and (index := self._logbook.index) is not None:
            attempt.verdicts.append(text)
            self._face.show(Verdict(stage=self._session.stages[index].name, text=text, above_chance=above_chance))

    def stages(self) -> list[StageView]:
        views = []
        for index, stage in enumerate(self._logbook.record.stages):
            passed_over = stage.state == "pending" and self._session.records and not self._logbook.is_due(index)
            bad = bool(stage.attempts) and stage.attempts[-1].bad
            state = "skipped" if passed_over else stage.state
            views.append(
                StageView(name=stage.name, kind=stage.kind, state=state, bad=bad, seconds=self._lengths[index])
            )
        return views

    def look(self, apps: list[AppView], streams: list[Description], at_once: bool = False) -> None:
        """Call many times a second."""
        now = time.monotonic()
        apps = [app for app in apps if app.command != WAITING_SCREEN]
        states = [self._app_state(app, now) for app in apps]
        armed = [state.armed for state in states if state.armed is not None]
        if now - self._looked_at < REFRESH_SECONDS and armed == self._armed and not at_once:
            return
        beats = {app.label: app.heartbeat for app in apps if app.heartbeat}
        index = self._logbook.index
        leader = beats.get(self._session.stages[index].until or "") if index is not None else None
        activity = leader.activity if leader else None
        if self.phase == "running" and activity in (None, "break"):
            self._worked += now - self._looked_at
        self._looked_at, self._armed = now, list(armed)
        # Once the stage is over, the apps miss each other as they leave.
        if self.phase != "ending" and not (leader and leader.state == "stopped"):
            self._tell_faults(beats)
        progress, seconds_left = self._progress(leader)
        if progress is not None:
            self._logbook.advance(progress)
        size = beats[RECORDER].counters.get("bytes") if RECORDER in beats else None
        state = State(
            phase=self.phase,
            stages=self.stages(),
            stage=index,
            elapsed=round(now - self._began, 1),
            progress=progress,
            seconds_left=seconds_left,
            activity=activity,
            apps=states,
            streams=self._streams(list(beats.values()), streams),
            recording=str(self.recording) if self.recording else None,
            recorded_bytes=None if size is None else int(size),
            latched=self.latched,
            question=self.question,
            text=next((beat.text for beat in beats.values() if beat.text is not None), None),
        )
        self._face.show(state)

    def _tell_faults(self, beats: dict[str, Heartbeat]) -> None:
        faults = {
            f"{label}: {fault}" for label, beat in beats.items() if beat.state == "running" for fault in beat.faults
        }
        for fault in sorted(faults - self._told):
            self.say(_WARNING + fault)
        self._told = faults

    def _progress(self, leader: Heartbeat | None) -> tuple[float | None, float | None]:
        """The share of the stage that is done, and the seconds that are left."""
        index = self._logbook.index
        if index is None or self.phase != "running":
            return None, None
        length = self._lengths[index] or (leader.counters.get(SECONDS) if leader else None)
        shares = [leader.progress[0] / leader.progress[1]] if leader and leader.progress and leader.progress[1] else []
        if seconds := self._session.stages[index].seconds:
            shares.append(self._worked / seconds)
        share = min(max(*shares, 0.0), 1.0) if shares else None
        if not length and share and share >= 0.1:
            length = self._worked / share
        return share, round(max(length - self._worked, 0.0), 1) if length else None

    def _app_state(self, app: AppView, now: float) -> AppState:
        if (beat := app.heartbeat) is None:
            state = "working" if app.command in BATCH_SETTINGS else "starting"
            return AppState(label=app.label, command=app.command, state=state)
        hopeful = beat.state == "starting" and now - self._began < PATIENCE_SECONDS
        return AppState(
            label=app.label,
            command=app.command,
            host=app.host,
            state=beat.activity if beat.activity and beat.state == "running" else beat.state,
            progress=beat.progress,
            faults=[] if hopeful or self.phase == "ending" else beat.faults,
            armed=bool(beat.counters["armed"]) if "armed" in beat.counters else None,
        )

    def _streams(self, beats: list[Heartbeat], alive: list[Description]) -> list[StreamState]:
        """Our apps count their own. Those of scripts and other programs are only found."""
        states = [
            StreamState(name=out.name, type=out.type, rate=out.rate, measured=self._measured(out), samples=out.samples)
            for beat in beats
            for out in beat.outputs
        ]
        scripted = [name for app in self._session.apps.values() for name in app.later_streams]
        others = {*self._session.header.streams, *scripted} - {state.name for state in states}
        return states + [StreamState(name=s.name, type=s.type, rate=s.rate) for s in alive if s.name in others]

    def _measured(self, output: Output) -> float | None:
        counts = self._counts.setdefault((output.name, output.type), deque())
        if counts and output.samples < counts[-1][1]:
            counts.clear()
        if not counts or counts[-1][0] != output.at:
            counts.append((output.at, output.samples))
        while output.at - counts[0][0] > RATE_SECONDS:
            counts.popleft()
        seconds, samples = output.at - counts[0][0], output.samples - counts[0][1]
        return round(samples / seconds, 1) if seconds > 1 and (output.rate or samples > 10) else None
