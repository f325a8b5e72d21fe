"""What a processed EEG stream declares in its header."""

from collections.abc import Mapping

STEPS = "preprocessing/steps"
"""All that was applied since the amplifier, in words, with ``; `` between the steps."""
NO_STEP = "electrodes in microvolts"
ORIGIN = "preprocessing/origin"
"""The SHA-256 of the unprocessed file that it was made from."""


def declared_steps(meta: Mapping[str, str]) -> str:
    return "; ".join(step for step in meta.get(STEPS, "").split("; ") if step not in ("", NO_STEP))
