"""The switches, on the public recordings that LSLSUITE_TEST_DATA names.

Name parts to run only those: published, calibrated, rate, blinks, patterns, simulated, sound, faults.
"""

import os
import sys
from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np

from lslsuite import read_recording
from lslsuite.switches import alpha_tuning
from lslsuite.switches.accepted_rate import FALSE_ACTIVATIONS
from lslsuite.switches.alpha_calibration import calibrate_alpha, measure_rest
from lslsuite.switches.alpha_detector import AlphaDetector
from lslsuite.switches.alpha_rule import AlphaRule
from lslsuite.switches.blink_calibration import band_of_file, calibrate_blink
from lslsuite.switches.blink_detector import BlinkDetector
from lslsuite.switches.blink_rule import BlinkRule
from lslsuite.switches.channel import FRONTAL, OCCIPITAL, one_channel, used_electrodes
from lslsuite.switches.detector import spells
from lslsuite.switches.traces import Trace

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.electrode_faults import FAULTS, with_fault

DATA = Path(os.environ["LSLSUITE_TEST_DATA"])
PEOPLE, WITH_CLOSED_EYES = [f"S{number:03}" for number in range(1, 11)], ("S001", "S002", "S004")
IMAGERY, MOVING, FIRST = (4, 8, 12), 3, 20


def run(person, number):
    return f"eegmmidb/{person}R{number:02}.edf"


@cache
def electrodes(name, placement):
    eeg = read_recording(DATA / name).eeg()
    used = used_electrodes(placement.choose(eeg.labels, None, name))
    return tuple(eeg.labels[column] for column in used), eeg.rate, eeg.data[:, used]


def read(name, placement=OCCIPITAL, usual=None, fault=None, checked=True):
    labels, rate, data = electrodes(name, placement)
    if fault:
        data = with_fault(data, rate, fault, 30, 90)
    channel = placement.choose(labels, None, name)
    check = placement.check(labels, channel, rate, usual) if checked else None
    signal = one_channel(channel, data, check)
    return Trace(channel.labels[0], rate, signal, np.arange(len(data)) / rate).checked_by(check)


def onsets(detector, trace, after=0):
    return np.array([start for start, _ in spells(detector.process(trace.signal, trace.stamps)) if start > after])


def alpha_clicks(rule, rest, trace, after=0):
    return onsets(AlphaDetector(rule, trace.rate, rest), trace, after)


def blink_clicks(rule, trace):
    return onsets(BlinkDetector(rule, trace.rate, band_of_file(trace, rule)), trace)


def a_minute(clicks, traces):
    return 60 * sum(len(clicks(trace)) for trace in traces) / sum(trace.seconds for trace in traces)


def calibration(person, accepted=FALSE_ACTIVATIONS, task=False):
    """The rule, the levels at rest and those of the electrodes."""
    opened = read(run(person, 1))
    closed = read(run(person, 2), usual=opened.usual)
    tasks = [read(run(person, MOVING), usual=opened.usual)] if task else []
    found = calibrate_alpha([opened.first(FIRST)], [closed.first(FIRST)], AlphaRule(), accepted, tasks)
    rule = found.tuning.rule if found.tuning else AlphaRule(peak=found.peak, threshold=found.threshold)
    return rule, found.rest, opened.usual


def published():
    for person in ("S001", "S015"):
        opened, closed = (read(run(person, number)) for number in (1, 2))
        rest = measure_rest([opened.first(10)], AlphaRule())
        floating, fixed = (alpha_clicks(AlphaRule(fixed_point=integers), rest, closed) for integers in (False, True))
        print(
            f"{person}: open {len(alpha_clicks(AlphaRule(), rest, opened, 10))}, closed {len(floating)}; "
            f"fixed point {len(fixed)}, {len(np.intersect1d(floating, fixed))} at the same step"
        )


def calibrated():
    """Closed eyes are scored after the part that calibrated, with a fresh switch from every half second."""
    for title, options in (("fixed hold", {"accepted": None}), ("no task", {}), ("task", {"task": True})):
        for person in WITH_CLOSED_EYES:
            rule, rest, usual = calibration(person, **options)
            imagery = [read(run(person, number), usual=usual) for number in IMAGERY]
            false = a_minute(lambda trace, rule=rule, rest=rest: alpha_clicks(rule, rest, trace), imagery)
            closed = read(run(person, 2), usual=usual)
            waits = [
                min(alpha_clicks(rule, rest, closed.between(start, start + 10)), default=np.inf) - start
                for start in np.arange(FIRST, closed.seconds - 5, 0.5)
            ]
            print(
                f"{title}, {person}: {rule.threshold:.1f} µV for {rule.enable:g} s; {false:.2f} false a minute; "
                f"median wait {np.median(waits):.1f} s, {np.mean(np.less_equal(waits, 4)):.0%} within 4 s; "
                f"first click of run 2 at {alpha_clicks(rule, rest, closed)[0]:.1f} s"
            )


