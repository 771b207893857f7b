"""Checks of fatigue tests, of their run-outs, and of how well a form describes them."""

import math
import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from bayes_extremes.errors import InputError
from bayes_extremes.fatigue import _scatter
from bayes_extremes.fatigue._data import SNData
from bayes_extremes.fatigue._posterior import SNPosterior
from bayes_extremes.inference.internal import CodedWarning, anderson_darling, spread_evenly
from bayes_extremes.ops.internal import Array

_FEWEST_BROKEN = 4
_FEW = 10
_MISFIT = 2.0  # the Anderson-Darling distance above which a fit is poor
_TREND = 2.5  # the standard errors by which residuals may bend or widen


def check_enough(data: SNData) -> None:
    """Raise `InputError` unless the tests can fix a curve of this form."""
    broken = data.stress[~data.runout]
    if not broken.size:
        raise InputError(
            "Every test is a run-out, so no life was measured. Test at a higher stress, or check "
            "that 1 in the run-out column means that the specimen survived."
        )
    if (
        data.runout.any()
        and broken.size > 1
        and data.cycles[~data.runout].min() > 0.9 * data.cycles.max()
    ):
        raise InputError(
            f"The tests marked as broken all ended near {data.cycles.max():.3g} cycles, the "
            "longest life, as run-outs do. The run-out column seems to be the wrong way round: "
            "1 must mean that the specimen survived. Reverse it."
        )
    if np.ptp(np.log(broken)) < 0.01:
        raise InputError(
            "Specimens broke at one stress level only, which gives no slope. Test at a second "
            "level."
        )
    if broken.size < _FEWEST_BROKEN:
        raise InputError(
            f"Only {broken.size} specimens broke, and a fit needs {_FEWEST_BROKEN}. Add tests."
        )
    if data.curve in ("two-slope", "random-limit") and np.unique(data.stress).size < 3:
        raise InputError(
            f"The {data.curve} curve needs three or more stress levels. Leave out --curve."
        )
    if data.curve == "limit" and not data.runout.any():
        raise InputError(
            "A fatigue limit shows only in run-outs. Give --runout, or leave out --curve."
        )


def runout_warnings(data: SNData) -> list[CodedWarning]:
    """Warn if run-outs seem to be counted as failures, or failures as run-outs."""
    lives, longest = data.cycles[~data.runout], data.cycles.max()
    tied, signs = int((lives == longest).sum()), []
    if tied > 1 or (tied and re.fullmatch("[125]0{6,}", f"{longest:.0f}")):
        tests = f"{tied} tests" if tied > 1 else "One test"
        signs.append(f"{tests} ended at exactly {longest:,.0f} cycles, the longest life.")
    if data.unused_flags:
        signs.append(f"The column {data.unused_flags!r} was not used.")
    if signs:
        message = (
            f"{' '.join(signs)} A run-out that is counted as a failure makes the curve too steep "
            "and its scatter wrong. Mark any with --runout."
        )
        return [CodedWarning("runout-flags", message)]
    if data.runout.sum() > 2 and np.quantile(data.cycles[data.runout], 0.75) < np.median(lives):
        message = (
            "Most run-outs ended sooner than most specimens broke. Check that 1 in the run-out "
            "column means that the specimen survived: if it means broken, every life is too long."
        )
        return [CodedWarning("runout-flags", message)]
    return []


def _weibull_advantage(scores: Array, runout: NDArray[np.bool_]) -> float:
    """How much higher the log-likelihood of these residuals is if lives are Weibull."""

    def loss(weibull: bool) -> Callable[[Array], float]:
        def at(point: Array) -> float:
            z = np.minimum((scores - point[0]) / np.exp(point[1]), 40)
            density = _scatter.log_density(z, weibull) - point[1]
            return -np.where(runout, _scatter.log_survival(z, weibull), density).sum()

        return at

    normal, weibull = (optimize.minimize(loss(each), [0.0, 0.0]).fun for each in (False, True))
    return normal - weibull


def _misfit(posterior: SNPosterior) -> str | None:
    """In what way the tests depart from the heaviest form, if they do."""
    form = posterior.heaviest
    data, some = form.data, spread_evenly(form.draws["slope"].size, 40)[:, None]
    ranks = form.take(some).share_broken(data.stress, np.log(data.cycles))
    # A run-out lies anywhere beyond its cycles: spread them by the golden ratio.
    ranks += data.runout * (1 - ranks) * ((np.cumsum(data.runout) * (5**0.5 - 1) / 2) % 1)
    scores = special.ndtri(np.clip(ranks[:, data.informative], 1e-6, 1 - 1e-6))
    x = np.log(data.stress[data.informative] / data.reference_stress)
    _, linear, quadratic = np.linalg.qr(np.vander(x, 3, increasing=True))[0].T
    if np.unique(x).size > 2 and abs(np.median(scores @ quadratic)) > _TREND:
        return "they bend away from it"
    if abs(np.median(scores**2 @ linear / (scores**2).mean(axis=1))) > _TREND * math.sqrt(2):
        return "their scatter changes with the stress in another way"
    parts = np.array_split(np.argsort(data.stress, kind="stable"), 4)
    in_a_part = max(anderson_darling(ranks[:, part]) for part in parts)
    if anderson_darling(ranks) > _MISFIT or in_a_part > 3 * _MISFIT:
        return "they scatter about it in another way"
    return None


def fit_warnings(data: SNData, posterior: SNPosterior, *, averaged: bool) -> list[CodedWarning]:
    """Warn of a form that does not describe the tests, and of too few tests to tell."""
    warnings = []
    remedy = "Leave out --curve to average over forms."
    if how := _misfit(posterior):
        subject = f"The {data.curve} curve"
        if averaged:
            subject, remedy = "Even the best form", "Check for mixed batches or kinds of failure."
        message = f"{subject} does not describe these lives well: {how}. See the figures. {remedy}"
        warnings.append(CodedWarning("poor-fit", message))
    lognormal = not (averaged or data.weibull) and data.curve in ("basquin", "two-slope")
    if lognormal and _weibull_advantage(posterior.residuals(), data.runout) > 1:
        message = (
            "The short lives lie further out than the long ones, as Weibull lives do. If that is "
            f"real, the design life is too long. {remedy}"
        )
        warnings.append(CodedWarning("early-failures", message))
    if (broken := int((~data.runout).sum())) < _FEW:
        message = (
            f"Only {broken} specimens broke, so short lives rest on the assumed distribution. "
            "Test more, or design with the predictive life, which allows for few tests."
        )
        warnings.append(CodedWarning("few-specimens", message))
    return warnings
