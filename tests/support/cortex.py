"""A stand-in for Emotiv's Cortex service: a TLS WebSocket server on 127.0.0.1, written from the API's manual."""

import json
import ssl
import threading
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import trustme
from websockets.exceptions import ConnectionClosed
from websockets.sync.server import serve

EPOC = ["AF3", "F7", "F3", "FC5", "T7", "P7", "O1", "O2", "P8", "T8", "FC6", "F4", "F8", "AF4"]
INSIGHT = ["AF3", "T7", "Pz", "T8", "AF4"]
MOTION = ["Q0", "Q1", "Q2", "Q3", "ACCX", "ACCY", "ACCZ", "MAGX", "MAGY", "MAGZ"]
CLIENT, SECRET, LICENCE, TOKEN = "client-7Hq2", "secret-Zk81", "licence-55aB", "token-c0ffee"
ENVIRONMENT = {"EMOTIV_CLIENT_ID": CLIENT, "EMOTIV_CLIENT_SECRET": SECRET, "EMOTIV_LICENSE": LICENCE}


class Refusal(Exception):
    pass


def headset(id="EPOCPLUS-3B9A0001", sensors=EPOC, rate=128, motion=0, status="connected", link="dongle"):
    settings = {"mode": "EPOCPLUS", "eegRate": rate, "eegRes": 16, "memsRate": motion, "memsRes": 16}
    return {"id": id, "status": status, "connectedBy": link, "sensors": sensors, "settings": settings}


