"""`lslsuite view`: a window on a live stream."""

from pathlib import Path
from typing import Any

from lslsuite.acquisition.quality import Headsets
from lslsuite.apps.base import App
from lslsuite.apps.context import Context
from lslsuite.apps.desktop import qt_application
from lslsuite.contracts.description import DECISIONS, EEG, MARKERS, Description, Selector
from lslsuite.core.errors import UserError
from lslsuite.core.settings import Name, option
from lslsuite.files.naming import new_file
from lslsuite.views.live_data import Recent, Signal

FRAME_SECONDS = 0.05
ANALYSIS_SECONDS = 0.5
STALE_SECONDS = 1.0


class View(App):
    """Watch live EEG: traces with markers, spectrum, electrode quality, decisions, rate and lag."""

    stream: Name | None = option(None, "the EEG stream (default: the only one)", metavar="NAME")
    span: float = option(8.0, "seconds across the screen", metavar="SECONDS", ge=1, le=60)
    scale: float = option(100.0, "microvolts between traces; + and - change it", metavar="MICROVOLTS", gt=0)
    band: tuple[float, float] = option((1.0, 40.0), "pass band of the traces; 0 0 for none", metavar="HZ")
    seconds: float | None = option(None, "close after this long", gt=0)
    screenshot: Path | None = option(None, "save a picture of the window as it closes", metavar="FILE.png")
    wait: float = option(15.0, "how long to look for the stream", metavar="SECONDS", ge=0)
    name: Name = option("view", "its Status stream is NAME-status")

    def run(self, context: Context) -> dict[str, Any]:
        if self.screenshot and self.screenshot.exists():
            raise UserError(f"{self.screenshot} exists, and is not overwritten; give another --screenshot")
        application = qt_application()
        from lslsuite.views.live_window import LiveWindow

        inlet = context.inlet(EEG, self.stream, self.wait)
        sparse: list[Recent] = []

        def keep(source: Description) -> Recent:
            sparse[:] = [*(stream for stream in sparse if not stream.gone), recent := Recent(source)]
            return recent

        for kind in (MARKERS, DECISIONS):
            context.follow(Selector(kind=kind), keep)
        headsets, window = Headsets(context), LiveWindow(self.span, self.scale)
        signal, verdicts = None, {}
        context.ready()
        began = analysed = context.clock()
        while context.wait(FRAME_SECONDS) and window.isVisible():
            if samples := inlet.pull():
                if signal is None or samples.source is not signal.source:
                    signal = Signal(samples.source, self.span, self.band if self.band[0] > 0 else None)
                    if not signal.labels:
                        raise UserError(f"no channel of {samples.source} is an electrode")
                    window.show_source(signal)
                signal.add(samples.values, samples.stamps, context.clock())
            now = context.clock()
            if signal:
                markers = [item for s in sparse if s.source.kind == MARKERS for item in s.texts(now - self.span)]
                window.show_traces(signal, markers, now)
                window.show_decisions([s for s in sparse if s.source.kind == DECISIONS], now - STALE_SECONDS)
                if now - analysed > ANALYSIS_SECONDS and (analysis := signal.analysis()):
                    contacts = headsets.apply(signal.source, signal.labels, analysis.contacts)
                    analysed, verdicts = now, {label: contact.verdict for label, contact in contacts.items()}
                    window.show_analysis(analysis, verdicts)
                    window.show_health(signal, now, context.status.faults)
            application.processEvents()
            if self.seconds and now - began > self.seconds:
                break
        if self.screenshot:
            with new_file(self.screenshot) as file:
                file.write(window.png())
        window.close()
        return {"measured_rate": signal and signal.measured_rate(), "gaps": signal and signal.gaps, "quality": verdicts}
