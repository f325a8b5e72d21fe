from pathlib import Path

from outlets.serial_board.profile import load_profile


def test_a_profile_of_version_1_may_name_its_manufacturer():
    assert load_profile(Path(__file__).with_name("board-1-manufacturer.toml")).manufacturer == "Olimex"
    assert load_profile(Path(__file__).with_name("board-1.toml")).manufacturer == ""
