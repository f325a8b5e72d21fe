import inspect
import sys
from pathlib import Path

import numpy as np
import pylsl
import pytest
from nidaqmx._base_interpreter import BaseInterpreter
from nidaqmx.errors import DaqNotFoundError

from support import daqmx, peers
from support.boards import amplitude
from support.processes import until


def outlet(launch, *flags):
    return launch.program(sys.executable, "-P", daqmx.__file__, "outlet", "nidaq", "--json", *flags)


def test_the_stand_in_has_the_signatures_of_the_real_driver_interface():
    methods = {name: method for name, method in vars(daqmx.Driver).items() if not name.startswith("_")}
    assert "read_analog_f64" in methods
    for name, method in methods.items():
        real = inspect.signature(getattr(BaseInterpreter, name))
        assert list(inspect.signature(method).parameters) == list(real.parameters), name


def test_a_known_sine_arrives_within_one_percent(launch):
    app = outlet(launch, "--gain", 10_000)
    eeg = peers.Tap("nidaq", "EEG").wait(1000)
    values = np.array(eeg.values)
    assert amplitude(values, np.arange(len(values)) / 1000) == pytest.approx(10 * np.arange(1, 11), rel=0.01)
    assert set(eeg.info.get_channel_labels()) == {"Fp1", "Fp2", "F3", "F4", "C3", "Cz", "C4", "P3", "Pz", "P4"}
    assert np.median(np.diff(eeg.stamps)) == pytest.approx(0.001, rel=0.03)
    assert app.stop().json["clipped"] == 0


def test_it_takes_the_rounded_rate_names_clipping_and_outlasts_an_overrun_and_an_unplug(launch):
    flags = ["--inputs", "cDAQ1Mod1/ai0:1,cDAQ1Mod1/ai4", "--labels", "C3,-,C4", "--gain", "1000,1,2000"]
    app = outlet(launch, *flags, "--rate", 300, "--range", 0.2).says("clipping on C4;")
    eeg = peers.Tap("nidaq", "EEG").wait(100)
    assert eeg.info.nominal_srate() == pytest.approx(100_000 / 333)
    assert np.max(eeg.values, axis=0) == pytest.approx([100, 100], rel=0.01)
    for count, (fault, words) in enumerate([("overrun", "lower --rate"), ("unplugged", "its cable")], 1):
        Path(fault).touch()
        app.says(words)
        Path("unplugged").unlink(missing_ok=True)
        app.says("the device is back", count)
        back = pylsl.local_clock()
        until(lambda: eeg.values and eeg.stamps[-1] > back, "new samples")  # noqa: B023
    assert np.diff(eeg.stamps).min() > 0
    assert np.sum(np.diff(eeg.stamps) > 0.4) >= 2
    assert app.stop().json["lost"] > 250


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--inputs", "Dev7/ai0"], ["Device identifier is invalid (-200220)", "NI MAX"]),
        (["--range", 20], ["-200077", "--range"]),
        (["--labels", "C3,C4"], ["labels (2)", "channels (10)"]),
        (["--gain", "big"], ["gain"]),
    ],
)
def test_a_mistake_is_named(cli, flags, words):
    with daqmx.installed():
        assert cli("outlet", "nidaq", *flags).refused(*words)


def test_a_missing_driver_or_library_is_named(cli, monkeypatch):
    def no_driver():
        raise DaqNotFoundError

    monkeypatch.setattr("nidaqmx._library_interpreter.LibraryInterpreter", no_driver)
    assert cli("outlet", "nidaq").refused("NI-DAQmx driver")
    monkeypatch.setitem(sys.modules, "nidaqmx", None)
    assert cli("outlet", "nidaq").refused("`nidaq` extra")
