"""Holding the first sample back until everyone listens.

LSL keeps no backlog, and an outlet can tell only that somebody has subscribed, not who. Our apps therefore list
in their heartbeats which streams they want and which they have, and a sender waits for all of them.
"""

from collections.abc import Callable, Sequence

from lslsuite.streams.clock import now
from lslsuite.streams.heartbeats import Heartbeats
from lslsuite.streams.outlets import Outlet

STRAGGLER_SECONDS = 10.0
"""How long to wait for one of our apps that wants a stream and does not connect."""

SIBLING_SECONDS = 3.0
"""How long another program gets to subscribe to a sender's other streams after its first."""


def wait_for_listeners(
    outlets: Sequence[Outlet], heartbeats: Heartbeats, timeout: float, pause: Callable[[], bool]
) -> str | None:
    """Wait up to ``timeout`` seconds for a first listener, then for all the others.

    ``pause`` passes a moment and returns False to give up. Returns a warning where someone is left out.
    """

    def until(done: Callable[[], object], seconds: float) -> bool:
        deadline = now() + seconds
        while not done():
            if now() > deadline or not pause():
                return False
        return True

    def stragglers() -> list[str]:
        return [
            heard.beat.app
            for heard in heartbeats.latest().values()
            if not heard.gone and any(wish.awaits(out.description) for wish in heard.beat.inputs for out in outlets)
        ]

    until(lambda: any(outlet.has_listeners for outlet in outlets), timeout)
    until(lambda: heartbeats.complete and not stragglers(), STRAGGLER_SECONDS)
    names = " and ".join(f"'{outlet.description.name}'" for outlet in outlets)
    if late := stragglers():
        return f"starting although {', '.join(late)} has not connected to {names}"
    if not any(outlet.has_listeners for outlet in outlets):
        return f"nobody is listening to {names}, so nothing is being recorded"
    until(lambda: all(outlet.has_listeners for outlet in outlets), SIBLING_SECONDS)
    return None
