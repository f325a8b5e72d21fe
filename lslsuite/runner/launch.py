"""Setting up what a session needs on this PC, and taking it down again."""

import uuid
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from lslsuite.actuators.panel import Panel
from lslsuite.apps.key_file import read_key
from lslsuite.apps.stopping import Stop
from lslsuite.files.naming import new_folder, save_text
from lslsuite.runner.recorders import LabRecorder, OwnRecorder
from lslsuite.runner.session import Session
from lslsuite.runner.stages import Dashboard, SessionRun
from lslsuite.runner.supervisor import AppView, Supervisor
from lslsuite.runner.team import RUNNER, Team
from lslsuite.streams import rig
from lslsuite.streams.network import Network
from lslsuite.streams.status import Status


def run_session(
    session: Session, folder: Path, network: Network, headless: bool, dashboard: Dashboard, stop: Stop
) -> dict[str, Any]:
    if key_file := network.rig_key or session.header.rig_key:
        read_key(key_file)  # A bad key is named now, and not after the calibration.
        network = replace(network, rig_key=key_file)
    logs = new_folder(folder / "logs")
    save_text(logs / "session.toml", session.text)
    tag, roles = session.rig_tag(), sorted(session.roles)
    name = "-".join(["runner", *(roles if session.shared else [])])
    with ExitStack() as stack:
        stack.enter_context(rig.joined(tag))
        status = Status(RUNNER, name, f"{tag}/{name}/{uuid.uuid4().hex}", {"roles": roles}, dashboard.say)
        stack.callback(status.close)

        def watch(apps: list[AppView]) -> None:
            dashboard.apps([app for app in apps if app.label != name])

        panel = None
        if any(app.family == "actuator" for app in session.apps.values()):
            panel = stack.enter_context(closing(Panel(f"{name}-stop", status.notice)))
        supervisor = stack.enter_context(closing(Supervisor(tag, logs, stop, watch, status.notice)))
        if panel:
            supervisor.checks.append(lambda: panel.poll(supervisor.actuators()))
        header = session.header
        own = header.recorder == "lslsuite"
        recorder = OwnRecorder(header, supervisor, network) if own else LabRecorder(header, supervisor, status)
        team = Team(session, tag, status, supervisor)
        return SessionRun(
            session, folder, network, headless, dashboard, status, supervisor, team, recorder, panel
        ).run()
