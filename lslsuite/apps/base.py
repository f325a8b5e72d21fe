"""The contract of a live app."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from lslsuite.core.settings import Name, Settings, option

if TYPE_CHECKING:
    from lslsuite.apps.context import Context


class App(Settings):
    """An outlet, paradigm or actuator: its settings as fields, and a ``run`` method.

    Each field becomes a flag and a session key. The first line of the docstring is the app's summary. Import
    heavy libraries inside ``run``, because the class is also loaded to list it and to check session files.
    """

    restartable: ClassVar[bool] = True
    """Whether the runner may start it again after it died in mid-session."""

    name: Name = option(..., "name of the stream")

    def expected_seconds(self) -> float | None:
        """How long a run takes without its instructions and any pause, or None where that is open."""
        return None

    def run(self, context: "Context") -> Mapping[str, Any] | None:
        """Open the streams, call ``context.ready()``, and work until done or ``context.stopping``.

        What it returns is the result that ``--json`` prints. Where the app ends a stage, ``completed: False`` in
        it ends the session.
        """
        raise NotImplementedError(f"{type(self).__name__} needs a run method")
