"""Starting the apps of a live stage, with what the session adds to their settings."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lslsuite.actuators.panel import Panel
from lslsuite.apps.base import App
from lslsuite.contracts.paradigms import WAITING_SCREEN
from lslsuite.core import plugins
from lslsuite.core.settings import Meaning, keys_that_mean, to_arguments
from lslsuite.runner.child import Child
from lslsuite.runner.session import Session, SessionApp, Stage
from lslsuite.runner.supervisor import Supervisor
from lslsuite.streams.network import Network

WAITING = "waiting.screen"
"""A label that no session file can give."""
_WINDOW_KEYS = ("fullscreen", "screen", "window_size", "window_position", "language", "words")


@dataclass(frozen=True)
class Starter:
    session: Session
    supervisor: Supervisor
    network: Network
    headless: bool
    panel: Panel | None

    def start(self, app: SessionApp, stage: Stage, files: dict[str, Path], more_follows: bool) -> Child:
        """``files`` are the models and recordings that the runner names for it."""
        assert app.settings is not None
        cls = type(app.settings)
        changes = self._session_values(app.settings) | files
        flags: dict[Meaning, bool] = {
            "headless": self.headless,
            "needs_paradigm": any(self.session.apps[label].family == "paradigm" for label in stage.apps),
            "more_follows": more_follows,
        }
        changes |= dict.fromkeys(keys_that_mean(cls, *(meaning for meaning, holds in flags.items() if holds)), True)
        disarmed = changes | dict.fromkeys(keys_that_mean(cls, "armed"), False)
        first, again = (
            self.network.arguments() + to_arguments(app.settings.model_copy(update=update))
            for update in (disarmed if self.panel and self.panel.latched else changes, disarmed)
        )
        child = self.supervisor.start(app.label, app.command, first, again if app.restarts else None)
        if app.label == stage.until:
            child.may_end, child.again = True, None
        return child

    def prepare_waiting_screen(self, stage: Stage) -> None:
        """It loads during the stage, and opens where the paradigm's window was once it is told to go."""
        apps = [self.session.apps[label] for label in (*stage.apps, *self.session.apps)]
        model = next((app.settings for app in apps if app.family == "paradigm" and app.settings), None)
        shown = self.session.paradigm(stage)
        if self.headless or model is None or getattr(model, "headless", True) or not (shown and shown.settings):
            return
        values = dict(model) | self._session_values(model)
        settings = plugins.load_app(WAITING_SCREEN)(**{key: values[key] for key in _WINDOW_KEYS if key in values})
        child = self.supervisor.start(WAITING, WAITING_SCREEN, self.network.arguments() + to_arguments(settings))
        child.optional = True

    def _session_values(self, settings: App) -> dict[str, Any]:
        """The app's own table wins."""
        header = self.session.header
        given: dict[Meaning, Any] = {"language": header.language, "words": header.words, "screen": header.screen}
        return {
            key: value
            for meaning, value in given.items()
            for key in keys_that_mean(type(settings), meaning)
            if value is not None and key not in settings.model_fields_set
        }
