"""A board's profile: a TOML file that says what its bytes mean."""

import math
import tomllib
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import pydantic
from pydantic import AfterValidator, BeforeValidator

from lslsuite import Floats, Settings, UserError, option, split_words, suggest, validate
from lslsuite.files import read_text
from lslsuite.hardware import (
    BITS_PER_BYTE,
    CHECKSUMS,
    GAIN_HELP,
    LABELS_HELP,
    RESET_SECONDS,
    channel_gains,
    published_labels,
)

VERSION = 1

_BINARY_KEYS = ("sync", "counter_bytes", "skip_before", "word_bytes", "byte_order", "skip_after", "checksum", "end")


def _hexadecimal(text: Any) -> bytes:
    try:
        return text if isinstance(text, bytes) else bytes.fromhex(text)
    except (TypeError, ValueError):
        raise ValueError(f'write bytes in hexadecimal and in quotes, as in "A5 5A", not {text!r}') from None


def _one_byte_each(text: str) -> str:
    if any(ord(character) > 255 for character in text):
        raise ValueError("each character is sent as one byte, so use \\u0000 to \\u00FF only")
    return text


def _as_list(value: Any) -> Any:
    values = split_words(value) if isinstance(value, str) else value
    return values if isinstance(values, list | tuple) else [values]


Bytes = Annotated[bytes, BeforeValidator(_hexadecimal)]
Command = Annotated[str, AfterValidator(_one_byte_each)]
Labels = Annotated[tuple[str, ...], BeforeValidator(_as_list)]
Gains = Annotated[tuple[float, ...], BeforeValidator(_as_list)]


