"""The report's account of the model: scalp maps and provenance."""

import mne
import numpy as np
from matplotlib.figure import Figure

from lslsuite.core.arrays import Floats
from lslsuite.core.errors import listing
from lslsuite.decoding.model.file import Model
from lslsuite.electrodes import montage
from lslsuite.markers import frequency_of
from lslsuite.views import page
from lslsuite.views.style import BLUE, grid

_MOST_COMPONENTS = 6


def maps_section(model: Model) -> list[page.Html]:
    arrays = model.arrays()
    maps = {
        name: arrays[name][:_MOST_COMPONENTS]
        for name in ("patterns", "filters")
        if name in arrays and arrays[name].ndim == 2 and arrays[name].shape[1] == len(model.channels)
    }
    heading = page.tag("h2", "Scalp maps of patterns and filters")
    if not maps:
        return [heading, page.note("This pipeline has no spatial filters to draw.")]
    placed = [i for i, label in enumerate(model.channels) if label in montage.positions()]
    caption = (
        "A pattern shows where a component comes from; its filter shows how the electrodes are weighted to get it. "
        "The sign is arbitrary. Hand imagery gives patterns near C3 and C4; one at the rim points to eyes or muscles."
    )
    if model.pipeline == "cvep":
        caption = caption.partition(" Hand")[0] + " The response to the codes lies near Oz."
    elif model.method().evoked:
        caption = caption.partition(" Hand")[0] + " Each class has its own set. A P300 lies near Pz."
    elif model.pipeline == "ssvep":
        targets = filter(frequency_of, model.classes)
        caption = f"Where the response to each target comes from: {listing(targets)} Hz. The sign is arbitrary."
    if len(placed) < 4:
        return [
            heading,
            page.picture(_bars(model, maps), "Too few channels have a 10-05 name for a map, so these are the weights."),
        ]
    if unplaced := [label for label in model.channels if label not in montage.positions()]:
        caption += f" Not shown, as their places are unknown: {listing(unplaced)}."
    return [heading, page.picture(_scalps(model, maps, placed), caption)]


def _scalps(model: Model, maps: dict[str, Floats], placed: list[int]) -> Figure:
    info = mne.create_info([model.channels[i] for i in placed], model.rate, "eeg")
    info.set_montage(montage.template())
    # A few electrodes at the back of the head would otherwise paint the forehead.
    reach = "local" if model.pipeline in ("ssvep", "cvep") else "auto"
    count = min(map(len, maps.values()))
    figure, axes = grid(len(maps), count, 1.6 * count, 1.75 * len(maps))
    for row, (name, components) in zip(axes, maps.items(), strict=True):
        for number, (axis, component) in enumerate(zip(row, components, strict=False), 1):
            limit = np.abs(component[placed]).max()
            mne.viz.plot_topomap(
                component[placed],
                info,
                axes=axis,
                show=False,
                cmap="RdBu_r",
                vlim=(-limit, limit),
                contours=0,
                extrapolate=reach,
            )
            axis.set_title(f"{name[:-1]} {number}")
    return figure


def _bars(model: Model, maps: dict[str, Floats]) -> Figure:
    count = min(map(len, maps.values()))
    figure, axes = grid(len(maps), count, 1.6 * count, len(maps) * min(1 + 0.15 * len(model.channels), 6), sharey=True)
    for row, (name, components) in zip(axes, maps.items(), strict=True):
        for number, (axis, component) in enumerate(zip(row, components, strict=False), 1):
            axis.barh(model.channels, component, color=BLUE)
            axis.set(title=f"{name[:-1]} {number}", xticks=[0])
    return figure


def provenance_section(model: Model) -> list[page.Html]:
    provenance = model.provenance
    return [
        page.tag("h2", "Model"),
        page.facts(
            {
                **({"Participant": listing(provenance.participants)} if provenance.participants else {}),
                "Pipeline": " ".join([model.pipeline, *(f"{key}={value}" for key, value in model.options.items())]),
                "Classes": ", ".join(model.classes),
                "Channels": f"{', '.join(model.channels)} at {model.rate:g} Hz",
                "Filter": "causal band-pass, {:g} to {:g} Hz".format(*model.filter.band),
                **({"Preprocessing": model.preprocessing} if model.preprocessing else {}),
                "Window": "{:g} to {:g} s after the cue".format(*model.window),
                "Trained on": ", ".join(f"{file.name} ({file.trials} trials)" for file in provenance.files),
                **({"Adapted": f"with {len(provenance.absorbed)} more trials"} if provenance.absorbed else {}),
                **({"Rest": model.intent.describe()} if model.intent else {}),
                **({"Control": model.control.describe()} if model.control else {}),
                "Made": provenance.created,
                "Software": ", ".join(f"{name} {version}" for name, version in provenance.software.items()),
            }
        ),
    ]
