"""A WebSocket over verified TLS, on one thread.

The threaded client of websockets reads and writes its TLS socket at the same time, which now and then stalls a
TLS 1.3 connection as it opens. So this drives the library's protocol, which does no I/O of its own.
"""

import logging
import socket
import ssl
import time
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from websockets.client import ClientProtocol
from websockets.exceptions import WebSocketException
from websockets.frames import DATA_OPCODES, Frame
from websockets.protocol import State
from websockets.uri import parse_uri

from lslsuite import UserError
from outlets.emotiv.problems import Disconnected

_PATIENCE_SECONDS = 10.0


class Transport:
    def __init__(self, link: ssl.SSLSocket, protocol: ClientProtocol) -> None:
        self._link, self._protocol = link, protocol
        self._messages: deque[bytes] = deque()
        self._fragments = b""

    def open(self) -> None:
        self._protocol.send_request(self._protocol.connect())
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while self._protocol.state is State.CONNECTING and time.monotonic() < deadline:
            self._exchange(0.1)
            if self._protocol.handshake_exc:
                break
        if self._protocol.state is not State.OPEN:
            raise ConnectionError

    def send(self, text: str) -> None:
        with _as_disconnection():
            self._protocol.send_text(text.encode())
            self._flush()

    def receive(self, timeout: float) -> bytes | None:
        """The next message, or None. Those that came before the end of the connection are given before it."""
        with _as_disconnection():
            while not self._messages:
                if self._protocol.state is not State.OPEN:
                    raise ConnectionError
                if not self._exchange(timeout):
                    return None
        return self._messages.popleft()

    def close(self) -> None:
        with suppress(OSError, WebSocketException):
            self._protocol.send_close(1000)
            self._flush()

    def _exchange(self, timeout: float) -> bool:
        """Returns whether anything came."""
        self._flush()
        self._link.settimeout(timeout)
        try:
            data = self._link.recv(1 << 16)
        except (TimeoutError, BlockingIOError, ssl.SSLWantReadError):
            return False
        if not data:
            raise ConnectionError
        self._protocol.receive_data(data)
        for event in self._protocol.events_received():
            if isinstance(event, Frame) and event.opcode in DATA_OPCODES:
                self._fragments += event.data
                if event.fin:
                    self._messages.append(self._fragments)
                    self._fragments = b""
        return True

    def _flush(self) -> None:
        for data in filter(None, self._protocol.data_to_send()):
            self._link.settimeout(_PATIENCE_SECONDS)
            self._link.sendall(data)


def trust(certificate: Path | None) -> ssl.SSLContext:
    """Trust the one root that is given, or else the system's, to which Emotiv's installer adds its own."""
    try:
        tls = ssl.create_default_context(cafile=certificate)
    except OSError as error:
        raise UserError(f"--certificate: {certificate} is not a readable PEM file; give Emotiv's rootCA.pem") from error
    # Emotiv's root has no keyUsage extension, which the strict mode of Python 3.13 refuses.
    tls.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return tls


@contextmanager
def connect(url: str, tls: ssl.SSLContext) -> Iterator[Transport]:
    with ExitStack() as stack:
        try:
            address = parse_uri(url)
            plain = stack.enter_context(socket.create_connection((address.host, address.port), _PATIENCE_SECONDS))
            link = stack.enter_context(tls.wrap_socket(plain, server_hostname=address.host))
            # With debug logging on, the library would log each message, credentials and all.
            transport = Transport(link, ClientProtocol(address, logger=logging.Logger("cortex", logging.CRITICAL)))
            transport.open()
        except ssl.SSLCertVerificationError as error:
            raise UserError(
                f"the certificate of {url} is not trusted ({error.verify_message}), so no credentials were sent; give "
                "--certificate with certificates/rootCA.pem of Emotiv's cortex-example repository, and check --url"
            ) from error
        except (OSError, UnicodeError, WebSocketException) as error:
            raise Disconnected(f"Cortex does not answer at {url}; start EMOTIV Launcher and log in") from error
        stack.callback(transport.close)
        yield transport


@contextmanager
def _as_disconnection() -> Iterator[None]:
    try:
        yield
    except (OSError, WebSocketException) as error:
        raise Disconnected("Cortex has closed the connection; check that EMOTIV Launcher runs") from error
