"""The report's account of the actuators: the robot's path, and what was done, refused and stopped."""

from collections import Counter, defaultdict
from typing import Literal

import numpy as np
import pydantic
from matplotlib.figure import Figure

from lslsuite.actuators.journal import REFUSALS
from lslsuite.contracts.description import POSE, STATUS
from lslsuite.core.arrays import Floats
from lslsuite.core.errors import listing
from lslsuite.files.recording import Recording
from lslsuite.views import page
from lslsuite.views.status_log import origin_of
from lslsuite.views.style import BLUE, GREY, ORANGE, grid

_MOST_ROWS = 30
_ARROWS = 12


class _Event(pydantic.BaseModel):
    kind: Literal["event"]
    event: Literal["armed", "disarmed", "moving", "done", "refused"]
    name: str
    command: str = ""
    reason: str = ""
    count: int = 1


def section(recordings: list[Recording]) -> list[page.Html]:
    parts = []
    for recording in recordings:
        if account := _paths(recording) + _log(recording):
            parts += [page.tag("h3", recording.path.name), *account]
    return [page.tag("h2", "Actuators"), *parts] if parts else []


def _paths(recording: Recording) -> list[page.Html]:
    parts = []
    for stream in recording.select(POSE):
        source = stream.description
        if [channel.label for channel in source.channels[:3]] != ["x", "y", "heading"] or source.format == "string":
            continue
        poses = np.asarray(stream.values[:, :3], dtype=float)
        if len(poses := poses[np.isfinite(poses).all(axis=1)]):
            driven = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(poses[:, :2], axis=0).T))])
            caption = (
                f"The path of the {'simulated ' if source.simulated else ''}robot '{source.name}' from above: "
                f"{driven[-1]:.1f} m in {np.ptp(stream.stamps):.0f} s. Arrows show where it faced."
            )
            parts.append(page.picture(_path(poses, driven), caption))
    return parts


def _path(poses: Floats, driven: Floats) -> Figure:
    figure, ((axis,),) = grid(1, 1, 5.6, 4.6)
    x, y, heading = poses.T
    axis.plot(x, y, color=BLUE)
    shown = np.unique([*np.searchsorted(driven, np.linspace(0, driven[-1], _ARROWS)), len(x) - 1])
    angles = np.radians(heading[shown])
    axis.quiver(x[shown], y[shown], np.cos(angles), np.sin(angles), color=BLUE, scale=18, width=0.007)
    axis.plot(x[0], y[0], "o", color=GREY, label="start")
    axis.plot(x[-1], y[-1], "s", color=ORANGE, label="end")
    axis.update_datalim([(x.min() - 0.3, y.min() - 0.3), (x.max() + 0.3, y.max() + 0.3)])
    axis.set_aspect("equal", "datalim")
    axis.set(xlabel="x (m)", ylabel="y (m)")
    axis.legend()
    return figure


def _log(recording: Recording) -> list[page.Html]:
    totals: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    changes = []
    origin = origin_of(recording)
    for time, event in _events(recording):
        if event.event in ("armed", "disarmed"):
            changes.append([f"{time - origin:.1f}", event.name, event.event.title(), event.reason])
        elif event.event == "refused":
            totals[event.name, "Refused"][REFUSALS.get(event.reason, event.reason)] += event.count
        else:
            totals[event.name, "Done" if event.event == "done" else "Motions begun"][event.command] += 1
    rows = [[*key, listing(f"{what} ({n:,})" for what, n in counts.most_common())] for key, counts in totals.items()]
    parts = [page.table(["Actuator", "", "What or why (how often)"], sorted(rows))] if rows else []
    if changes:
        parts.append(page.table(["At (s)", "Actuator", "Change", "Why"], changes[:_MOST_ROWS]))
    return [*parts, page.note(f"{len(changes) - _MOST_ROWS} more follow.")] if len(changes) > _MOST_ROWS else parts


def _events(recording: Recording) -> list[tuple[float, _Event]]:
    events = []
    for stream in recording.select(STATUS):
        for time, message in zip(stream.stamps, stream.values[:, 0], strict=True):
            try:
                events.append((float(time), _Event.model_validate_json(message)))
            except pydantic.ValidationError:
                continue
    return sorted(events, key=lambda item: item[0])
