"""`lslsuite outlet emotiv`: an Emotiv headset, through the Cortex service of EMOTIV Launcher."""

from contextlib import ExitStack, closing
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

import pydantic

from lslsuite import App, Context, Name, UserError, option
from outlets.emotiv.credentials import Credentials
from outlets.emotiv.problems import Interrupted, Refused

if TYPE_CHECKING:
    from outlets.emotiv.cortex import Cortex
    from outlets.emotiv.handshake import Session
    from outlets.emotiv.publisher import Publisher

_STREAMS_STOPPED, _SESSION_CLOSED, _LOGGED_OUT, _HEADSET_TIMED_OUT = 0, 1, 3, 103


class Emotiv(App):
    """An Emotiv EPOC, EPOC+, EPOC X or Insight; set EMOTIV_CLIENT_ID and EMOTIV_CLIENT_SECRET."""

    name: Name = option("Emotiv EPOC", "name of the EEG stream; the others are NAME-quality and NAME-motion")
    headset: str | None = option(None, "its id, or how that begins (default: the only one)", metavar="ID")
    motion: bool = option(True, "publish the motion sensors, where they are switched on")
    debit: int = option(1, "sessions to move from the licence to this PC when it has none left", metavar="N", ge=0)
    wait: float = option(45.0, "how long to wait for the app's approval, and for the headset", metavar="SECONDS", gt=0)
    url: str = option("wss://localhost:6868", "where Cortex listens")
    certificate: Path | None = option(None, "the root to trust (default: the system's)", metavar="rootCA.pem")

    @pydantic.field_validator("url")
    @classmethod
    def _encrypted(cls, url: str) -> str:
        parts = urlsplit(url)
        if parts.scheme != "wss" or not parts.hostname or parts.port == 0 or "@" in parts.netloc:
            raise ValueError("write it as wss://HOST:PORT, since the credentials go only over TLS")
        return url

    def run(self, context: Context) -> None:
        if not find_spec("websockets"):
            raise UserError("websockets is not installed; install lslsuite with the `emotiv` extra")
        from outlets.emotiv.cortex import Cortex
        from outlets.emotiv.handshake import Handshake
        from outlets.emotiv.publisher import Publisher
        from outlets.emotiv.transport import connect, trust

        credentials, tls = Credentials(), trust(self.certificate)
        publisher, headset = None, self.headset
        while not context.stopping:
            try:
                with connect(self.url, tls) as transport, ExitStack() as stack:
                    cortex = Cortex(transport, context, credentials)
                    handshake = stack.enter_context(closing(Handshake(cortex, context, self.wait, self.debit)))
                    session = handshake.open(headset, self.motion)
                    headset = session.headset  # Never go on with another person's EEG.
                    publisher = publisher or Publisher(context, self.name, session)
                    if not publisher.resume(session):
                        raise UserError(f"{headset} has come back with another rate or other sensors; start again")
                    _stream(context, cortex, session, publisher)
            except Interrupted as problem:
                if publisher is None or (isinstance(problem, Refused) and problem.lasting):
                    raise
                publisher.feed.await_device(str(problem))


def _stream(context: Context, cortex: "Cortex", session: "Session", publisher: "Publisher") -> None:
    """Publish until the app is to stop. Nothing of a session resumes, so its end raises Interrupted."""
    while context.wait(publisher.feed.interval):
        messages = cortex.news(publisher.feed.interval)
        publisher.publish(messages, context.clock())
        for warning in (message["warning"] for message in messages if isinstance(message.get("warning"), dict)):
            code, about = warning.get("code"), warning.get("message")
            about = about if isinstance(about, dict) else {}
            if about.get("sessionId", session.id) != session.id:
                continue
            if code in (_STREAMS_STOPPED, _SESSION_CLOSED, _LOGGED_OUT):
                raise Interrupted(f"Cortex has ended the session (warning {code}); check the headset and the Launcher")
            if code == _HEADSET_TIMED_OUT and about.get("headsetId", session.headset) == session.headset:
                raise Interrupted(f"{session.headset} is disconnected; switch it on, and bring it near its dongle")
        if not publisher.feed.watch(session.headset):
            raise Interrupted(f"{session.headset} has stopped sending; check its battery and its dongle")