class Cortex:
    """Sensor k carries a 10 Hz sine of 20 + k µV on 4200 µV. Set the attributes to make it misbehave."""

    def __init__(self, *headsets, host="127.0.0.1"):
        self.headsets = list(headsets)
        self.hidden = []  # Headsets that a scan finds.
        self.access = True  # Or the warning that follows the request: 9, 10 or None.
        self.quota = 100
        self.errors = {}  # A code for a method, or for a stream.
        self.connect_warning = 104
        self.contact = {}
        self.tamper = lambda number, message: [message]  # What is sent in place of an EEG sample.
        self.requests = []
        self._sockets, self._sessions = [], 0
        authority, tls = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        authority.issue_cert(host).configure_cert(tls)
        authority.cert_pem.write_to_path("root.pem")
        self._server = serve(self._serve, "127.0.0.1", 0, ssl=tls, close_timeout=1)
        self.url = f"wss://127.0.0.1:{self._server.socket.getsockname()[1]}"
        self.flags = ("outlet", "emotiv", "--url", self.url, "--certificate", Path("root.pem").absolute())

    def __enter__(self):
        self._thread = threading.Thread(target=self._server.serve_forever)
        self._thread.start()
        return self

    def __exit__(self, *error):
        self.hang_up()
        self._server.shutdown()
        self._thread.join()

    @property
    def methods(self):
        return [request["method"] for request in self.requests]

    @property
    def session(self):
        return f"session-{self._sessions}"

    def warn(self, code, message="a warning"):
        self._sockets[-1].send(json.dumps({"jsonrpc": "2.0", "warning": {"code": code, "message": message}}))

    def hang_up(self):
        for socket in self._sockets:
            socket.close()

    def _serve(self, socket):
        self._sockets.append(socket)
        self._samples = None
        with suppress(ConnectionClosed):
            while True:
                with suppress(TimeoutError):
                    self._answer(socket, json.loads(socket.recv(0.03)))
                for message in next(self._samples) if self._samples else ():
                    socket.send(message if isinstance(message, str) else json.dumps(message))

    def _answer(self, socket, request):
        self.requests.append(request)
        method, params = request["method"], request["params"]
        try:
            if method in self.errors:
                raise Refusal(self.errors[method])
            if method in ("requestAccess", "authorize"):
                if (params["clientId"], params["clientSecret"]) != (CLIENT, SECRET):
                    raise Refusal(-32021)
            elif method not in ("queryHeadsets", "controlDevice") and params["cortexToken"] != TOKEN:
                raise Refusal(-32014)
            answer = {"result": getattr(self, f"_{method}")(params)}
        except Refusal as refusal:
            answer = {"error": {"code": refusal.args[0], "message": f"Cannot serve {json.dumps(params)}"}}
        self.warn(2, "A warning may come before any answer.")
        text = json.dumps({"id": request["id"], "jsonrpc": "2.0", **answer})
        socket.send([text[:9], text[9:]])  # In fragments.

    def _requestAccess(self, params):
        if self.access in (9, 10):
            self.warn(self.access)
        return {"accessGranted": self.access is True, "message": ""}

    def _authorize(self, params):
        assert params.get("license", LICENCE) == LICENCE
        self.quota += params.get("debit", 0)
        return {"cortexToken": TOKEN}

    def _queryHeadsets(self, params):
        return self.headsets

    def _controlDevice(self, params):
        if params["command"] == "refresh":
            self.headsets, self.hidden = self.headsets + self.hidden, []
        else:
            self._find(params["headset"])["status"] = "connected" if self.connect_warning == 104 else "discovered"
            self.warn(self.connect_warning, {"headsetId": params["headset"]})
        return {"command": params["command"], "message": ""}

    def _createSession(self, params):
        self._headset = self._find(params["headset"])
        if self._headset["status"] != "connected":
            raise Refusal(-32004)
        if not self.quota:
            raise Refusal(-32019)
        self.quota -= 1
        self._sessions += 1
        self._activated = params["status"] == "active"
        return {"id": self.session, "status": "activated", "license": LICENCE, "appId": "com.lab.app"}

    def _subscribe(self, params):
        if params["session"] != self.session:
            raise Refusal(-32007)
        sensors = self._headset["sensors"]
        columns = {
            "eeg": ["COUNTER", "INTERPOLATED", *sensors, "RAW_CQ", "MARKER_HARDWARE", "MARKERS"],
            "dev": ["Battery", "Signal", [*sensors, "OVERALL"], "BatteryPercent"],
            "mot": ["COUNTER_MEMS", "INTERPOLATED_MEMS", *MOTION],
        }
        errors = self.errors if self._activated else {"eeg": -32016}
        granted = [name for name in params["streams"] if name not in errors]
        self._samples = self._stream(granted, sensors, self._headset["settings"])
        return {
            "success": [{"streamName": name, "cols": columns[name], "sid": self.session} for name in granted],
            "failure": [
                {"streamName": name, "code": errors[name], "message": "The stream is unavailable."}
                for name in params["streams"]
                if name in errors
            ],
        }

    def _unsubscribe(self, params):
        self._samples = None
        return {"success": [{"streamName": name, "message": ""} for name in params["streams"]], "failure": []}

    def _updateSession(self, params):
        self._samples = None
        return {"id": params["session"], "status": "closed"}

    def _find(self, id):
        return next(headset for headset in self.headsets if headset["id"] == id)

    def _stream(self, streams, sensors, settings):
        rate, start, sent = settings["eegRate"], time.monotonic(), 0
        while True:
            due, messages = int((time.monotonic() - start) * rate), []
            for number in range(sent, due):
                head = {"sid": self.session, "time": time.time()}
                values = 4200 + (20 + np.arange(len(sensors))) * np.sin(2 * np.pi * 10 * number / rate)
                markers = [{"label": "x", "value": 1}] if number % 50 == 0 else []
                if "eeg" in streams:
                    messages += self.tamper(number, {**head, "eeg": [number % rate, 0, *values, 0, 0, markers]})
                if "dev" in streams and number % (rate // 2) == 0:
                    quality = [self.contact.get(sensor, 4) for sensor in sensors]
                    messages.append({**head, "dev": [3, 1.0, [*quality, 90], 80]})
                if "mot" in streams and number % (rate // settings["memsRate"]) == 0:
                    messages.append({**head, "mot": [0, 0, *range(len(MOTION))]})
            sent = due
            yield messages
