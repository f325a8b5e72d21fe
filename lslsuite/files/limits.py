"""How much a recording may hold. Far above real use: they are there to refuse a damaged header quickly."""

from pathlib import Path

from lslsuite.contracts.description import MAX_CHANNELS, MAX_RATE
from lslsuite.core.errors import UserError

MAX_BYTES = 16 * 2**30
MAX_VALUES = 2**31
"""Samples times channels."""


def check_size(path: Path, size: int) -> None:
    if size > MAX_BYTES:
        raise UserError(
            f"{path} holds more than the limit of {MAX_BYTES // 2**30} GiB; split it, or check that it is whole"
        )


def check_shape(path: Path, channels: int, rate: float, samples: int) -> None:
    for what, value, limit in (
        ("channels", channels, MAX_CHANNELS),
        ("samples a second", rate, MAX_RATE),
        ("values", channels * samples, MAX_VALUES),
    ):
        if not 0 < value <= limit:
            raise UserError(
                f"{path} claims {value:,.0f} {what}, outside the limits of 1 to {limit:,.0f}; it is probably damaged"
            )
