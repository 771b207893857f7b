"""Warnings that the record does not suit the process model."""

import numpy as np
from scipy import special

from bayes_extremes.inference.internal import CodedWarning
from bayes_extremes.processes._posterior import ProcessPosterior
from bayes_extremes.processes.spectra import expected_bands

_FEW_WAVES = 100


def _fits_poorly(posterior: ProcessPosterior) -> bool:
    """Whether the bands that hold the energy miss by more than chance, and by a fifth."""
    grid, noise = posterior.grid, float(np.mean(posterior.draws.get("noise", 0.0)))
    expected = expected_bands(
        grid, posterior.densities(posterior.spread_rows(100)).mean(axis=0), noise
    )
    ratio = grid["observed_bands"] / expected / np.median(posterior.draws["band_level"])
    deviance = 2 * (ratio - 1 - np.log(ratio))
    energy = grid["observed_bands"] * grid["band_width"]
    beyond_chance = special.chdtrc(ratio.size, grid["dof"] @ deviance) < 1e-3
    return bool(beyond_chance and np.average(deviance - 1 / grid["dof"], weights=energy) > 0.04)


def record_warnings(posterior: ProcessPosterior) -> list[CodedWarning]:
    """Check the record's shape, length and sampling rate, and the fit of its spectrum."""
    data, crossings = posterior.data, posterior.crossings
    (skewness, kurtosis), covariance = data.shape_statistics
    warnings = list(data.signal.warnings)
    limits = np.maximum(3 * np.sqrt(np.diag(covariance)), [0.05, 0.1])
    lopsided = abs(skewness) > min(limits[0], 1.0)
    if crossings.hermite is None and (lopsided or kurtosis - 3 > min(limits[1], 2.0)):
        effect = "too low" if skewness > 0 or kurtosis - 3 > limits[1] else "wrong"
        message = (
            f"The record is not Gaussian (skewness {skewness:.2f}, kurtosis {kurtosis:.2f}), "
            f"so these maxima are likely {effect}. Fit again with --transform hermite."
        )
        warnings.append(CodedWarning("non-gaussian", message))
    if crossings.hermite is not None and (
        np.mean(crossings.hermite.out_of_range) > 0.1 or kurtosis > 15
    ):
        message = "The tails are too heavy for a Hermite transformation. Use the loads command."
        warnings.append(CodedWarning("non-gaussian", message))
    if _fits_poorly(posterior):
        message = f"The {data.family} spectrum does not follow the periodogram. Look at its figure."
        warnings.append(CodedWarning("poor-fit", message))
    period = float(np.median(crossings.mean_period))
    if (waves := data.signal.duration / period) < _FEW_WAVES:
        message = (
            f"The record holds about {waves:.0f} waves, too few to check the model. "
            "Record for longer."
        )
        warnings.append(CodedWarning("few-waves", message))
    if data.family == "flexible" and period < 6 * data.signal.step:
        message = (
            "There are under six samples per wave, so aliasing or noise may set the mean "
            "period. Sample faster, filter the noise, or fit a parametric --spectrum."
        )
        warnings.append(CodedWarning("undersampled", message))
    return warnings
