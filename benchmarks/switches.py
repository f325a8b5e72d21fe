"""The figures of docs/switches.md, on the public recordings that LSLSUITE_TEST_DATA names."""

import os
from pathlib import Path

import numpy as np

from lslsuite import read_recording
from lslsuite.switches.alpha_calibration import calibrate_alpha, measure_rest
from lslsuite.switches.alpha_detector import AlphaDetector
from lslsuite.switches.alpha_rule import AlphaRule
from lslsuite.switches.blink_calibration import band_of_file
from lslsuite.switches.blink_detector import BlinkDetector
from lslsuite.switches.blink_rule import BlinkRule
from lslsuite.switches.channel import FRONTAL, OCCIPITAL, one_channel
from lslsuite.switches.detector import spells
from lslsuite.switches.traces import Trace

DATA = Path(os.environ["LSLSUITE_TEST_DATA"])


def read(name, placement=OCCIPITAL):
    eeg = read_recording(DATA / name).eeg()
    channel = placement.choose(eeg.labels, None, name)
    return Trace(channel.labels[0], eeg.rate, one_channel(channel, eeg.data), eeg.stamps - eeg.stamps[0])


def onsets(detector, trace, after=0):
    return np.array([start for start, _ in spells(detector.process(trace.signal, trace.stamps)) if start > after])


def alpha(subject):
    opened, closed = (read(f"eegmmidb/{subject}R0{run}.edf") for run in (1, 2))
    found = calibrate_alpha([opened.between(0, 20)], [closed.between(0, 20)], AlphaRule())
    print(subject, found.verdict)
    for title, values, rest, starts in (
        ("default", {}, measure_rest([opened.between(0, 10)], AlphaRule()), (10, 0)),
        ("calibrated", {"peak": found.peak, "threshold": found.threshold}, found.rest, (20, 20)),
    ):
        (false, floating), (_, fixed) = (
            [
                onsets(AlphaDetector(AlphaRule(**values, fixed_point=integers), trace.rate, rest), trace, start)
                for trace, start in zip((opened, closed), starts, strict=True)
            ]
            for integers in (False, True)
        )
        same = len(np.intersect1d(floating, fixed))
        print(
            f"  {title}: open {len(false)}, closed {len(floating)}; fixed point {len(fixed)}, {same} at the same step"
        )


def false_clicks():
    traces = [read(f"eegmmidb/S{subject:03}R04.edf") for subject in range(1, 11)]
    rates = [60 * len(onsets(AlphaDetector(AlphaRule(), t.rate), t)) / (t.seconds - 10) for t in traces]
    print("clicks a minute with open eyes, during imagery:", np.sort(rates).round(1))


def blinks():
    trace = read("openbci-gui/OpenBCI_GUI-v6-blinks-jawClench-alpha.txt", FRONTAL)
    found = onsets(BlinkDetector(BlinkRule(), trace.rate, band_of_file(trace, BlinkRule())), trace)
    for start, end in ((4, 6.5), (15, 17), (86, 88.5), (27, 75), (0, 90)):
        print(f"blinks from {start} to {end} s: {np.sum((found >= start) & (found <= end))}")


if __name__ == "__main__":
    alpha("S001")
    alpha("S015")
    false_clicks()
    blinks()
