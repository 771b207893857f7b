"""The curve with which a fit that bends sums damage under a varying load.

Large cycles lower a fatigue limit, so small ones do more damage than tests at one amplitude show.
The curve is therefore never let level off, and below the tests it turns back to its steepest slope.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bayes_extremes.fatigue._curve import CurveBasis, CurveDetails, DrawIndex, SNCurve
from bayes_extremes.fatigue._form_lives import FormLives
from bayes_extremes.fatigue._scatter import CHARACTERISTIC_SHARE, score_at
from bayes_extremes.ops.internal import Array
from bayes_extremes.processes.internal import Values, as_given, bisect

FLATTEST = 3  # the most that the exponent may be, as a multiple of that at the highest stress
_KNOTS = 13


@dataclass(frozen=True, eq=False)
class _Bends:
    """How far the median and the 5 % curve lie to the right of the line, in log stress.

    The last axis holds knots, evenly spaced between two logs of stress over the reference.
    """

    ends: tuple[float, float]
    median: Array
    characteristic: Array
    weibull: NDArray[np.bool_]

    def take(self, index: DrawIndex) -> "_Bends":
        return _Bends(
            self.ends, self.median[index], self.characteristic[index], self.weibull[index]
        )

    def at(self, x: Array) -> Array:
        """The median's offset, which stays as it is beyond the ends."""
        place = np.interp(x, self.ends, (0, _KNOTS - 1))
        left, table = np.minimum(place.astype(int), _KNOTS - 2), self.median.reshape(-1, _KNOTS)
        rows = np.arange(len(table)).reshape(self.median.shape[:-1])
        return table[rows, left] * (left + 1 - place) + table[rows, left + 1] * (place - left)


@dataclass(frozen=True, eq=False)
class FittedCurve(SNCurve):
    """Curves that bend within the tested stresses, one for each draw.

    ``slope`` is the exponent outside them, and ``log_life_sd`` the scatter at the lowest.
    """

    _bends: _Bends = field(kw_only=True, repr=False)

    @property
    def details(self) -> CurveDetails:
        """What the package's other parts draw on. Its contents may change in any release."""
        return _FittedDetails(self, 0.0, self._basis, bends=self._bends)

    def median_range(self, cycles: float) -> Values:
        """The stress range whose median life this is, for each draw."""

        def lasts(x: Array) -> Array:
            return self.details.log_median(self.reference_range * np.exp(x)) > np.log(cycles)

        reach = np.full(np.shape(self.slope), 50.0)
        return as_given(self.reference_range * np.exp(bisect(lasts, -reach, reach)))


@dataclass(frozen=True, eq=False)
class _FittedDetails(CurveDetails):
    curve: FittedCurve
    bends: _Bends = field(kw_only=True)

    @property
    def weibull(self) -> NDArray[np.bool_]:
        return self.bends.weibull

    @property
    def characteristic(self) -> SNCurve:
        return replace(self.curve, _bends=replace(self.bends, median=self.bends.characteristic))

    def take(self, index: DrawIndex) -> SNCurve:
        if not self.has_draws:
            return self.curve
        return replace(super().take(index), _bends=self.bends.take(index))  # type: ignore[call-arg]

    def log_median(self, ranges: ArrayLike) -> Array:
        x = np.log(np.maximum(np.asarray(ranges) / self.curve.reference_range, 1e-300))
        return super().log_median(ranges) + self.curve.slope * self.bends.at(x)


def _log_lives(forms: Sequence[FormLives], stresses: Array, share: float, most: Array) -> Array:
    """Log life at the knots, gaining no more than ``most`` from each to the next lower one."""
    lives = np.hstack([[form.log_lives(stress, share) for stress in stresses] for form in forms])
    typical = np.log(np.concatenate([form.draws["reference_cycles"] for form in forms]))
    lives[-1] = np.where(np.isfinite(lives[-1]), lives[-1], typical)
    for knot in range(_KNOTS - 2, -1, -1):
        lives[knot] = np.minimum(lives[knot], lives[knot + 1] + most)
    return lives.T


def fitted_curve(forms: Sequence[FormLives], basis: CurveBasis) -> SNCurve:
    """The curves of all these forms' draws, in random order."""
    data = forms[0].data
    stresses = np.geomspace(*data.tested_range, _KNOTS)
    x = np.log(stresses / data.reference_stress)
    slope = np.concatenate([form.steepest_slope for form in forms])
    weibull = np.concatenate([np.full(f.draws["slope"].size, f.data.weibull) for f in forms])
    most = FLATTEST * slope * (x[1] - x[0])
    median = _log_lives(forms, stresses, 0.5, most)
    # Holding the median back must not make the scatter less than at any higher stress.
    spread = median - _log_lives(forms, stresses, CHARACTERISTIC_SHARE, most)
    spread = np.maximum.accumulate(np.maximum(spread[:, ::-1], 0.0), axis=1)[:, ::-1]
    intercept = median @ [np.interp(0.0, x, unit) for unit in np.eye(_KNOTS)]
    offsets = [(y - intercept[:, None]) / slope[:, None] + x for y in (median, median - spread)]
    curve = FittedCurve(
        slope,
        np.exp(intercept),
        data.to_range * data.reference_stress,
        -spread[:, 0] / score_at(CHARACTERISTIC_SHARE, weibull),
        _basis=basis,
        _bends=_Bends((x[0], x[-1]), offsets[0], offsets[1], weibull),
    )
    return curve.details.take(np.random.default_rng(0).permutation(slope.size))
