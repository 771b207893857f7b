"""The strength of one member, as the posterior predicts it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bayes_extremes.inference.internal import (
    CodedWarning,
    Estimate,
    Fit,
    FittedForm,
    by_decimals,
    checked_probability,
    for_each,
    number,
    predictive_for_scipy,
)
from bayes_extremes.ops.internal import Array
from bayes_extremes.strength._data import Member, StrengthData
from bayes_extremes.strength._flaws import flaw_warnings
from bayes_extremes.strength._mixture import Mixture
from bayes_extremes.strength._posterior import AveragedPosterior
from bayes_extremes.strength._risk import PartRisk
from bayes_extremes.strength._specimens import positive_number

if TYPE_CHECKING:
    from scipy.stats.distributions import rv_frozen

# Comparable with the failure probabilities that structures are designed to.
_NOTICEABLE = 1e-4
_FAR = 10.0
_UNSETTLED = 20.0  # one draw's mean over the typical one


@dataclass(frozen=True, eq=False)
class PredictionDetails:
    """What lies behind a prediction. ``times_tested`` is as in `StrengthPosterior`."""

    member: Member
    strengths: Mixture
    times_tested: float
    unit: str | None
    fit: Fit[StrengthData]
    posterior: AveragedPosterior

    @property
    def fit_warnings(self) -> tuple[CodedWarning, ...]:
        """The warnings of the fit."""
        return self.fit.warnings

    @cached_property
    def by_form(self) -> list[tuple[FittedForm[StrengthData], "StrengthPrediction"]]:
        """Each law of an average, with what it alone predicts; none for a fit of one law."""
        forms = self.fit.forms if len(self.fit.forms) > 1 else ()
        return [(form, predict_member(self.fit, self.member, form)) for form in forms]


@dataclass(frozen=True, eq=False, repr=False)
class StrengthPrediction:
    """The strength of a member, from `StrengthFit.predict`.

    Members differ from each other, and the parameters are uncertain. `quantile`, `cdf`, `mean`
    and `sample` are *predictive*: they merge the two. `characteristic` and `failure_probability`
    keep them apart: each is a property of the members, with an interval from the parameters.

    Attributes
    ----------
    length, width : float
        The member's size, in the specimens' unit. A line has width 0. The length is NaN for
        specimens of one unstated size. A part has both 0.
    loading : str
        The name of its loading.
    batch : str or None
        The tested batch that it comes from, or None for a new batch.
    """

    length: float
    width: float
    loading: str
    batch: str | None
    _details: PredictionDetails
    _quantiles: dict[float, float] = field(default_factory=dict)
    _characteristics: dict[float, Estimate] = field(default_factory=dict)

    @property
    def details(self) -> PredictionDetails:
        """What the package's other parts draw on. Its contents may change in any release."""
        return self._details

    @property
    def depth(self) -> float:
        """The member's depth, in the specimens' unit; 0 for a line, a face or a part."""
        return self._details.member.depth

    @cached_property
    def part(self) -> PartRisk | None:
        """For a stress field, its probability of failure, effective size and map of risk."""
        details, member = self._details, self._details.member
        if member.field is None:
            return None
        stress = member.stress or member.field.peak
        return PartRisk(member.field, stress, member, details.posterior, details.strengths)

    def _predictive_quantile(self, probability: float) -> float:
        probability = checked_probability(probability)
        if probability not in self._quantiles:
            self._quantiles[probability] = self._details.strengths.predictive_quantile(probability)
        return self._quantiles[probability]

    @overload
    def quantile(self, probability: float) -> float: ...
    @overload
    def quantile(self, probability: ArrayLike) -> float | Array: ...
    def quantile(self, probability: ArrayLike) -> float | Array:
        """The predictive quantile: a new member is weaker than this with that probability.

        Parameters
        ----------
        probability : float or array_like
            Strictly between 0 and 1.

        Returns
        -------
        float or ndarray
            Strength in the specimens' unit, with the shape of ``probability``.

        Raises
        ------
        InputError
            If a probability is not between 0 and 1.
        """
        return for_each(self._predictive_quantile, probability)

    @overload
    def cdf(self, stress: float) -> float: ...
    @overload
    def cdf(self, stress: ArrayLike) -> float | Array: ...
    def cdf(self, stress: ArrayLike) -> float | Array:
        """The predictive probability that the strength is at most ``stress``.

        Parameters
        ----------
        stress : float or array_like
            Peak stress, in the specimens' unit.

        Returns
        -------
        float or ndarray
            Probabilities, with the shape of ``stress``.
        """
        return for_each(lambda x: np.exp(self._details.strengths.log_predictive_tail(x)), stress)

    def mean(self) -> float:
        """The predictive mean.

        Returns
        -------
        float
            Strength, in the specimens' unit. It is NaN where a few draws would decide it, as with
            very few specimens under a law of log strength, which then has no mean.
        """
        means = self._details.strengths.means()
        unsettled = not means.max() < _UNSETTLED * np.abs(np.median(means))
        return (
            np.nan
            if unsettled and not self._details.strengths.allows_negative
            else float(means.mean())
        )

    def sample(self, size: int, *, seed: int | None = None) -> Array:
        """Predictive draws, each with parameters and, if new, a batch of its own.

        Parameters
        ----------
        size : int
            The number of members to draw.
        seed : int, optional
            The same seed gives the same draws.

        Returns
        -------
        ndarray
            ``size`` strengths, in the specimens' unit.
        """
        rng = np.random.default_rng(seed)
        strengths = self._details.strengths
        return strengths.take(rng.integers(strengths.size, size=size)).sample(rng)

    def to_scipy(self) -> "rv_frozen":
        """The predictive distribution in SciPy's form, for a solver such as Pystra.

        Returns
        -------
        frozen SciPy distribution
            That of the strength, in the specimens' unit. Each tail is cut off at a probability of
            1e-17, so its moments are finite; they mean nothing where `mean` is NaN.
        """
        strengths, median = self._details.strengths, self.quantile(0.5)

        def score(stress: float) -> float:
            if stress <= 0 and not strengths.allows_negative:
                return -np.inf
            tail = strengths.log_predictive_tail(stress, upper=stress > median)
            return special.ndtri_exp(tail) * (-1 if stress > median else 1)

        return predictive_for_scipy(score, self._predictive_quantile)

    def characteristic(self, probability: float = 0.05) -> Estimate:
        """The strength that this share of such members fall below, with its interval.

        This estimate is not a code's characteristic value, which is the predictive `quantile`.

        Parameters
        ----------
        probability : float, default 0.05
            The share, strictly between 0 and 1.

        Returns
        -------
        Estimate
            Strength, in the specimens' unit.

        Raises
        ------
        InputError
            If the probability is not between 0 and 1.
        """
        probability = checked_probability(probability)
        if probability not in self._characteristics:
            quantiles = self._details.strengths.quantiles(probability)
            self._characteristics[probability] = Estimate.from_draws(quantiles)
        return self._characteristics[probability]

    def lower_bound(self, probability: float, confidence: float = 0.95) -> float:
        """A one-sided bound on a fractile, such as the A basis (0.01) or the B basis (0.1).

        Parameters
        ----------
        probability : float
            The share of members that are weaker than the fractile, strictly between 0 and 1.
        confidence : float, default 0.95
            The posterior probability that the fractile lies above the bound.

        Returns
        -------
        float
            Strength, in the specimens' unit.

        Raises
        ------
        InputError
            If either number is not between 0 and 1.
        """
        quantiles = self._details.strengths.quantiles(checked_probability(probability))
        return float(np.quantile(quantiles, 1 - checked_probability(confidence)))

    def failure_probability(self, stress: float) -> Estimate:
        """The share of such members that this peak stress breaks. Its mean is the predictive.

        Parameters
        ----------
        stress : float
            Peak stress, in the specimens' unit.

        Returns
        -------
        Estimate
            The probability, with its interval from the parameters.

        Raises
        ------
        InputError
            If the stress is not a positive number.
        """
        stress = positive_number(stress, "stress")
        return Estimate.from_draws(np.exp(self._details.strengths.log_tail(stress)))

    @cached_property
    def warnings(self) -> tuple[CodedWarning, ...]:
        """What to know about this prediction, besides the fit's own warnings."""
        label, times_tested = self._details.member.label, self._details.times_tested
        data, warnings = self._details.posterior.laws[0].data, []
        if self._details.strengths.allows_negative and (negative := self.cdf(0.0)) > _NOTICEABLE:
            message = (
                f"At {label}, the normal marginal gives negative strength a probability of "
                f"{number(negative, 2)}. Probabilities near or below that mean nothing: use the "
                "lognormal marginal or the Weibull law for them; the laws can differ widely there."
            )
            warnings.append(CodedWarning("negative-strength", message))
        if not 1 / _FAR <= times_tested <= _FAR:
            nearest = "largest" if times_tested > 1 else "smallest"
            averaged = len(self._details.fit.forms) > 1
            assumed = "one of the laws" if averaged else "the size law"
            message = (
                f"At {label}, the stressed size is {number(times_tested, 2)} times "
                f"that of the {nearest} specimen. The interval assumes that {assumed} holds so "
                f"far: {'' if averaged else 'compare the laws, or '}test nearer that size."
            )
            if data.specimens.has_width and data.flaws is None:
                message += (
                    " If the flaws are in the volume it is weaker still: give depth and flaws."
                )
            warnings.append(CodedWarning("extrapolation", message))
        warnings += flaw_warnings(data, self._details.member)
        warnings += self.part.warnings if self.part else ()
        return tuple(warnings)

    def __repr__(self) -> str:
        write = by_decimals([self.characteristic()])
        lines = [
            f"Strength {'at ' * self._details.member.sized}{self._details.member.label}",
            f"  design with: predictive 5 %  {write(self.quantile(0.05))}",
            f"  estimated 5 % fractile       {self.characteristic()}",
            f"  predictive median            {write(self.quantile(0.5))}",
        ]
        return "\n".join(lines + [f"Warning {warning}" for warning in self.warnings])


def predict_member(
    fit: Fit[StrengthData], member: Member, form: FittedForm[StrengthData] | None = None
) -> StrengthPrediction:
    """The prediction for a checked member, perhaps by one form alone. It announces no warnings."""
    posterior = AveragedPosterior.of(fit, form)
    strengths, times_tested = posterior.of_member(member), posterior.laws[0].times_tested(member)
    details = PredictionDetails(
        member, strengths, times_tested, fit.model.data.strength_unit, fit, posterior
    )
    length = member.length if member.sized else np.nan
    return StrengthPrediction(length, member.width, member.loading, member.batch, details)