class Profile(Settings):
    """A binary frame is: sync, counter, skipped bytes, a word for each channel, skipped bytes, checksum, end."""

    version: int = option(VERSION, "the version of this format")
    description: str = option("", "for people")
    manufacturer: str = option("", "who made the amplifier; none for a home-made one", pattern=r"^[^\x00-\x1f]*$")
    format: Literal["text", "binary"] = option(..., '"text" for lines of numbers, or "binary" for frames')
    baud: int = option(..., "the speed of the port", gt=0)
    rate: float = option(..., "samples a second", ge=1, le=100_000)
    channels: int = option(..., "the number of values in a line or frame", ge=1, le=1024)
    labels: Labels = option((), LABELS_HELP)

    bits: int = option(..., "the resolution of the converter", ge=2, le=32)
    signed: bool = option(False, "whether the values are in two's complement")
    zero: float | None = option(None, "the value for 0 µV")
    reference_volts: float = option(..., "the converter's reference voltage", gt=0)
    gain: Gains = option(..., GAIN_HELP)

    counter_wrap: int | None = option(None, "the value at which the counter returns to 0", ge=2, le=2**32)
    sync: Bytes = option(b"", "the bytes that begin a frame")
    counter_bytes: int = option(0, "the width of the counter", ge=0, le=4)
    skip_before: int = option(0, "bytes to ignore before the words", ge=0, le=1024)
    word_bytes: int | None = option(None, "the width of a word", ge=1, le=4)
    byte_order: Literal["big", "little"] = option("big", "of the counter, the words and the checksum")
    skip_after: int = option(0, "bytes to ignore after the words", ge=0, le=1024)
    checksum: Literal["none", "sum8", "xor8", "crc16", "crc32"] = option("none", "over the bytes before it")
    checksum_from: int = option(0, "the first byte that the checksum covers", ge=0)
    end: Bytes = option(b"", "the bytes that end a frame")

    start: Command = option("", "sent to make the board stream")
    stop: Command = option("", "sent at the end")
    reset_seconds: float = option(RESET_SECONDS, "how long the board takes to start when its port opens", ge=0, le=60)

    @pydantic.model_validator(mode="after")
    def _consistent(self) -> Self:
        published_labels(self.labels, self.channels)
        channel_gains(self.gain, self.channels)
        if self.format == "text":
            if given := [key for key in (*_BINARY_KEYS, "checksum_from") if key in self.model_fields_set]:
                raise ValueError(f'{given[0]} is for format = "binary"; a line has only numbers')
        elif not self.sync:
            raise ValueError('a binary frame needs the bytes that begin it, as in sync = "A5 5A"')
        elif self.bits > 8 * self.word_size:
            raise ValueError(f"{self.bits} bits do not fit into word_bytes = {self.word_size}")
        elif (self.counter_wrap or 0) > 256**self.counter_bytes:
            raise ValueError(f"counter_wrap = {self.counter_wrap} needs more than counter_bytes = {self.counter_bytes}")
        elif self.checksum_from > self.words_at:
            raise ValueError(f"checksum_from must be at most {self.words_at}, where the words begin")
        return self

    @property
    def published(self) -> dict[int, str]:
        """The labels of the channels in use, by their place in the frame."""
        return published_labels(self.labels, self.channels)

    @cached_property
    def wrap(self) -> int | None:
        """None where the board sends no counter."""
        return self.counter_wrap or (256**self.counter_bytes if self.counter_bytes else None)

    @cached_property
    def limits(self) -> tuple[int, int]:
        """The lowest and the highest value."""
        lowest = -(1 << self.bits - 1) if self.signed else 0
        return lowest, lowest + (1 << self.bits) - 1

    @cached_property
    def word_size(self) -> int:
        return self.word_bytes or math.ceil(self.bits / 8)

    @cached_property
    def words_at(self) -> int:
        return len(self.sync) + self.counter_bytes + self.skip_before

    @cached_property
    def checksum_at(self) -> int:
        return self.words_at + self.channels * self.word_size + self.skip_after

    @cached_property
    def frame_size(self) -> int:
        """In bytes. For text, that of the longest line with single separators and CR LF."""
        if self.format == "binary":
            return self.checksum_at + CHECKSUMS[self.checksum].size + len(self.end)
        counter = len(f"{self.wrap - 1},") if self.wrap else 0
        return counter + self.channels * (max(len(str(limit)) for limit in self.limits) + 1) + 1

    @property
    def least_baud(self) -> int:
        return round(self.frame_size * self.rate * BITS_PER_BYTE)

    @cached_property
    def zero_count(self) -> float:
        return (self.limits[0] + (1 << self.bits - 1)) if self.zero is None else self.zero

    @property
    def microvolts_per_count(self) -> Floats:
        """For each channel. A signed converter spans -reference to +reference, an unsigned one 0 to reference."""
        span = self.reference_volts * (2 if self.signed else 1)
        return 1e6 * span / (1 << self.bits) / channel_gains(self.gain, self.channels)

    def changed(self, changes: Mapping[str, Any]) -> "Profile":
        """This profile with other values. Its labels go if the number of channels changes."""
        values = self.model_dump(exclude_unset=True)
        if changes.get("channels", self.channels) != self.channels:
            values.pop("labels", None)
        return validate(Profile, {**values, **changes}, lambda key: key and f"--{key}")


def built_in_boards() -> dict[str, Path]:
    return {path.stem: path for path in sorted((Path(__file__).parent / "boards").glob("*.toml"))}


def find_profile(board: Path) -> Path:
    """The file of a built-in board's name, or else ``board`` itself."""
    known = built_in_boards()
    # By its last part, since a session file puts its own folder before every path.
    if board.name in known and not board.is_file():
        return known[board.name]
    if not board.suffix and not board.exists():
        raise UserError(f"no built-in board is called '{board.name}', and no file; {suggest(board.name, known)}")
    return board


def load_profile(board: Path) -> Profile:
    path = find_profile(board)
    text = read_text(path)
    try:
        content = tomllib.loads(text)
        if str(content.get("version", VERSION)) != str(VERSION):
            raise UserError(
                f"version: {content['version']!r} is unknown, and this lslsuite reads {VERSION}; upgrade it"
            )
        return validate(Profile, content, str)
    except tomllib.TOMLDecodeError as error:
        raise UserError(f"{path}: not valid TOML: {error}") from error
    except UserError as error:
        raise UserError(f"{path}: {error}") from error
