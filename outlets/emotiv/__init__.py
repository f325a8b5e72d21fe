"""`lslsuite outlet emotiv`: an Emotiv headset, through the Cortex service of EMOTIV Launcher."""

from importlib.util import find_spec
from pathlib import Path
from urllib.parse import urlsplit

import pydantic

from lslsuite import App, Context, Name, UserError, option
from outlets.emotiv.credentials import Credentials


class Emotiv(App):
    """An Emotiv EPOC, EPOC+, EPOC X or Insight; set EMOTIV_CLIENT_ID and EMOTIV_CLIENT_SECRET."""

    name: Name = option("Emotiv EPOC", "name of the EEG stream; the others are NAME-quality and NAME-motion")
    headset: str | None = option(None, "its id, or how that begins (default: the only one)", metavar="ID")
    motion: bool = option(True, "publish the motion sensors, where they are switched on")
    debit: int = option(1, "sessions to move from the licence to this PC when it has none left", metavar="N", ge=0)
    sessions: int = option(5, "end once so many sessions in a row have given little or no EEG", metavar="N", ge=1)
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
        from outlets.emotiv.reader import HeadsetReader
        from outlets.emotiv.transport import connect, trust

        credentials, tls = Credentials(), trust(self.certificate)
        HeadsetReader(context, self, credentials).run(lambda: connect(self.url, tls))