def rate():
    """People without a recording of closed eyes can still show whether a task predicts the false clicks."""
    for hold in (alpha_tuning.HOLDS[0], alpha_tuning.HOLDS[-1]):
        rule, rates = AlphaRule(enable=hold, dips=hold), {1.0: [], alpha_tuning.HEADROOM: []}
        for person in (person for person in PEOPLE if person not in WITH_CLOSED_EYES):
            task = read(run(person, MOVING))
            detector = AlphaDetector(rule, task.rate, rest := measure_rest([task.first(FIRST)], rule))
            levels = np.array(
                [0 if step.problem else step.level for step in detector.process(task.signal, task.stamps)]
            )
            needed = alpha_tuning.lowest_threshold([levels], detector.step, rule, FALSE_ACTIVATIONS)
            imagery = [read(run(person, number), usual=task.usual) for number in IMAGERY]
            for headroom, found in rates.items():
                tuned = rule.model_copy(update={"threshold": headroom * needed})
                found.append(a_minute(lambda trace, tuned=tuned, rest=rest: alpha_clicks(tuned, rest, trace), imagery))
        for headroom, found in rates.items():
            print(f"hold {hold:g} s, headroom {headroom:g}: mean {np.mean(found):.2f} of", np.round(found, 2))


def blinks():
    found = blink_clicks(BlinkRule(), read("openbci-gui/OpenBCI_GUI-v6-blinks-jawClench-alpha.txt", FRONTAL))
    for start, end in ((4, 6.5), (15, 17), (86, 88.5), (27, 75), (0, 90)):
        print(f"blinks from {start} to {end} s: {np.sum((found >= start) & (found <= end))}")


def patterns():
    people = [[read(run(person, number), FRONTAL) for number in IMAGERY] for person in PEOPLE]
    for kind in ("single", "double", "two-pairs"):
        rule = BlinkRule.for_kind(kind)
        rates = [a_minute(lambda trace, rule=rule: blink_clicks(rule, trace), traces) for traces in people]
        print(f"{kind}: mean {np.mean(rates):.2f} a minute of", np.round(rates, 2))


def simulated():
    """Each participant is calibrated, and then tested on other noise, while it also blinks ten times a minute."""
    from paradigms.blink import Blink, RestAndBlinks
    from support.switching import Stage

    rule, total = BlinkRule.for_kind("two-pairs"), Counter()
    for seed in range(5):
        first = Stage(placement=FRONTAL, channels="Fp1,Fp2", misses=0, seed=seed)
        first.perform(RestAndBlinks(Blink(kind="two-pairs", rest=20, trials=0), first.switch))
        detector = BlinkDetector(rule, 128, calibrate_blink(first.trace(), first.events, rule).band)
        later = Stage(placement=FRONTAL, detector=detector, channels="Fp1,Fp2", misses=0, seed=100 + seed)
        test = Blink(kind="two-pairs", rest=0, practice=0, trials=20, switch="blink")
        result = later.perform(RestAndBlinks(test, later.switch))
        total.update({key: result[key] for key in ("cues", "hits", "uncued")})
    print("simulated two-pairs:", dict(total))


def sound():
    """The share of the time that is withheld, with the usual levels of an earlier run or of each run's own start."""
    for title, placement in (("alpha", OCCIPITAL), ("blink", FRONTAL)):
        for earlier in (True, False):
            shares = []
            for person in PEOPLE:
                usual = read(run(person, MOVING), placement).usual if earlier else None
                later = [read(run(person, number), placement, usual) for number in IMAGERY]
                # Zeros fill up the last second of these files.
                withheld = [np.isnan(trace.first(trace.seconds - 1).signal).mean() for trace in later]
                shares.append(100 * np.mean(withheld))
            source = "an earlier run" if earlier else "its own start"
            print(f"{title}, levels of {source}: mean {np.mean(shares):.1f}% of", np.round(shares, 1))


def faults():
    """A minute of each fault in run 4. It counts what the sound run does not give within a second, up to 5 s after."""

    def added(clicks, sound_clicks):
        return sum(30 <= time < 95 and not np.any(np.abs(sound_clicks - time) < 1) for time in clicks)

    tuned = {person: calibration(person) for person in WITH_CLOSED_EYES}
    switches = {
        "published alpha": (PEOPLE, OCCIPITAL, lambda person, trace: alpha_clicks(AlphaRule(), None, trace)),
        "calibrated alpha": (tuned, OCCIPITAL, lambda person, trace: alpha_clicks(*tuned[person][:2], trace)),
        "blink": (PEOPLE, FRONTAL, lambda person, trace: onsets(BlinkDetector(BlinkRule(), trace.rate), trace)),
    }
    for title, (people, placement, clicks) in switches.items():
        without = {person: clicks(person, read(run(person, 4), placement, checked=False)) for person in people}
        for fault in FAULTS:
            counts, named = Counter(), Counter()
            for person in people:
                usual = tuned[person][2] if people is tuned else None
                for checked in (False, True):
                    trace = read(run(person, 4), placement, usual, fault, checked)
                    counts[checked] += added(clicks(person, trace), without[person])
                named[" ".join(trace.worst_fault) if sum(trace.faults.values()) > 1 else "nothing"] += 1
            print(f"{title}, {fault}: {counts[False]} unchecked, {counts[True]} checked; named {dict(named)}")


if __name__ == "__main__":
    for part in (published, calibrated, rate, blinks, patterns, simulated, sound, faults):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            print(f"-- {part.__name__}", flush=True)
            part()
