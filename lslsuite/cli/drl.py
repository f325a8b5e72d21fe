"""`drl`."""

import math

from lslsuite.cli.command import Command, Invocation, Result, table
from lslsuite.drl.options import DrlSettings

LOW_PHASE_MARGIN = 30

_TITLES = {
    "integrator": "Integrator alone",
    "resonator": "With the resonator",
    "sampled": "Sampled",
    "direct": "Rounded, direct form",
    "delta": "Rounded, delta form",
}


def find(name: str, words: list[str]) -> tuple[Command, list[str]]:
    return Command("lslsuite drl", DrlSettings, _design, _show), words


def _design(settings: DrlSettings, invocation: Invocation) -> Result:
    from lslsuite.drl.design import Design

    design, plot = Design(settings), None
    if settings.plot:
        from lslsuite.views.drl_plot import save_plot

        frequencies, curves = design.curves()
        titled = {_TITLES[name]: curve for name, curve in curves.items()}
        plot = str(save_plot(settings.plot, frequencies, titled, settings.mains))
    return {**design.summary(), "plot": plot}


def _show(result: Result) -> list[str]:
    plot = f"Plot: {result['plot']}" if result["plot"] else "--plot FILE draws the response."
    return [*_budget(result), "", *_stability(result), "", *_coefficients(result), "", plot]


def _budget(result: Result) -> list[str]:
    given = result["settings"]
    header = [f"At {given['mains']:g} Hz", "Loop gain", f"Worst rejection within {given['drift']:g} Hz", "Total CMRR"]
    rows: list[list[object]] = [[*header, f"Left of {given['common_mode']:g} mV", "Aim"]]
    for name, loop in result["loops"].items():
        levels = [_figure(loop[f"{key}_db"], " dB") for key in ("gain", "worst_rejection", "total_cmrr")]
        verdict = "met" if loop["meets_aim"] else "missed"
        if not loop["stable"]:
            verdict = "UNSTABLE"
        rows.append([_TITLES[name], *levels, _figure(loop["residual_uv"], " µV", 2), verdict])
    return [
        f"CMRR of the amplifiers: {_figure(result['amplifier_cmrr_db'], ' dB')} "
        f"(gains {given['gains'][0]:g} and {given['gains'][1]:g})",
        f"CMRR of the electrodes: {_figure(result['divider_cmrr_db'], ' dB')} "
        f"({given['imbalance']:g} kilohms of imbalance against {given['input_impedance']:g} megohms)",
        f"To reach {given['aim']:g} dB in all, the loop must add {result['needed_db']:.0f} dB.",
        "",
        *table(rows),
    ]


def _stability(result: Result) -> list[str]:
    rows: list[list[object]] = [["Stability", "Crossover", "Phase margin", "Gain margin", ""]]
    for name, loop in result["loops"].items():
        margin = loop["phase_margin_deg"]
        rings = margin is not None and margin < LOW_PHASE_MARGIN
        remark = "rings" if rings else ""
        if not loop["stable"]:
            remark = "UNSTABLE"
        figures = [_figure(loop["crossover_hz"], " Hz"), _figure(margin, "°"), _figure(loop["gain_margin_db"], " dB")]
        rows.append([_TITLES[name], *figures, remark])
    lines = [*table(rows), f"K·(mains/crossover)² is {result['stability_ratio']:.2g}, and should be well below 1."]
    if any(row[-1] for row in rows):
        lines.append("For more margin, lower --k or --delay, raise --rate or --anti-alias, or move --crossover.")
    return lines


def _coefficients(result: Result) -> list[str]:
    lines = [f"Coefficients of {result['settings']['bits']} bits at {result['settings']['rate']:g} Hz"]
    for form in ("direct", "delta"):
        loop = result["loops"][form]
        words = (f"{name} = {word['integer']}/2^{word['shift']}" for name, word in loop["coefficients"].items())
        cost = round(loop["rounding_loss_db"], 1) + 0.0
        lines.append(f"{form.capitalize()} form: {', '.join(words)}")
        lines.append(f"  It resonates at {loop['resonance_hz']:.2f} Hz, and rounding costs {cost:.1f} dB.")
    return lines


def _figure(value: float | None, unit: str, decimals: int = 0) -> str:
    if value is None:
        return "-"
    return "unlimited" if math.isinf(value) else f"{value:.{decimals}f}{unit}"
