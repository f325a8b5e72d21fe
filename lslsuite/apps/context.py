"""What a running app is given: streams, the clock, its status and the request to stop."""

import os
import uuid
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any, TypeVar

from lslsuite.apps.base import App
from lslsuite.apps.stopping import Lifeline, Stop
from lslsuite.contracts.description import CHALLENGES, MARKERS, SIGNATURES, Description, Selector
from lslsuite.contracts.signatures import RigKey
from lslsuite.core.errors import UserError
from lslsuite.files.naming import DEFAULT_ROOT, FOLDER_VARIABLE
from lslsuite.streams import clock, listeners
from lslsuite.streams.discovery import Directory
from lslsuite.streams.follower import Follower, Sink
from lslsuite.streams.heartbeats import Heartbeats
from lslsuite.streams.inlet import Inlet
from lslsuite.streams.outlets import CommandsOutlet, DecisionsOutlet, EegOutlet, Meta, Outlet, TextOutlet
from lslsuite.streams.signing import SignedCommandsOutlet
from lslsuite.streams.status import Status

OUTLET = TypeVar("OUTLET", bound=Outlet)


class Stopped(BaseException):
    """Ends an app that was asked to stop while it waited for a stream."""


class Context:
    """Owns every stream that it opens, and closes them after ``App.run`` has returned."""

    def __init__(self, status: Status, stop: Stop, lifeline: Lifeline, rig_key: RigKey | None = None) -> None:
        self.status = status
        self.rig_key = rig_key
        self._stop = stop
        self._lifeline = lifeline
        self._outlets: list[Outlet] = []
        self._directory: Directory | None = None
        self._streams = ExitStack()

    @staticmethod
    def clock() -> float:
        """The LSL clock, in seconds."""
        return clock.now()

    @property
    def stopping(self) -> bool:
        return self._stop.requested

    @property
    def begun(self) -> bool:
        """Whether the runner has let the stage begin, with its recording under way. Without a runner, always."""
        return self._lifeline.go

    @property
    def runner_silence(self) -> float:
        """For an actuator: the seconds since its runner last showed that it is not frozen. Without a runner, 0."""
        return self._lifeline.silence

    @property
    def folder(self) -> Path:
        """Where an app's own files go by default: under the runner, the session's folder."""
        return Path(os.environ.get(FOLDER_VARIABLE, DEFAULT_ROOT))

    def orders(self) -> list[str]:
        """The lines that the runner has sent down its pipe since the last call. The network cannot add to them."""
        return [self._lifeline.orders.popleft() for _ in range(len(self._lifeline.orders))]

    def wait(self, seconds: float) -> bool:
        """Sleep. Returns False, early, when the app is to stop: ``while context.wait(0.02): ...``."""
        return self._stop.wait(seconds)

    def ready(self) -> None:
        """Tell the runner that every stream is open."""
        self.status.enter("running")

    def progress(self, done: float, total: float) -> None:
        self.status.progress = (done, total)

    def eeg_outlet(self, name: str, labels: Sequence[str], rate: float, meta: Meta | None = None) -> EegOutlet:
        return self.publish(EegOutlet(name, labels, rate, meta))

    def markers_outlet(self, name: str, meta: Meta | None = None) -> TextOutlet:
        return self.publish(TextOutlet(name, MARKERS, meta))

    def decisions_outlet(self, name: str, classes: Sequence[str], meta: Meta | None = None) -> DecisionsOutlet:
        return self.publish(DecisionsOutlet(name, classes, meta))

    def commands_outlet(self, name: str, meta: Meta | None = None) -> CommandsOutlet:
        """Where the rig has a key, every command is signed."""
        if self.rig_key is None:
            return self.publish(CommandsOutlet(name, meta))
        outlet = self.publish(
            SignedCommandsOutlet(name, meta, self.rig_key, self.publish(TextOutlet(name, SIGNATURES)))
        )
        self.follow(Selector(kind=CHALLENGES), outlet.listen)
        return outlet

    def publish(self, outlet: OUTLET) -> OUTLET:
        """Take charge of an outlet: list it in the heartbeat and close it at the end."""
        self._outlets.append(outlet)
        self.status.outputs.append(outlet)
        self._streams.callback(outlet.close)
        return outlet

    def inlet(
        self, kind: str, name: str | None = None, wait: float = 15.0, idle: Callable[[], object] | None = None
    ) -> Inlet:
        """Bind to the one stream of this kind and name, or raise a UserError after ``wait`` seconds.

        Under the runner there is no limit: the stream's own app may still be starting. ``idle`` is called
        again and again meanwhile.
        """
        inlet = Inlet(Selector((name,) if name else (), kind), self.directory, self.status)
        self._streams.callback(inlet.close)
        self.status.inputs.append(inlet)

        def pause(seconds: float) -> bool:
            if idle:
                idle()
            if self._lifeline.id:
                self.status.fault("waiting", inlet.refusal)
            return self.wait(seconds)

        source = inlet.wait(float("inf") if self._lifeline.id else wait, pause)
        if self.stopping:
            raise Stopped
        if source is None:
            raise UserError(inlet.refusal)
        self.status.fault("waiting", None)
        return inlet

    def follow(self, selector: Selector, open_sink: Callable[[Description], Sink]) -> Follower:
        """Subscribe to every stream that matches, now or later."""
        follower = Follower(selector, self.directory, open_sink)
        self._streams.callback(follower.close)
        self.status.inputs.append(follower)
        return follower

    def wait_for_listeners(self, timeout: float, idle: Callable[[], object] | None = None) -> bool:
        """Call after ``ready`` and before the first push, so that nobody misses it.

        Waits up to ``timeout`` seconds for anyone at all, then for each of our apps that wants these streams.
        ``idle`` is called meanwhile in place of sleeping. Returns whether everyone listens.
        """

        def pause() -> bool:
            if idle:
                idle()
            return self.wait(0.0 if idle else 0.02)

        with closing(Heartbeats(self.directory)) as heartbeats:
            while not self._lifeline.go and pause():
                pass
            warning = listeners.wait_for_listeners(self._outlets, heartbeats, timeout, pause)
        if warning and not self.stopping:
            self.status.notice(f"warning: {warning}")
        return warning is None

    @property
    def directory(self) -> Directory:
        if self._directory is None:
            self._directory = Directory()
        return self._directory

    def close(self, state: str) -> None:
        self.status.finish(state)
        with ExitStack() as cleanup:
            if self._directory:
                self._directory.cancel()
                cleanup.callback(self._directory.close)
            cleanup.callback(self.status.close)
            self._streams.close()


def host(
    app: App, command: str, stop: Stop, lifeline: Lifeline, say: Callable[[str], None], rig_key: RigKey | None = None
) -> Mapping[str, Any]:
    """Run an app to its end. Its own clean-up comes first, and LSL is torn down last."""
    status = Status(command, app.name, lifeline.id or uuid.uuid4().hex, app.model_dump(mode="json"), say)
    context = Context(status, stop, lifeline, rig_key)
    state = "stopped"
    try:
        result = app.run(context)
    except Stopped:
        result = None
    except Exception as error:
        state = "failed"
        status.event("error", text=str(error))
        raise
    finally:
        context.close(state)
    return dict(status.counters) if result is None else result
