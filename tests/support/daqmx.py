"""A stand-in for NI's driver, beneath the real nidaqmx library: its Task, timing and readers all run.

As a script, it runs `lslsuite ...` on that driver. While a file `unplugged` exists, the device is away. A file
`overrun` makes the next read fail as after a full buffer.
"""

import sys
import time
from pathlib import Path
from unittest import mock

import numpy as np
from nidaqmx import DaqError, DaqReadError
from nidaqmx.constants import AcquisitionType, FillMode, TerminalConfiguration
from nidaqmx.utils import unflatten_channel_string

_CHANNEL_NAMES, _NAME, _CHANNELS, _READ_CHANNELS, _AVAILABLE, _RATE = 0x1273, 0x1276, 0x2181, 0x217B, 0x1223, 0x1344


class Driver:
    """An NI 9205 called cDAQ1Mod1. Input k carries a 10 Hz sine of (k + 1) / 10 V."""

    def create_task(self, session_name):
        self._names, self._started, self._read = [], None, 0
        return object(), True

    def create_ai_voltage_chan(
        self,
        task,
        physical_channel,
        name_to_assign_to_channel,
        terminal_config,
        min_val,
        max_val,
        units,
        custom_scale_name,
    ):
        self._check()
        self._names, self._range = unflatten_channel_string(physical_channel), max_val
        if not all(name.startswith("cDAQ1Mod1/") for name in self._names):
            raise DaqError("Device identifier is invalid.\n\nDevice Specified: x", -200220, "_unnamedTask<0>")
        if max_val > 10 or min_val != -max_val or TerminalConfiguration(terminal_config).name == "PSEUDO_DIFF":
            raise DaqError("Requested value is not a supported value for this property.", -200077)

    def internal_get_last_created_chan(self):
        return ",".join(self._names)

    def cfg_samp_clk_timing(self, task, rate, source, active_edge, sample_mode, samps_per_chan):
        assert sample_mode == AcquisitionType.CONTINUOUS.value
        self._rate = 100_000 / round(100_000 / rate)

    def start_task(self, task):
        self._started = time.monotonic()

    def clear_task(self, task):
        self._started = None

    def get_task_attribute_string(self, task, attribute):
        return {_NAME: "_unnamedTask<0>", _CHANNEL_NAMES: ",".join(self._names)}[attribute]

    def get_task_attribute_uint32(self, task, attribute):
        return {_CHANNELS: len(self._names)}[attribute]

    def get_timing_attribute_double(self, task, attribute):
        return {_RATE: self._rate}[attribute]

    def get_read_attribute_uint32(self, task, attribute):
        return {_READ_CHANNELS: len(self._names), _AVAILABLE: self._acquired() - self._read}[attribute]

    def read_analog_f64(self, task, num_samps_per_chan, timeout, fill_mode, read_array):
        assert (fill_mode, read_array.dtype) == (FillMode.GROUP_BY_CHANNEL.value, np.float64)
        assert read_array.flags.c_contiguous
        self._check()
        if Path("overrun").exists():
            Path("overrun").unlink()
            raise DaqReadError("The application is not able to keep up with the hardware acquisition.", -200279, 0)
        numbers = self._read + np.arange(num_samps_per_chan)
        self._read += num_samps_per_chan
        time.sleep(max(0, self._read - self._acquired()) / self._rate)
        volts = [(int(name.rpartition("ai")[2]) + 1) / 10 for name in self._names]
        read_array[:] = np.outer(volts, np.sin(2 * np.pi * 10 * numbers / self._rate)).clip(-self._range, self._range)
        return read_array, num_samps_per_chan

    def _acquired(self):
        return int((time.monotonic() - self._started) * self._rate)

    def _check(self):
        if Path("unplugged").exists():
            raise DaqError("Device cannot be accessed.", -201003, f"_unnamedTask<{time.monotonic()}>")


def installed():
    """Within this, nidaqmx finds the stand-in."""
    return mock.patch("nidaqmx._library_interpreter.LibraryInterpreter", Driver)


if __name__ == "__main__":
    from lslsuite.cli.main import main

    with installed():
        sys.exit(main())
