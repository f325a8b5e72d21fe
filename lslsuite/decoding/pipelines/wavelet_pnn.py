"""The task classifier of Achanccaray and Meggiolaro.

As published, it takes 2 s behind a 0.16 Hz high-pass, a 4th-order low-pass at 30 Hz and a notch. Seven levels of
wavelet decomposition at 1000 Hz give bands of about 0-4, 4-8, 8-12, 12-16 and 16-31 Hz. Ours are the db4 packets, the
window's start 0.5 s after the cue, the resampling of other rates to 125 Hz times a power of two, the PNN's width, and
the perceptron's 12 hidden units.

The published feature is a band's mean. Above the lowest band that is near zero whatever the rhythm, so it sees slow
shifts only. The projection uses every electrode, so a part of its score may come from the eyes or the visual cortex,
which answer the cue on the screen.
"""

from typing import Literal

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.core.settings import Settings, option
from lslsuite.decoding.model.pipeline import Parameters, Pipeline, Predictor
from lslsuite.decoding.model.training_set import TrainingSet
from lslsuite.decoding.pipelines.networks import Network, export_network, make_network, network_probabilities

_NOTCH_QUALITY = 30.0
_PUBLISHED_KEEP = 4


class WaveletOptions(Settings):
    network: Network = option("pnn", "the classifier")
    mains: float = option(60.0, "the notch, in Hz", gt=0)


class TaskOptions(WaveletOptions):
    feature: Literal["log-energy", "mean"] = option("log-energy", "of each band's coefficients; mean is the published")
    keep: int | None = option(None, "select so many features, 4 as published (default: project all)", ge=1, le=64)


class WaveletPipeline(Pipeline):
    """Trials of 2 s behind a first-order high-pass, a fourth-order Butterworth low-pass and a notch."""

    band = (0.16, 30.0)
    window = (0.5, 2.5)
    options: WaveletOptions = WaveletOptions()

    def sections(self, band: tuple[float, float], rate: float) -> Floats:
        from scipy import signal

        parts = [signal.butter(1, band[0], "highpass", fs=rate, output="sos")]
        parts.append(signal.butter(4, band[1], fs=rate, output="sos"))
        if self.options.mains < 0.49 * rate:
            parts.append(signal.tf2sos(*signal.iirnotch(self.options.mains, _NOTCH_QUALITY, rate)))
        return np.concatenate(parts)


class WaveletPnn(WaveletPipeline):
    """One feature for each channel and wavelet band, reduced to a few, into a PNN or a perceptron.

    The publication selects the few. Unless an option asks for that, all are projected to one for each class.
    """

    imagery = True
    options: TaskOptions = TaskOptions()

    def fit(self, training: TrainingSet) -> Parameters:
        if self.options.keep or self.options.feature == "mean":
            return self._fit_selected(training)
        return self._fit_projected(training)

    def predictor(self, parameters: Parameters) -> Predictor:
        return lambda window: network_probabilities(self._reduced(window, parameters), parameters)

    def absorb(self, parameters: Parameters, window: Floats, label: int) -> Parameters | None:
        if "exemplars" not in parameters:
            return None
        exemplars = np.vstack([parameters["exemplars"], self._reduced(window, parameters)])
        return {**parameters, "exemplars": exemplars, "labels": np.append(parameters["labels"], label)}

    def _fit_projected(self, training: TrainingSet) -> Parameters:
        from lslsuite.decoding.pipelines.pnn import width_for
        from lslsuite.decoding.pipelines.wavelet_projection import fit_projection

        labels, network = training.labels, make_network(self.options.network)
        projection = fit_projection(training.windows, training.rate, labels, len(training.classes))
        # The fitted scores part the classes better than new trials will, so they must not set the confidence.
        if self.options.network == "pnn":
            network.set_params(sigma=width_for(projection.held_out, projection.fitted, labels))
            network.fit(projection.fitted, labels)
        else:
            network.fit(projection.held_out, labels)
        return {"rate": np.array(training.rate), **projection.arrays, **export_network(network)}

    def _fit_selected(self, training: TrainingSet) -> Parameters:
        from lslsuite.decoding.pipelines.pnn import select_features

        features = self._features(training.windows, training.rate).reshape(len(training.labels), -1)
        mean, spread = features.mean(axis=0), np.maximum(features.std(axis=0), 1e-12)
        standard = (features - mean) / spread
        chosen = select_features(standard, training.labels, self.options.keep or _PUBLISHED_KEEP)
        channels, bands = np.divmod(chosen, features.shape[1] // len(training.channels))
        return {
            "rate": np.array(training.rate),
            "selectors": np.eye(len(training.channels))[channels],
            "bands": bands,
            "mean": mean[chosen],
            "spread": spread[chosen],
            **export_network(make_network(self.options.network).fit(standard[:, chosen], training.labels)),
        }

    def _reduced(self, window: Floats, parameters: Parameters) -> Floats:
        if "projection" in parameters:
            from lslsuite.decoding.pipelines.wavelet_projection import project

            return project(window, parameters)
        bands: Array = parameters["bands"].astype(int)
        features = self._features(parameters["selectors"] @ window, float(parameters["rate"]))
        result: Floats = (features[np.arange(len(bands)), bands] - parameters["mean"]) / parameters["spread"]
        return result

    def _features(self, windows: Floats, rate: float) -> Floats:
        """The last axis, samples, becomes one of bands."""
        from lslsuite.dsp.wavelets import wavelet_bands

        bands = wavelet_bands(windows, rate).values()
        if self.options.feature == "mean":
            return np.stack([band.mean(axis=-1) for band in bands], axis=-1)
        return np.stack([np.log(np.mean(band**2, axis=-1)) for band in bands], axis=-1)
