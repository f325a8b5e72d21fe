"""`lslsuite outlet brainflow`: OpenBCI, Muse and the other boards that BrainFlow drives."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lslsuite import App, Context, Floats, Name, Pairs, UserError, Words, option, split_pairs, split_words
from lslsuite.hardware import LABELS_HELP, Feed, describe_ports, published_labels
from outlets.brainflow_board.families import Family, family_of
from outlets.brainflow_board.library import identify, input_parameters, known_boards, load_library
from outlets.brainflow_board.numbering import Numbering

_POLL_SECONDS, _PATIENCE_SECONDS = 0.001, 0.1
"""BrainFlow has no call that waits for a sample."""
_RELAYS = ("playback-file", "streaming")
"""These pass on the samples of another board, the master."""

_CURES = {
    "INVALID_ARGUMENTS_ERROR": "check --config, and give what the board needs: --port or --params mac_address=...",
    "PORT_ALREADY_OPEN_ERROR": "close the program that has the port",
    "UNABLE_TO_OPEN_PORT_ERROR": "check --port, and close the program that has it: {ports}",
}


@dataclass(frozen=True)
class _Board:
    name: str
    shim: Any
    layout: dict[str, Any]
    """BrainFlow's description of the board that takes the samples."""
    family: Family
    channels: dict[int, str]
    """The labels of the published channels, by their row in BrainFlow's data."""
    meta: dict[str, object]


class BrainFlow(App):
    """OpenBCI, Muse and the other boards that BrainFlow drives."""

    name: Name = option("brainflow", "name of the EEG stream")
    board: str = option(..., "BrainFlow's name or number for it: cyton, cyton-daisy, ganglion, muse-2, synthetic, ...")
    port: str | None = option(None, "the serial port of the board or its dongle; `lslsuite ports` lists them")
    params: Pairs | None = option(None, "other BrainFlowInputParams", metavar="mac_address=...,timeout=...")
    labels: Words | None = option(None, f"{LABELS_HELP} (default: BrainFlow's)", metavar="C3,C4,-,...")
    config: list[str] = option([], "sent to the board before it starts; may be repeated", metavar="COMMAND")
    rate: float | None = option(None, "the board's true rate, in place of BrainFlow's", metavar="HZ", ge=1, le=100_000)

    @classmethod
    def boards(cls) -> list[str]:
        """The names by which `run --device` may choose this outlet."""
        return list(known_boards(load_library()))

    def run(self, context: Context) -> None:
        library = load_library()
        board = self._describe(library)
        publisher = None
        while not context.stopping:
            try:
                board.shim.prepare_session()
                self._configure(context, board)
                rate = self.rate or _rate_in_force(board)
                board.shim.start_stream()
                publisher = publisher or _Publisher(context, self.name, board, rate)
                publisher.run()
                problem = f"'{board.name}' has stopped sending; check its power and its link"
            except library.BrainFlowError as error:
                cure = _CURES.get(str(error).partition(":")[0], "check that it is switched on, near and not in use")
                problem = f"BrainFlow cannot read '{board.name}' ({error}); {cure.format(ports=describe_ports())}"
                if publisher is None:
                    raise UserError(problem) from error
            finally:
                with suppress(library.BrainFlowError):
                    board.shim.release_session()
            publisher.feed.await_device(problem)

    def _describe(self, library: Any) -> _Board:
        name, number = identify(library, self.board)
        values = {"serial_port": self.port or "", **split_pairs(self.params or "")}
        master, master_number = name, number
        if name in _RELAYS:
            if "master_board" not in values:
                raise UserError(f"'{name}' passes on another board's samples; name it, as --params master_board=cyton")
            master, master_number = identify(library, values["master_board"])
            values["master_board"] = str(master_number)
        layout, family = library.BoardShim.get_board_descr(master_number), family_of(master)
        if not (rows := layout.get("eeg_channels")):
            raise UserError(f"BrainFlow lists no EEG channels for '{master}'; choose another board")
        labels = published_labels(split_words(self.labels or layout.get("eeg_names", "")), len(rows))
        meta = {"acquisition/model": f"{layout['name']} (BrainFlow)", "acquisition/simulated": master == "synthetic"}
        if name == "playback-file":
            meta["acquisition/model"] = f"replay of {Path(values.get('file', '')).name}"
        if family.manufacturer:
            meta["acquisition/manufacturer"] = family.manufacturer
        shim = library.BoardShim(number, input_parameters(library, values))
        return _Board(name, shim, layout, family, {rows[place]: label for place, label in labels.items()}, meta)

    def _configure(self, context: Context, board: _Board) -> None:
        for command in self.config:
            # BrainFlow decodes the answer after the command has gone out, and a sample among it is no text.
            with suppress(UnicodeDecodeError):
                answer = board.shim.config_board(command) or ""
                if answer.startswith("Failure"):
                    words = " ".join(answer.replace("$$$", "").split())
                    context.status.notice(f"warning: the board has refused --config {command} ({words})")


class _Publisher:
    """Carries one stream on through all the connections to a board."""

    def __init__(self, context: Context, name: str, board: _Board, rate: float) -> None:
        self._context, self._board = context, board
        packages = board.family.packages
        self._numbering = Numbering(packages) if packages else None
        wrap = packages.cycle if packages else None
        self.feed = Feed(context, name, list(board.channels.values()), rate, wrap, board.meta)
        self.feed.rate_cure = "start again with --rate {rate}"

    def run(self) -> None:
        """Until the app is to stop or the samples do, since BrainFlow reports no lost link."""
        self.feed.expect()
        while self._context.wait(nap := self.feed.interval) and self.feed.watch(f"'{self._board.name}'"):
            self._await_sample(after_a_nap=nap > 0)
            self._publish(self._board.shim.get_board_data(), self._context.clock())

    def _await_sample(self, after_a_nap: bool) -> None:
        """Return just after a sample has come, so that the time of arrival is close."""
        context, count = self._context, self._board.shim.get_board_data_count
        gathered, deadline = count() if after_a_nap else 0, context.clock() + _PATIENCE_SECONDS
        while context.wait(_POLL_SECONDS) and count() == gathered and context.clock() < deadline:
            pass

    def _publish(self, data: Floats, arrival: float) -> None:
        """``data`` has the shape (rows, samples)."""
        microvolts = data[list(self._board.channels)].T * self._board.family.microvolts
        if self._numbering is None:
            self.feed.push(microvolts, None, arrival)
            return
        kept, counters = self._numbering.process(data[self._board.layout["package_num_channel"]])
        self.feed.push(microvolts[kept], counters, arrival)
        if not self._numbering.trusted:
            text = "the package numbers do not count this board's samples, so only long losses are noticed"
            self._context.status.fault("counter", text)


def _rate_in_force(board: _Board) -> float:
    """The rate after ``--config``. An older BrainFlow knows only a board's default."""
    default = float(board.layout["sampling_rate"])
    if not hasattr(board.shim, "get_board_sampling_rate"):
        return default
    rate, radio_rate = float(board.shim.get_board_sampling_rate()), board.family.radio_rate
    if radio_rate and rate > radio_rate:
        raise UserError(
            f"--config sets {rate:g} Hz, but the dongle of '{board.name}' carries only {radio_rate} Hz; switch the "
            "board off and on and leave that command out, or use the WiFi shield"
        )
    # After a command, BrainFlow gives the converter's rate, of which a Daisy's radio carries half.
    return default if radio_rate else rate
