"""Setting up what a session needs on this PC, and taking it down again."""

import uuid
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Any

from lslsuite.actuators.panel import Panel
from lslsuite.apps.key_file import read_key
from lslsuite.apps.stopping import Stop
from lslsuite.files.naming import new_folder, save_text
from lslsuite.runner.batch_stage import BatchStages
from lslsuite.runner.desk import Desk
from lslsuite.runner.events import Plan
from lslsuite.runner.face import Face
from lslsuite.runner.live_stage import LiveStages
from lslsuite.runner.lock import holding
from lslsuite.runner.monitor import Monitor
from lslsuite.runner.recorders import LabRecorder, OwnRecorder
from lslsuite.runner.sitting import Sitting
from lslsuite.runner.stages import SessionRun
from lslsuite.runner.starting import Starter
from lslsuite.runner.supervisor import Supervisor
from lslsuite.runner.team import RUNNER, Team
from lslsuite.streams import rig
from lslsuite.streams.network import Network
from lslsuite.streams.status import Status


def run_session(
    sitting: Sitting, network: Network, face: Face, stop: Stop, *, headless: bool = False, fit: bool = False
) -> dict[str, Any]:
    session, logbook = sitting.session, sitting.logbook
    header, record = session.header, logbook.record
    if key_file := network.rig_key or header.rig_key:
        read_key(key_file)  # A bad key is named now, and not after the calibration.
        network = replace(network, rig_key=key_file)
    logs = new_folder(record.folder / "logs")
    save_text(logs / "session.toml", session.text)
    tag, roles = session.rig_tag(), sorted(session.roles)
    name = "-".join(["runner", *(roles if session.shared else [])])
    monitor = Monitor(session, logbook, face)
    logbook.warn = monitor.say
    with ExitStack() as stack:
        if session.records:
            stack.enter_context(holding(record))
        face.show(
            Plan(
                participant=record.participant,
                session=record.session,
                folder=str(record.folder),
                stages=monitor.stages(),
                rig=tag,
                simulated=session.simulated,
                has_actuators=session.has_actuators,
            )
        )
        for remark in sitting.remarks:
            monitor.say(remark)
        stack.enter_context(rig.joined(tag))
        status = Status(RUNNER, name, f"{tag}/{name}/{uuid.uuid4().hex}", {"roles": roles}, monitor.say)
        stack.callback(status.close)
        panel = stack.enter_context(closing(Panel(f"{name}-stop", status.notice))) if session.has_actuators else None
        if panel:
            face.on_stop = panel.halt
        supervisor = stack.enter_context(closing(Supervisor(tag, logs, stop, status.notice)))
        desk = Desk(session, logbook, face, monitor, supervisor, status, panel, stop)

        def look(at_once: bool = False) -> None:
            others = [app for app in supervisor.apps().values() if app.label != name]
            monitor.look(others, supervisor.streams(), at_once)

        supervisor.checks += [desk.poll, look]
        own = header.recorder == "lslsuite"
        recorder = OwnRecorder(header, supervisor, network) if own else LabRecorder(header, supervisor, status)
        team = Team(session, tag, status, supervisor, lambda: desk.cuts)
        starter = Starter(session, supervisor, network, headless, panel)
        live = LiveStages(session, logbook, monitor, desk, status, supervisor, starter, team, recorder, fit)
        batch = BatchStages(session, logbook, monitor, desk, supervisor)
        result = SessionRun(session, logbook, monitor, desk, status, supervisor, team, live, batch).run(sitting.first)
        monitor.phase, monitor.recording = "ending", None
        look(at_once=True)
        return result
