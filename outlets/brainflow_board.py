"""`lslsuite outlet brainflow`: OpenBCI, Muse and the other boards that BrainFlow drives."""

import sys
from contextlib import suppress
from importlib import resources
from typing import Any

from lslsuite import App, Context, Name, Pairs, UserError, Words, option, split_pairs, split_words, suggest
from lslsuite.hardware import LABELS_HELP, Feed, describe_ports, published_labels

_POLL_SECONDS = 0.005
_WRAPS = {"synthetic": 256, "cyton": 256}
"""The boards whose package number is known to rise by one with each sample. Others repeat it or skip."""

_CURES = {
    "INVALID_ARGUMENTS_ERROR": "give what the board needs, such as --port or --params mac_address=...",
    "PORT_ALREADY_OPEN_ERROR": "close the program that has the port",
    "UNABLE_TO_OPEN_PORT_ERROR": "check --port, and close the program that has it: {ports}",
}


class BrainFlow(App):
    """OpenBCI, Muse and the other boards that BrainFlow drives."""

    name: Name = option("brainflow", "name of the EEG stream")
    board: str = option(..., "BrainFlow's name or number for it: cyton, cyton-daisy, ganglion, muse-2, synthetic, ...")
    port: str | None = option(None, "the serial port of the board or its dongle; `lslsuite ports` lists them")
    params: Pairs | None = option(None, "other BrainFlowInputParams", metavar="mac_address=...,timeout=...")
    labels: Words | None = option(None, f"{LABELS_HELP} (default: BrainFlow's)", metavar="C3,C4,-,...")
    config: list[str] = option([], "sent to the board before it starts; may be repeated", metavar="COMMAND")

    def run(self, context: Context) -> None:
        library = _library()
        board, number = self._identify(library)
        layout = library.BoardShim.get_board_descr(number)
        if not (rows := layout.get("eeg_channels")):
            raise UserError(f"BrainFlow lists no EEG channels for '{board}'; choose another --board")
        labels = published_labels(split_words(self.labels or layout.get("eeg_names", "")), len(rows))
        rows, wrap = [rows[place] for place in labels], _WRAPS.get(board)
        meta = {"acquisition/model": f"{layout['name']} (BrainFlow)", "acquisition/simulated": board == "synthetic"}
        shim = library.BoardShim(number, self._parameters(library))
        feed = None
        while not context.stopping:
            try:
                self._start(shim)
                feed = feed or Feed(context, self.name, list(labels.values()), layout["sampling_rate"], wrap, meta)
                feed.expect()
                # BrainFlow reports no lost link: the samples just stop.
                while context.wait(feed.interval) and feed.watch(f"'{board}'"):
                    _await_sample(context, shim, feed.interval)
                    data = shim.get_board_data()  # Microvolts, of shape (rows, samples).
                    feed.push(data[rows].T, data[layout["package_num_channel"]] if wrap else None, context.clock())
                problem = f"'{board}' has stopped sending; check its power and its link"
            except library.BrainFlowError as error:
                cure = _CURES.get(str(error).partition(":")[0], "check that it is switched on, near and not in use")
                problem = f"BrainFlow cannot read '{board}' ({error}); {cure.format(ports=describe_ports())}"
                if feed is None:
                    raise UserError(problem) from error
            finally:
                with suppress(library.BrainFlowError):
                    shim.release_session()
            feed.await_device(problem)

    def _identify(self, library: Any) -> tuple[str, int]:
        known = {_spelling(board.name): board.value for board in library.BoardIds if board.name != "NO_BOARD"}
        for name, number in known.items():
            if _spelling(self.board) == name or self.board == str(number):
                return name, number
        raise UserError(f"BrainFlow has no board called '{self.board}'; {suggest(_spelling(self.board), known)}")

    def _parameters(self, library: Any) -> Any:
        parameters = library.BrainFlowInputParams()
        parameters.serial_port = self.port or ""
        for key, value in split_pairs(self.params or "").items():
            if key not in vars(parameters):
                raise UserError(f"--params: BrainFlow has no '{key}'; {suggest(key, vars(parameters))}")
            try:
                setattr(parameters, key, type(getattr(parameters, key))(value))
            except ValueError as error:
                raise UserError(f"--params: {key} must be a whole number, not '{value}'") from error
        return parameters

    def _start(self, shim: Any) -> None:
        shim.prepare_session()
        for command in self.config:
            shim.config_board(command)
        shim.start_stream()


def _await_sample(context: Context, shim: Any, patience: float) -> None:
    """Return just after the next sample has come, so that the time of arrival is close."""
    waiting, deadline = shim.get_board_data_count(), context.clock() + patience
    while context.wait(_POLL_SECONDS) and shim.get_board_data_count() == waiting and context.clock() < deadline:
        pass


def _spelling(name: str) -> str:
    """``MUSE_2_BOARD`` as ``muse-2``."""
    return name.casefold().replace("_", "-").replace("-board", "")


def _library() -> Any:
    try:
        from brainflow import board_shim
    except ImportError as error:
        raise UserError("BrainFlow is not installed; install lslsuite with the `brainflow` extra") from error
    if sys.version_info < (3, 12):
        # BrainFlow looks its binaries up by a module's name, which needs Python 3.12, or else pkg_resources,
        # which setuptools no longer has.
        board_shim.files = lambda module: resources.files("brainflow")
    try:
        board_shim.BoardShim.disable_board_logger()
    except OSError as error:
        raise UserError(f"BrainFlow does not load on this PC ({error}); reinstall or build it") from error
    return board_shim
