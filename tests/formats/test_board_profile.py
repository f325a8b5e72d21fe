from pathlib import Path

import pytest

from outlets.serial_board.frames import FrameParser
from outlets.serial_board.profile import load_profile


def test_a_profile_of_version_1_still_means_the_same():
    profile = load_profile(Path(__file__).with_name("board-1.toml"))
    samples = FrameParser(profile).process(bytes.fromhex("A0 07 C00000 7FFFFF 000000 FFFFFF 0000 41 C0"))
    assert (samples.counts.tolist(), samples.counters.tolist()) == ([[2**23 - 1, 0, -1]], [7])
    assert profile.microvolts_per_count == pytest.approx([0.0223517, 0.0223517, 0.0447035], rel=1e-5)
    assert (profile.published, profile.wrap, profile.start, profile.stop) == ({0: "C3", 2: "C4"}, 250, "b", "s")
