"""`lslsuite outlet nidaq`: an amplifier on the analog inputs of a National Instruments device."""

import math
from typing import Any, Literal

import numpy as np

from lslsuite import App, Context, Floats, Name, UserError, Words, option, split_words
from lslsuite.hardware import GAIN_HELP, LABELS_HELP, Feed, GainWords, channel_gains, published_labels

TASK_SITES = ("Fp1", "Fp2", "F3", "F4", "C3", "Cz", "C4", "P3", "Pz", "P4")
"""The ten electrodes of the mental-task system."""

_BUFFER_SECONDS = 10.0
_TIMEOUT_SECONDS = 2.0
_CLIPPING = 0.999

_UNREACHABLE = "check its power and its cable"
_OVERRUN = "lower --rate, or close other programs"
_CURES = {
    -200220: "give --inputs with the device's name as NI MAX shows it",
    -200170: "give --inputs that the device has",
    -200077: "check --rate, --range and --terminal against the device's data sheet",
    -50103: "close the program that uses the device, such as a test panel of NI MAX",
    -201003: _UNREACHABLE,
    -200284: _UNREACHABLE,
    -200279: _OVERRUN,
    -200361: _OVERRUN,
}


class Nidaq(App):
    """An amplifier on a National Instruments DAQ, such as an NI 9205 in a CompactDAQ."""

    name: Name = option("nidaq", "name of the EEG stream")
    inputs: Words = option("cDAQ1Mod1/ai0:9", "the physical channels", metavar="DEVICE/ai0:N", min_length=1)
    labels: Words | None = option(
        None, f"{LABELS_HELP} (default for ten inputs: {','.join(TASK_SITES)})", metavar="C3,C4,-,..."
    )
    gain: GainWords | None = option(None, GAIN_HELP, metavar="GAIN,...")
    rate: float = option(1000.0, "samples a second", metavar="HZ", ge=1, le=100_000)
    range: float = option(5.0, "the largest input, of either sign", metavar="VOLTS", gt=0)
    terminal: Literal["rse", "nrse", "diff"] = option("rse", "measure against ground, AI SENSE or a second input")

    def run(self, context: Context) -> None:
        try:
            import nidaqmx
        except ImportError as error:
            raise UserError("nidaqmx is not installed; install lslsuite with the `nidaq` extra") from error
        feed = None
        while not context.stopping:
            try:
                with nidaqmx.Task() as task:
                    self._configure(task)
                    task.start()
                    feed = feed or self._feed(context, task)
                    self._acquire(context, task, feed)
            except (nidaqmx.errors.DaqNotFoundError, nidaqmx.errors.DaqNotSupportedError) as error:
                raise UserError("the NI-DAQmx driver is missing; install it from NI, on Windows or Linux") from error
            except nidaqmx.DaqError as error:
                problem = _explain(error)
                if feed is None:
                    raise UserError(problem) from error
                feed.await_device(problem)

    def _configure(self, task: Any) -> None:
        from nidaqmx.constants import AcquisitionType, TerminalConfiguration

        task.ai_channels.add_ai_voltage_chan(
            self.inputs,
            terminal_config=TerminalConfiguration[self.terminal.upper()],
            min_val=-self.range,
            max_val=self.range,
        )
        # In continuous mode, samps_per_chan is the size of the buffer.
        task.timing.cfg_samp_clk_timing(
            self.rate, sample_mode=AcquisitionType.CONTINUOUS, samps_per_chan=round(_BUFFER_SECONDS * self.rate)
        )

    def _wiring(self, count: int) -> tuple[dict[int, str], Floats]:
        usual = TASK_SITES if count == len(TASK_SITES) else ()
        labels = split_words(self.labels) if self.labels else usual
        return published_labels(labels, count), channel_gains(split_words(self.gain or "1"), count)

    def _feed(self, context: Context, task: Any) -> Feed:
        labels, _ = self._wiring(task.number_of_channels)
        if self.gain is None:
            context.status.notice("warning: without --gain, the microvolts are those after the amplifier")
        meta = {
            "acquisition/manufacturer": "National Instruments",
            "acquisition/model": self.inputs,
            "acquisition/gain": self.gain or "1",
        }
        # The device rounds the rate to what its clock can divide.
        return Feed(context, self.name, list(labels.values()), task.timing.samp_clk_rate, None, meta)

    def _acquire(self, context: Context, task: Any, feed: Feed) -> None:
        from nidaqmx.stream_readers import AnalogMultiChannelReader

        reader, count = AnalogMultiChannelReader(task.in_stream), task.number_of_channels
        labels, gains = self._wiring(count)
        rows = list(labels)
        while not context.stopping:
            least = max(1, math.ceil(feed.interval * feed.rate))
            volts = np.empty((count, max(least, task.in_stream.avail_samp_per_chan)))
            reader.read_many_sample(volts, number_of_samples_per_channel=volts.shape[1], timeout=_TIMEOUT_SECONDS)
            used = volts[rows].T
            feed.push(used * 1e6 / gains[rows], None, context.clock(), np.abs(used) >= _CLIPPING * self.range)


def _explain(error: Any) -> str:
    """The driver's first paragraph, since the rest holds a task name that changes with each try."""
    words = " ".join(str(error).strip().partition("\n\n")[0].split()).rstrip(".")
    cure = _CURES.get(error.error_code, "try the device in NI MAX")
    return f"NI-DAQmx says: {words} ({error.error_code}); {cure}"
