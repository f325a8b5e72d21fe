"""`lslsuite record`: streams into an XDF file."""

import shutil
import time
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from lslsuite.apps.base import App
from lslsuite.apps.context import Context
from lslsuite.contracts.description import EEG, MARKERS, STATUS, Description, Selector
from lslsuite.core.errors import UserError, listing
from lslsuite.core.settings import Label, Name, argument, option
from lslsuite.files.naming import DEFAULT_ROOT, next_recording, session_folder
from lslsuite.files.xdf_writer import XdfWriter
from lslsuite.streams.clock import now
from lslsuite.streams.connection import Chunk
from lslsuite.streams.discovery import Scan
from lslsuite.streams.follower import Follower, Sink
from lslsuite.streams.status import Status

SYNC_SECONDS = 1.0
BOUNDARY_SECONDS = 10.0
DRAIN_SECONDS = 0.3
"""At a stop, how long to wait for samples that are already on their way."""
GONE_SECONDS = CALM_SECONDS = 3.0
LOW_SPACE_BYTES = 200_000_000


class Record(App):
    """Record streams to an XDF file, until stopped."""

    out: Path | None = argument(None, "the new file (default: a BIDS-style name under --root)", metavar="OUT.xdf")
    stream: list[Name] = option([], "record only the streams of this name; may be repeated", metavar="NAME")
    expect: list[Name] = option([], "with --stream, one more that comes later; may be repeated", metavar="NAME")
    seconds: float | None = option(None, "stop after this long, counted from the first search for streams", gt=0)
    append: bool = option(False, "add to the file if it exists; nothing in it is changed")
    root: Path = option(DEFAULT_ROOT, "where default names go", metavar="DIR")
    subject: Label = option("P001", "subject in a default name")
    session: Label = option("S001", "session in a default name")
    task: Label = option("Default", "task in a default name")
    name: Name = option("record", "its Status stream is NAME-status")

    def run(self, context: Context) -> dict[str, Any]:
        folder = session_folder(self.root, self.subject, self.session)
        path = self.out or next_recording(folder, self.subject, self.session, self.task)
        if path.suffix.lower() != ".xdf":
            raise UserError(f"the name of a recording must end in .xdf, and {path} does not")
        tracks: list[_Track] = []

        def open_track(source: Description) -> Sink:
            back = any(track.lost_at and str(track.source) == str(source) for track in tracks)
            context.status.notice(f"{source} restarted; recording it again" if back else f"recording {source}")
            tracks.append(track := _Track(source, writer, context.status))
            return track

        with closing(XdfWriter(path, self.append)) as writer:
            context.status.notice(f"writing {path}")
            with closing(context.follow(Selector(self._names()), open_track)) as follower:
                self._record(context, writer, follower, tracks)
                time.sleep(DRAIN_SECONDS)
            follower.check()
        if not any(track.count for track in tracks if track.source.kind != STATUS):
            context.status.notice(f"warning: {path} holds no data, because no stream sent any")
        streams = [{"name": t.source.name, "type": t.source.type, "samples": t.count} for t in tracks]
        return {"file": str(path), "bytes": writer.size, "streams": streams}

    def _names(self) -> tuple[str, ...]:
        return (*self.stream, *self.expect) if self.stream else ()

    def _record(self, context: Context, writer: XdfWriter, follower: Follower, tracks: list["_Track"]) -> None:
        started, ready = None, False
        next_sync = next_boundary = 0.0
        while context.wait(0.25 if ready else 0.05):
            follower.check()
            moment = now()
            if follower.settled and (scan := context.directory.latest):
                started = started or moment
                _name_oddities(tracks, context.status)
                if self._all_found([track.source for track in tracks], scan, context.status) and not ready:
                    ready = True
                    context.ready()
            # With every named stream flowing, only a twin is left to find. One that went may return at any moment.
            calm = started and moment - started > CALM_SECONDS and not any(track.lost_at for track in tracks)
            all_came = set(self.expect) <= {track.source.name for track in tracks}
            context.directory.relax(bool(self.stream and ready and calm and all_came))
            if moment >= next_boundary:
                writer.boundary()
                next_boundary = moment + BOUNDARY_SECONDS
            if moment >= next_sync:
                writer.sync()
                next_sync = moment + SYNC_SECONDS
                context.status.gauge("bytes", writer.size)
                with suppress(OSError):  # The folder may have been renamed; the open file is unharmed.
                    low = shutil.disk_usage(writer.path.parent).free < LOW_SPACE_BYTES
                    context.status.fault("space", f"the disk of {writer.path} is almost full" if low else None)
            if self.seconds and started:
                context.progress(moment - started, self.seconds)
                if moment - started >= self.seconds:
                    return

    def _all_found(self, found: list[Description], scan: Scan, status: Status) -> bool:
        """Name the streams that are still awaited, and markers that were probably forgotten."""
        missing = [name for name in self.stream if not any(source.is_called(name) for source in found)]
        for name in self.stream:
            if name not in missing:
                status.fault(f"missing {name}", None)
            elif not status.has_fault(f"missing {name}"):  # The advice would change with every other stream.
                status.fault(f"missing {name}", f"waiting, because {scan.not_found(Selector((name,)))}")
        kinds = {source.kind for source in found}
        chosen = Selector(tuple(self.stream)).choose(scan.streams)
        left_out = [str(stream) for stream in scan.streams if stream.kind == MARKERS and stream not in chosen]
        forgotten = left_out and EEG in kinds and MARKERS not in kinds and not (missing or self.expect)
        status.fault("markers", f"not recording {listing(left_out)}; add it with --stream" if forgotten else None)
        return not missing


def _name_oddities(tracks: list["_Track"], status: Status) -> None:
    live = Counter((t.source.name, t.source.type) for t in tracks if not t.lost_at and t.source.kind != STATUS)
    twins = listing(f"'{name}' ({kind})" for (name, kind), count in live.items() if count > 1)
    status.fault("twins", f"more than one stream is named {twins}; recording each" if twins else None)
    gone = {
        str(t.source)
        for t in tracks
        if t.source.rate and t.lost_at and now() - t.lost_at > GONE_SECONDS and not live[t.source.name, t.source.type]
    }
    status.fault("gone", f"{listing(sorted(gone))} has not come back" if gone else None)


class _Track(Sink):
    """One run of one source, which is one stream in the file."""

    def __init__(self, source: Description, writer: XdfWriter, status: Status) -> None:
        self.source = source
        self.count = 0
        self.lost_at: float | None = None
        self._writer = writer
        self._status = status
        self._id = writer.add_stream(source)

    def samples(self, chunk: Chunk) -> None:
        self._writer.samples(self._id, *chunk)
        self.count += len(chunk.stamps)

    def clock_offset(self, source_time: float, offset: float) -> None:
        self._writer.clock_offset(self._id, source_time, offset)

    def stalled(self, stalled: bool) -> None:
        text = f"{self.source} stalled: no data is coming" if stalled else None
        self._status.fault(f"stall {self._id}", text)

    def closed(self, lost: bool) -> None:
        self._writer.end_stream(self._id)
        self.lost_at = now() if lost else None
        self.stalled(False)
        if lost and self.source.kind != STATUS:
            self._status.notice(f"{self.source} is gone, after {self.count:,} samples")
