"""The artifact detector of Achanccaray and Meggiolaro.

As published, the ocular network gets the kurtosis in theta and beta at Fp1, Fp2, P3 and P4, and the muscular one the
Renyi entropy and the kurtosis at Fp1, Fp2 and P4. Ours are beta for the muscular features, where the publication
conflicts; the scale of the clean trials; asinh on the kurtosis; and the nearest electrode in place of a missing one.
"""

from collections.abc import Sequence

import numpy as np

from lslsuite.core.arrays import Floats
from lslsuite.decoding.model.pipeline import Parameters, Predictor
from lslsuite.decoding.model.training_set import TrainingSet
from lslsuite.decoding.pipelines.networks import export_network, make_network, network_probabilities, prefixed
from lslsuite.decoding.pipelines.wavelet_pnn import WaveletPipeline
from lslsuite.dsp.wavelets import kurtosis, renyi_entropy, wavelet_bands
from lslsuite.electrodes import montage
from lslsuite.markers import ARTIFACTS, CLEAN, MUSCULAR, OCULAR

SITES = ("Fp1", "Fp2", "P4", "P3")
"""The muscular network takes the first three."""

_BANDS = ("theta", "beta")


class Artifacts(WaveletPipeline):
    """One network for ocular and one for muscular artifacts, joined by OR.

    Coefficients are standardised by their spread in the clean trials. The probabilities are in proportion to 1 and
    each network's odds, so clean is the likeliest exactly if neither network finds its artifact.
    """

    classes = ARTIFACTS
    imagery = False

    def fit(self, training: TrainingSet) -> Parameters:
        selectors = _selectors(training.channels)
        bands = wavelet_bands(selectors @ training.windows, training.rate)
        clean = training.labels == ARTIFACTS.index(CLEAN)
        scales = np.array([np.median(bands[band][clean].std(axis=-1), axis=0) for band in _BANDS])
        parameters = {"rate": np.array(training.rate), "selectors": selectors, "scales": scales}
        for kind, features in _features(bands, scales).items():
            mean, spread = features.mean(axis=0), np.maximum(features.std(axis=0), 1e-12)
            present = (training.labels == ARTIFACTS.index(kind)).astype(int)
            network = make_network(self.options.network).fit((features - mean) / spread, present)
            parameters |= {f"{kind}_mean": mean, f"{kind}_spread": spread, **export_network(network, f"{kind}_")}
        return parameters

    def predictor(self, parameters: Parameters) -> Predictor:
        networks = {kind: prefixed(parameters, f"{kind}_") for kind in (OCULAR, MUSCULAR)}

        def predict(window: Floats) -> Floats:
            bands = wavelet_bands(parameters["selectors"] @ window, float(parameters["rate"]))
            odds = [1.0]
            for kind, features in _features(bands, parameters["scales"]).items():
                network = networks[kind]
                absent, present = network_probabilities((features - network["mean"]) / network["spread"], network)
                odds.append(present / max(absent, 1e-12))
            return np.array([odd / sum(odds) for odd in odds])

        return predict


def _features(bands: dict[str, Floats], scales: Floats) -> dict[str, Floats]:
    """Kurtosis spans many powers of ten, so the networks get its inverse hyperbolic sine."""
    theta, beta = (bands[band] / scale[:, np.newaxis] for band, scale in zip(_BANDS, scales, strict=True))
    peaks = np.arcsinh(kurtosis(beta))
    return {
        OCULAR: np.concatenate([np.arcsinh(kurtosis(theta)), peaks], axis=-1),
        MUSCULAR: np.concatenate([renyi_entropy(beta[..., :3, :]), peaks[..., :3]], axis=-1),
    }


def _selectors(channels: Sequence[str]) -> Floats:
    """The electrode nearest each of ``SITES``. Without known places: the first two and the last two."""
    places = montage.positions()
    placed = [column for column, label in enumerate(channels) if label in places]
    columns = [0, 1, -1, -2]
    if placed:
        columns = [min(placed, key=lambda i: np.linalg.norm(places[channels[i]] - places[site])) for site in SITES]
    return np.eye(len(channels))[columns]
