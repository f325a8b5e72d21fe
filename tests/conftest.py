import os
from pathlib import Path

import pytest

from support import displays, isolation, processes

isolation.isolate()

from support import recordings  # noqa: E402  (NumPy must see the thread limits that isolate sets)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"nothing may be skipped in CI: {report.longrepr}"
    return report


def pytest_collection_modifyitems(items):
    """Start the long tests first, so that their waiting overlaps with the rest."""
    items.sort(key=lambda item: not item.get_closest_marker("long"))


@pytest.fixture(autouse=True)
def _scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def launch(tmp_path):
    """Start `lslsuite ...` as a process of its own. Whatever is left of it is killed after the test."""
    with processes.Launcher(tmp_path / "output") as launcher:
        yield launcher


@pytest.fixture
def cli(capsys):
    """Run `lslsuite ...` to its end in this process."""
    return lambda *words: processes.run_here(words, capsys)


@pytest.fixture
def data():
    if not os.environ.get("LSLSUITE_TEST_DATA"):
        pytest.skip("LSLSUITE_TEST_DATA does not name the public recordings; see docs/development.md")
    return Path(os.environ["LSLSUITE_TEST_DATA"])


@pytest.fixture
def display():
    """An X server of its own."""
    with displays.virtual_display() as screen:
        yield screen


@pytest.fixture(scope="session")
def model_file(tmp_path_factory):
    """A csp-lda model of the simulated participant: the "motor" cap, 128 Hz, windows of 1 s."""
    return recordings.trained_model(tmp_path_factory.mktemp("model"))
