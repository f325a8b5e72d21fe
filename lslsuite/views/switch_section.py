"""The report's switches: what a calibration found, and how a switch answered cued blinks."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from lslsuite.contracts.description import COMMANDS
from lslsuite.core.errors import UserError
from lslsuite.files.recording import Event, Recording
from lslsuite.markers import BLINK, EYES, STROBE, STROBE_HZ, marker_text, parse_event
from lslsuite.switches import alpha_calibration, blink_calibration
from lslsuite.switches.alpha_chain import HALF_BAND
from lslsuite.switches.alpha_rule import AlphaRule
from lslsuite.switches.blink_rule import BlinkRule
from lslsuite.switches.channel import FRONTAL, OCCIPITAL, Placement, one_channel
from lslsuite.switches.commands import is_act
from lslsuite.switches.traces import Trace, answer_seconds, cue_times, cued_kind, score_cues, spans
from lslsuite.views import page
from lslsuite.views.style import BLUE, GREY, RED, grid


def section(recordings: list[Recording]) -> list[page.Html]:
    parts: list[page.Html] = []
    for recording in recordings:
        events = recording.events()
        for title, describe in (("Alpha calibration", _alpha), ("Blink calibration", _blink), ("Cued blinks", _test)):
            try:
                found = describe(recording, events)
            except UserError as error:
                found = [page.banner(str(error))]
            parts += [page.tag("h3", title), page.note(recording.path.name), *found] if found else []
    return [page.tag("h2", "Switches"), *parts] if parts else []


def _fields(events: list[Event], wanted: str) -> list[Mapping[str, str]]:
    return [fields for word, fields in (parse_event(event.text) for event in events) if word == wanted]


def _trace(recording: Recording, events: list[Event], placement: Placement) -> Trace:
    """The channel that the paradigm was told of, or else the usual one."""
    told = next(iter(_fields(events, "start")), {})
    eeg = recording.eeg(told.get("stream"))
    channel = placement.choose(eeg.labels, told.get("channels"), recording.path.name)
    check = placement.check(eeg.labels, channel, eeg.rate)
    return Trace(channel.labels[0], eeg.rate, one_channel(channel, eeg.data, check), eeg.stamps).checked_by(check)


def _alpha(recording: Recording, events: list[Event]) -> list[page.Html]:
    if not spans(events, EYES):
        return []
    trace = _trace(recording, events, OCCIPITAL)
    opened, closed = alpha_calibration.cued_traces(trace, events)
    found = alpha_calibration.calibrate_cued_alpha(trace, events, AlphaRule())
    figure, ((axes,),) = grid(1, 1, 6.5, 2.6)
    for traces, state, colour in ((opened, "open", GREY), (closed, "closed", BLUE)):
        frequencies, power = alpha_calibration.spectrum(traces, state)
        shown = (frequencies >= 1) & (frequencies <= 30)
        axes.plot(frequencies[shown], 10 * np.log10(power[shown] + 1e-12), color=colour, label=f"eyes {state}")
    axes.axvspan(found.peak - HALF_BAND, found.peak + HALF_BAND, color=BLUE, alpha=0.1, linewidth=0)
    axes.set(xlabel="Hz", ylabel="dB re 1 µV²/Hz")
    axes.legend()
    caption = f"Spectra of {found.channel}. The span is the switch's band. The figures come from this same EEG."
    return _judged(found.usable and not found.misses_rate, found.verdict, figure, caption) + _faults(trace)


def _blink(recording: Recording, events: list[Event]) -> list[page.Html]:
    if not spans(events, BLINK, phase="rest"):
        return []
    trace, cues = _trace(recording, events, FRONTAL), cue_times(events, "calibration")
    found = blink_calibration.calibrate_blink(trace, events, BlinkRule.for_kind(cued_kind(events)))
    filtered = blink_calibration.Filtered.of(trace)
    figure, ((axes,),) = grid(1, 1, 9, 2.6)
    axes.axhspan(-found.band.width, found.band.width, color=GREY, alpha=0.25, linewidth=0)
    axes.plot(filtered.stamps - trace.stamps[0], filtered.fast, color=BLUE, linewidth=0.7)
    for cue in cues:
        axes.axvline(cue - trace.stamps[0], color=RED, linewidth=0.8)
    axes.set(xlabel="time (s)", ylabel="µV")
    caption = f"{found.channel}, filtered, with its band and the cues. The band was chosen on these same blinks."
    judged = _judged(found.usable and not found.misses_rate, found.verdict, figure, caption) + _faults(trace)
    return judged + [
        page.tag(
            "p",
            f"The strobe was set to {STROBE_HZ:g} Hz. The display gave {strobe.get('hz')} Hz, in single cycles of "
            f"{strobe.get('lowest', '-')} to {strobe.get('highest', '-')} Hz.",
        )
        for strobe in _fields(events, STROBE)
    ]


def _test(recording: Recording, events: list[Event]) -> list[page.Html]:
    if not (cues := cue_times(events, "test")):
        return []
    rows = []
    for stream in recording.select(COMMANDS):
        sent = zip(map(marker_text, stream.values[:, 0]), stream.stamps.tolist(), strict=True)
        acts = [stamp for word, stamp in sent if is_act(word, stream.description)]
        score = score_cues(cues, acts, answer_seconds(cued_kind(events)))
        delay = "-" if score.delay is None else f"{score.delay:.2f} s"
        rows.append([stream.description.name, f"{score.hits} of {score.cues}", score.uncued, delay])
    if not rows:
        return [page.note(f"No command answered the {len(cues)} cues.")]
    return [page.table(["Switch", "Cues answered", "Without a cue", "Median delay"], rows)]


def _faults(trace: Trace) -> list[page.Html]:
    return [page.note(f"{seconds:.1f} s were left out: {fault}.") for fault, seconds in trace.faults.items()]


def _judged(good: bool, verdict: str, figure: Figure, caption: str) -> list[page.Html]:
    sentence = verdict[0].upper() + verdict[1:] + "."
    return [page.tag("p", sentence) if good else page.banner(sentence), page.picture(figure, caption)]
