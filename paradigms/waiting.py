"""`lslsuite paradigm waiting`: a calm screen, which the runner shows between the stages of a session."""

from collections.abc import Mapping
from contextlib import closing

from lslsuite import Context, Name, Paradigm, Shape, option, run_app
from lslsuite.presentation import GREY, WAITING, load_translator

REDRAW_SECONDS = 0.25


class Waiting(Paradigm):
    """Show a calm screen until stopped. It sends no markers, and takes no keys."""

    name: Name = option("waiting", "its Status stream is NAME-status")
    text: str = option(WAITING, "what the screen says", metavar="TEXT")

    def run(self, context: Context) -> Mapping[str, object]:
        scene = load_translator(self.language, self.words).scene((Shape("message", "text", GREY, text=self.text),))
        open_display = self.display_opener(context)
        context.ready()
        # The runner starts it ahead, so that its window can open the moment another closes.
        while not context.begun:
            if not context.wait(0.02):
                return {}
        with closing(open_display()) as display:
            display.flip(scene)
            while context.wait(REDRAW_SECONDS):
                display.flip(scene)
                display.pressed()
        return {}


if __name__ == "__main__":
    raise SystemExit(run_app(Waiting))
