"""Writing an XDF file that is readable at every moment."""

import os
import struct
import threading
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from lslsuite import __version__
from lslsuite.contracts.description import Description
from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import SuiteError, UserError, reason
from lslsuite.files.xdf_chunks import open_xdf
from lslsuite.files.xdf_format import BOUNDARY, MAGIC, NUMERIC_FORMATS, Tag, chunk, chunk_head, info_xml, varlen

LAYOUT_VERSION = 1
"""Of our use of XDF: a restarted source is a new stream, and Status messages are JSON."""


class WriteFailure(SuiteError):
    """The disk took no more. The file holds every whole chunk up to that moment."""


@dataclass
class _Stream:
    format: str
    count: int = 0
    first: float = 0.0
    last: float = 0.0


class XdfWriter:
    """Hands each chunk to the operating system whole and at once, so a killed process leaves a sound file.

    It keeps no samples. Its methods may be called from several threads.
    """

    def __init__(self, path: Path, append: bool = False) -> None:
        """With ``append``, an existing XDF file keeps every byte and gets further streams."""
        self.path = path
        self.size = 0
        self._streams: dict[int, _Stream] = {}
        self._last_id = 0
        self._failure: WriteFailure | None = None
        self._lock = threading.RLock()
        try:
            if append and path.exists():
                with open_xdf(path) as found:
                    if found.damage or found.packed:
                        raise UserError(
                            f"{path} is cut, damaged or compressed, so it stays as it is; give another name"
                        )
                    self._last_id, self.size = max(found.streams, default=0), len(found.data)
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("ab" if self.size else "xb", buffering=0)
        except OSError as error:
            if path.is_file() and not append:
                raise UserError(f"{path} exists, and a recording is never overwritten; give another name") from error
            raise UserError(f"cannot create {path}: {reason(error)}; choose another place") from error
        if not self.size:
            self._begin()

    def _begin(self) -> None:
        path = self.path
        header = info_xml(
            version="1.0",
            datetime=datetime.now().astimezone().strftime("%Y-%m-%dT%H:%M:%S%z"),
            writer=f"lslsuite {__version__}",
            lslsuite_layout=LAYOUT_VERSION,
        )
        try:
            self._write(MAGIC + chunk(Tag.FILE_HEADER, header))
        except WriteFailure as failure:
            self._file.close()
            path.unlink()
            raise WriteFailure(f"cannot write {path}: the disk is full; free space or choose another") from failure

    def add_stream(self, description: Description) -> int:
        """Write a stream's header and return its id."""
        with self._lock:
            self._last_id += 1
            self._streams[self._last_id] = _Stream(description.format)
            self._write_for(self._last_id, Tag.STREAM_HEADER, description.xml.encode())
            return self._last_id

    def samples(self, stream_id: int, values: Array, stamps: Floats) -> None:
        """``values`` has the shape (samples, channels), strings as bytes. Every stamp is stored."""
        if not len(stamps):
            return
        stream = self._streams[stream_id]
        head = struct.pack("<I", stream_id) + varlen(len(stamps))
        if stream.format == "string":
            body = b"".join(
                struct.pack("<Bd", 8, stamp) + b"".join(varlen(len(value)) + value for value in row)
                for stamp, row in zip(stamps, values, strict=True)
            )
            self._write(chunk(Tag.SAMPLES, head + body))
        else:
            kind = NUMERIC_FORMATS[stream.format]
            layout = np.dtype([("width", "u1"), ("stamp", "<f8"), ("values", kind, values.shape[1:])])
            size = layout.itemsize * len(stamps)
            head = chunk_head(Tag.SAMPLES, len(head) + size) + head
            whole = np.empty(len(head) + size, np.uint8)  # Filled in place: this can be megabytes a second.
            whole.data[: len(head)] = head
            rows = whole[len(head) :].view(layout)
            rows["width"], rows["stamp"], rows["values"] = 8, stamps, values
            self._write(whole.data)
        if not stream.count:
            stream.first = float(stamps[0])
        stream.last = float(stamps[-1])
        stream.count += len(stamps)

    def clock_offset(self, stream_id: int, source_time: float, offset: float) -> None:
        self._write_for(stream_id, Tag.CLOCK_OFFSET, struct.pack("<dd", source_time, offset))

    def boundary(self) -> None:
        self._write(chunk(Tag.BOUNDARY, BOUNDARY))

    def end_stream(self, stream_id: int) -> None:
        stream = self._streams.pop(stream_id)
        footer = info_xml(first_timestamp=stream.first, last_timestamp=stream.last, sample_count=stream.count)
        self._write_for(stream_id, Tag.STREAM_FOOTER, footer)

    def sync(self) -> None:
        """Push what is written to the disk itself, against a power cut. Writers are not held up."""
        try:
            os.fsync(self._file.fileno())
        except OSError as error:
            raise self._fail(error) from error

    def close(self) -> None:
        with self._file:
            if not self._failure:
                for stream_id in list(self._streams):
                    self.end_stream(stream_id)
                self.sync()

    def _write_for(self, stream_id: int, tag: Tag, content: bytes) -> None:
        self._write(chunk(tag, struct.pack("<I", stream_id) + content))

    def _write(self, data: bytes | memoryview) -> None:
        with self._lock:
            if self._failure:
                raise self._failure
            try:
                rest = memoryview(data)
                while rest:
                    rest = rest[self._file.write(rest) :]
            except OSError as error:
                with suppress(OSError):
                    self._file.truncate(self.size)
                raise self._fail(error) from error
            self.size += len(data)

    def _fail(self, error: OSError) -> WriteFailure:
        self._failure = WriteFailure(
            f"RECORDING STOPPED: cannot write to {self.path}: {reason(error)}. Its first {self.size:,} bytes "
            "are safe and readable; free disk space and start a new recording"
        )
        return self._failure
