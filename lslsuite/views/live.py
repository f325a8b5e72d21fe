"""`lslsuite view`: a window on a live stream."""

from pathlib import Path
from typing import Any

from lslsuite.apps.base import App
from lslsuite.apps.context import Context
from lslsuite.apps.desktop import qt_application
from lslsuite.contracts.description import EEG
from lslsuite.core.errors import UserError
from lslsuite.core.settings import Name, option
from lslsuite.files.naming import new_file
from lslsuite.views.live_feed import Feed


class View(App):
    """Watch live EEG: traces with markers, spectrum, electrode quality, decisions, rate and lag."""

    stream: Name | None = option(None, "the EEG stream (default: the only one)", metavar="NAME")
    span: float = option(8.0, "seconds across the screen", metavar="SECONDS", ge=1, le=60)
    scale: float = option(100.0, "microvolts between traces; + and - change it", metavar="MICROVOLTS", gt=0)
    band: tuple[float, float] = option((1.0, 40.0), "pass band of the traces; 0 0 for none", metavar="HZ")
    channel: list[Name] = option([], "show only this electrode's trace; may be repeated", metavar="LABEL")
    seconds: float | None = option(None, "close after this long", gt=0)
    screenshot: Path | None = option(None, "save a picture of the window as it closes", metavar="FILE.png")
    wait: float = option(15.0, "how long to look for the stream", metavar="SECONDS", ge=0)
    name: Name = option("view", "its Status stream is NAME-status")

    def run(self, context: Context) -> dict[str, Any]:
        if self.screenshot and self.screenshot.exists():
            raise UserError(f"{self.screenshot} exists, and is not overwritten; give another --screenshot")
        application = qt_application()
        from lslsuite.views.live_controls import SPANS
        from lslsuite.views.live_style import dress
        from lslsuite.views.live_window import FRAME_SECONDS, LiveWindow, Monitor

        dress(application)
        inlet = context.inlet(EEG, self.stream, self.wait)
        band = self.band if self.band[0] > 0 else None
        feed, monitor = Feed(context, max(self.span, *SPANS), band), Monitor(self.scale, self.span, band, self.channel)
        window = LiveWindow(monitor)
        context.ready()
        began, verdicts = context.clock(), feed.verdicts
        while context.wait(FRAME_SECONDS) and window.isVisible():
            if samples := inlet.pull():
                feed.add(samples, context.clock())
                if feed.signal and not feed.signal.labels:
                    raise UserError(f"no channel of {samples.source} is an electrode")
            monitor.refresh(feed, context.clock())
            verdicts = feed.verdicts or verdicts
            window.show_faults(context.status.faults)
            application.processEvents()
            if self.seconds and context.clock() - began > self.seconds:
                break
        if self.screenshot:
            with new_file(self.screenshot) as file:
                file.write(window.png())
        window.close()
        signal = feed.signal
        return {"measured_rate": signal and signal.measured_rate(), "gaps": signal and signal.gaps, "quality": verdicts}
