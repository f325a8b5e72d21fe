"""The Bode plot of a driven right leg."""

from collections.abc import Mapping
from pathlib import Path

import matplotlib

from lslsuite.core.arrays import Floats
from lslsuite.core.errors import UserError, reason
from lslsuite.files.naming import unused
from lslsuite.views.style import BLUE, CLASS_COLOURS, GREY, ORANGE, RC, grid

_LINES = ((GREY, ":"), (GREY, "--"), (BLUE, "-"), (ORANGE, "-"), (CLASS_COLOURS[2], (0, (2, 3))))


def save_plot(path: Path, frequencies: Floats, curves: Mapping[str, tuple[Floats, Floats]], mains: float) -> Path:
    """Draw each loop's gain in dB and phase in degrees. Returns the file's name, which is numbered if taken."""
    with matplotlib.rc_context(RC):
        figure, axes = grid(1, 3, 12, 3.8)
        gain, phase, peak = axes[0]
        near, shown = abs(frequencies / mains - 1) < 0.03, frequencies >= 1
        for (label, (level, angle)), (colour, dashes) in zip(curves.items(), _LINES, strict=True):
            style = {"color": colour, "linestyle": dashes}
            gain.semilogx(frequencies[shown], level[shown], label=label, **style)
            phase.semilogx(frequencies[shown], angle[shown], **style)
            peak.plot(frequencies[near], level[near], **style)
        gain.axhline(0, color="black", linewidth=0.6)
        phase.axhline(-180, color="black", linewidth=0.6)
        peak.axvline(mains, color="black", linewidth=0.6)
        gain.set(title="Loop gain", ylabel="dB", ylim=(-40, None))
        phase.set(title="Phase", ylabel="degrees", ylim=(-270, 0), yticks=range(-270, 1, 45))
        peak.set(title="Loop gain near the mains frequency", ylabel="dB")
        for panel in axes[0]:
            panel.set_xlabel("Hz")
            panel.xaxis.set_major_formatter("{x:g}")
            panel.grid(alpha=0.25)
        figure.legend(loc="outside lower center", ncols=len(curves))
        path = unused(path)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            figure.savefig(path, dpi=110)
        except OSError as error:
            raise UserError(f"cannot write {path}: {reason(error)}; give another --plot") from error
    return path
