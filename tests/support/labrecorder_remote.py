"""LabRecorder's remote control protocol in front of its real recording code, whose window cannot run here.

It prints its port. With the argument "deaf" it answers OK and does nothing, as the real one does behind a dialog.
"""

import re
import socket
import sys
from pathlib import Path

import labrecorder

options, recording = {}, None
with socket.create_server(("127.0.0.1", 0)) as server:
    print(f"port {server.getsockname()[1]}.", file=sys.stderr, flush=True)
    while True:
        link, _ = server.accept()
        with link, link.makefile("r") as lines:
            for line in lines:
                print(line, end="", file=sys.stderr, flush=True)
                if line.startswith("filename"):
                    options = dict(re.findall(r"\{(\w+):([^}]*)\}", line))
                elif line == "start\n" and "deaf" not in sys.argv:
                    path = Path(options["root"], options["template"].lower())
                    recording = labrecorder.Recording(str(path), [], ["name!=''"])
                elif line == "stop\n" and recording:
                    recording.stop()
                    recording = None
                link.sendall(b"OK")
