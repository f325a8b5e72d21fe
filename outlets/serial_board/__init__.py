"""`lslsuite outlet serial`: any board on a serial port, described by a profile."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import pydantic
import serial

from lslsuite import App, Context, Name, UserError, Words, listing, option
from lslsuite.files import new_file
from lslsuite.hardware import GAIN_HELP, LABELS_HELP, Feed, GainWords, describe_ports, list_ports, open_port
from outlets.serial_board.profile import Profile, built_in_boards, find_profile, load_profile
from outlets.serial_board.reader import READ_TIMEOUT, BoardReader

_USUAL_BAUDS = (9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600, 2_000_000, 3_000_000, 4_000_000)


class Serial(App):
    """A board on a serial port, such as an Arduino, described by a short profile."""

    name: Name = option("serial", "name of the EEG stream")
    board: Path | None = option(None, f"{listing(built_in_boards())}, or your own TOML file", metavar="PROFILE")
    port: str | None = option(None, "such as COM3 or /dev/ttyACM0; `lslsuite ports` lists them", min_length=1)
    baud: int | None = option(None, "in place of the profile's", gt=0)
    rate: float | None = option(None, "the board's true rate, in place of the profile's", metavar="HZ", gt=0)
    channels: int | None = option(None, "how many the board sends, in place of the profile's", metavar="N", gt=0)
    labels: Words | None = option(None, LABELS_HELP, metavar="O1,O2,-,...")
    gain: GainWords | None = option(None, GAIN_HELP, metavar="GAIN,...")
    list_boards: bool = option(False, "list the built-in profiles, and do nothing else")
    copy_to: Path | None = option(None, "copy the profile to a new file to edit, and do nothing else", metavar="FILE")

    @pydantic.model_validator(mode="after")
    def _usable(self) -> Self:
        """Here and not in ``run``, so that a session file is refused before any of its apps starts."""
        if not self.list_boards:
            try:
                self.profile()
            except UserError as error:
                raise ValueError(str(error)) from error
            if not self.port and not self.copy_to:
                raise ValueError(f"--port is required; {describe_ports()}")
        return self

    @classmethod
    def boards(cls) -> list[str]:
        """The names by which `run --device` may choose this outlet."""
        return list(built_in_boards())

    def profile(self) -> Profile:
        """The board's profile, with what the flags change."""
        if self.board is None:
            raise UserError(f"--board is required; give your own profile or one of {listing(built_in_boards())}")
        changes = self.model_dump(include={"baud", "rate", "channels", "labels", "gain"}, exclude_none=True)
        profile = load_profile(self.board).changed(changes)
        if profile.baud < (least := profile.least_baud):
            enough = next((baud for baud in _USUAL_BAUDS if baud > least), least)
            raise UserError(
                f"{profile.baud} baud is too slow for '{self.board.stem}': {profile.frame_size} bytes at "
                f"{profile.rate:g} Hz need {least} baud; set the board and --baud to {enough} or more"
            )
        return profile

    def run(self, context: Context) -> Mapping[str, Any] | None:
        if self.list_boards:
            return {"boards": [_summary(name, load_profile(path)) for name, path in built_in_boards().items()]}
        assert self.board
        if self.copy_to:
            with new_file(self.copy_to) as file:
                file.write(find_profile(self.board).read_bytes())
            return {"file": str(self.copy_to)}
        assert self.port
        profile = self.profile()
        port: serial.Serial | None = open_port(self.port, profile.baud, READ_TIMEOUT)
        serial_number = next((found.serial_number for found in list_ports() if found.device == self.port), "")
        meta = {
            "acquisition/model": self.board.stem,
            "acquisition/precision": profile.bits,
            "acquisition/reference_volts": profile.reference_volts,
            "acquisition/gain": ",".join(map(str, profile.gain)),
        }
        if profile.manufacturer:
            meta["acquisition/manufacturer"] = profile.manufacturer
        feed = Feed(context, self.name, list(profile.published.values()), profile.rate, profile.wrap, meta)
        feed.rate_cure = "start again with --rate {rate}"
        context.status.notice(f"reading {self.port} at {profile.baud} baud as '{self.board.stem}'")
        while port:
            with suppress(OSError), port:
                BoardReader(context, port, profile, self.board.stem, feed).run()
            port = _reconnect(feed, self.port, serial_number, profile.baud)
        return None


def _reconnect(feed: Feed, device: str, serial_number: str, baud: int) -> serial.Serial | None:
    """The port once it is back, or None if the app is to stop."""
    while feed.await_device(f"{device} is gone; plug the board in again"):
        # A USB board may come back under another name, and another board may have taken its own.
        same = [port.device for port in list_ports() if port.serial_number == serial_number] if serial_number else []
        if not serial_number or device in same or len(same) == 1:
            with suppress(UserError):
                return open_port(same[0] if len(same) == 1 else device, baud, READ_TIMEOUT)
    return None


def _summary(name: str, profile: Profile) -> dict[str, object]:
    return {"name": name, **profile.model_dump(include={"description", "baud", "rate", "channels"})}
