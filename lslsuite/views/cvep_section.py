"""The report's account of a c-VEP model: the person's response to a flash."""

import numpy as np

from lslsuite.decoding.model.file import Model
from lslsuite.decoding.pipelines.reconvolution import EVENTS, RATE
from lslsuite.views import page
from lslsuite.views.style import BLUE, ORANGE, grid


def section(model: Model) -> list[page.Html]:
    if model.pipeline != "cvep":
        return []
    arrays = model.arrays()
    weights, pattern = arrays["filters"][0], arrays["patterns"][0]
    clearest = int(np.abs(pattern).argmax())
    # The first component, projected back to the electrode where it is largest.
    responses = np.tensordot(weights, arrays["flash_responses"], 1) * pattern[clearest] / (weights @ pattern)
    figure, ((axis,),) = grid(1, 1, 5.5, 2.6)
    for response, name, colour in zip(responses, EVENTS, (BLUE, ORANGE), strict=False):
        axis.plot(1000 * np.arange(len(response)) / RATE, response, color=colour, label=name)
    axis.set(xlabel="time after the flash begins (ms)", ylabel=f"µV at {model.channels[clearest]}")
    figure.legend(loc="outside right upper")
    caption = (
        "The response to one flash of the attended key, separated from those to the flashes around it, through the "
        "first spatial filter. Expect waves between 50 and 200 ms. The band-pass, the screen and the amplifier all "
        "add to their delay."
    )
    return [page.tag("h2", "Responses to the codes"), page.picture(figure, caption)]
