"""Loading BrainFlow, and finding its boards and parameters by the names that a user gives."""

import sys
from collections.abc import Mapping
from importlib import resources
from typing import Any

from lslsuite import UserError, suggest


def load_library() -> Any:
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


def known_boards(library: Any) -> dict[str, int]:
    return {_spelling(member.name): member.value for member in library.BoardIds if member.name != "NO_BOARD"}


def identify(library: Any, board: str) -> tuple[str, int]:
    """The name and the number of a board that is given by either."""
    known = known_boards(library)
    for name, number in known.items():
        if _spelling(board) == name or board == str(number):
            return name, number
    raise UserError(f"BrainFlow has no board called '{board}'; {suggest(_spelling(board), known)}")


def input_parameters(library: Any, values: Mapping[str, str]) -> Any:
    parameters = library.BrainFlowInputParams()
    for key, value in values.items():
        if key not in vars(parameters):
            raise UserError(f"--params: BrainFlow has no '{key}'; {suggest(key, vars(parameters))}")
        try:
            setattr(parameters, key, type(getattr(parameters, key))(value))
        except ValueError as error:
            raise UserError(f"--params: {key} must be a whole number, not '{value}'") from error
    return parameters


def _spelling(name: str) -> str:
    """``MUSE_2_BOARD`` as ``muse-2``."""
    return name.casefold().replace("_", "-").replace("-board", "")
