"""What an app declares to the runner."""

from pathlib import Path

from lslsuite import App, option
from lslsuite.core.settings import keys_that_mean


def test_an_option_says_what_it_means_and_a_name_counts_only_with_its_released_type():
    class Declares(App):
        classifier: Path = option(..., "", means="model")
        windowless: bool = option(False, "", means="headless")
        model: str = option(..., "the amplifier's model")

    class Released(App):
        model: Path = option(..., "")
        files: list[Path] = option([], "")
        armed: bool = option(True, "")

    assert keys_that_mean(Declares, "model", "headless") == ["classifier", "windowless"]
    assert keys_that_mean(Released, "model", "input", "armed") == ["model", "files", "armed"]
