"""Reading a headset through every interruption, on as few of the licence's sessions as will do."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, closing
from typing import TYPE_CHECKING

from lslsuite import Context, UserError
from outlets.emotiv.cortex import Cortex, Message, warning_code
from outlets.emotiv.credentials import Credentials
from outlets.emotiv.handshake import Handshake, Session
from outlets.emotiv.problems import Disconnected, Interrupted, Refused, SessionOver
from outlets.emotiv.publisher import Publisher
from outlets.emotiv.retries import Retries
from outlets.emotiv.transport import Transport

if TYPE_CHECKING:
    from outlets.emotiv import Emotiv

_STREAMS_STOPPED, _SESSION_CLOSED, _LOGGED_OUT, _HEADSET_TIMED_OUT = 0, 1, 3, 103
_PATIENCE_SECONDS = 0.1


class HeadsetReader:
    """A session lives only as long as its connection, so both are kept until Cortex ends them."""

    def __init__(self, context: Context, settings: "Emotiv", credentials: Credentials) -> None:
        self._context, self._settings, self._credentials = context, settings, credentials
        self._headset = settings.headset
        self._retries = Retries(settings.sessions)
        self._publisher: Publisher | None = None

    def run(self, connect: Callable[[], AbstractContextManager[Transport]]) -> None:
        while not self._context.stopping:
            try:
                with connect() as transport:
                    self._use(Cortex(transport, self._context, self._credentials))
            except Disconnected as problem:
                self._pause(problem)

    def _use(self, cortex: Cortex) -> None:
        handshake = Handshake(cortex, self._context, self._retries, self._settings.wait, self._settings.debit)
        with closing(handshake):
            while not self._context.stopping:
                try:
                    self._stream(cortex, handshake.open(self._headset, self._settings.motion))
                except Disconnected:
                    raise
                except Interrupted as problem:
                    if isinstance(problem, SessionOver):
                        handshake.close()
                    self._pause(problem)

    def _pause(self, problem: Interrupted) -> None:
        """Wait before the next try, or raise the problem if there is to be none."""
        if self._publisher is None or (isinstance(problem, Refused) and problem.lasting):
            raise problem
        self._publisher.feed.await_device(str(problem), self._retries.failed(str(problem)))

    def _stream(self, cortex: Cortex, session: Session) -> None:
        """Publish until the app is to stop, or raise Interrupted."""
        context = self._context
        self._headset = session.headset  # Never go on with another person's EEG.
        publisher = self._publisher = self._publisher or Publisher(context, self._settings.name, session)
        if not publisher.resume(session):
            raise UserError(f"{session.headset} has come back with another rate or other sensors; start again")
        while context.wait(nap := publisher.feed.interval):
            messages = cortex.news(_PATIENCE_SECONDS, after_a_nap=nap > 0)
            publisher.publish(messages, context.clock())
            self._retries.streamed(publisher.received / session.rate)
            _heed_warnings(messages, session)
            if not publisher.feed.watch(session.headset):
                problem = f"{session.headset} has stopped sending; check its battery and its dongle"
                raise SessionOver(problem) if session.reused and not publisher.received else Interrupted(problem)


def _heed_warnings(messages: Sequence[Message], session: Session) -> None:
    codes = [warning_code(message) for message in messages if _concerns(message, session)]
    if _HEADSET_TIMED_OUT in codes:
        raise SessionOver(f"{session.headset} is disconnected; switch it on, and bring it near its dongle")
    for code in (_SESSION_CLOSED, _LOGGED_OUT):
        if code in codes:
            raise SessionOver(f"Cortex has ended the session (warning {code}); check the headset and the Launcher")
    if _STREAMS_STOPPED in codes:
        raise Interrupted("Cortex has stopped the streams; check the headset and the Launcher")


def _concerns(message: Message, session: Session) -> bool:
    """Whether this is a warning, and not about another session or another headset."""
    warning = message.get("warning")
    if not isinstance(warning, dict):
        return False
    about = warning["message"] if isinstance(warning.get("message"), dict) else {}
    ours = {"sessionId": session.id, "headsetId": session.headset}
    return all(about.get(key, value) == value for key, value in ours.items())
