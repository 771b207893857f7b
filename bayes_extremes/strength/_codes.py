"""Characteristic and design values by the closed forms of EN 1990 and EN 14358."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.inference.internal import CodedWarning, number
from bayes_extremes.ops.internal import NORMAL, Array
from bayes_extremes.strength._data import StrengthData

CODES = {"en1990": "EN 1990:2002, Annex D", "en14358": "EN 14358:2016"}
CHARACTERISTIC, DESIGN = 0.05, 0.001  # the shares of members that are weaker
_LEAST_COV = 0.05  # EN 14358 takes no less
_ADVISED_COV = 0.10  # EN 1990 advises no less, unless the scatter is known


@dataclass(frozen=True)
class CodeValues:
    """The mean less k sds, of strength or its log. EN 14358 has no design value.

    ``at_advised_cov`` is the characteristic value with the least scatter that EN 1990 advises,
    where the tests show less.
    """

    name: str
    distribution: str
    specimens: int
    known_cov: float | None
    characteristic: float
    k_characteristic: float
    design: float | None = None
    k_design: float | None = None
    at_advised_cov: float | None = None

    @property
    def warnings(self) -> list[CodedWarning]:
        """Where the formula gives a number that the code does not support."""
        messages = []
        if self.design is not None and self.known_cov is None and self.specimens < 4:
            messages.append(
                "EN 1990 tabulates no design value for three tests of unknown scatter; this one "
                "extends its formula. Test more, or divide the characteristic value by a partial "
                "factor."
            )
        if (least := self.characteristic if self.design is None else self.design) <= 0:
            messages.append(
                f"The code's normal formula gives {number(least)}, which is no strength. Test "
                "more, or use the lognormal."
            )
        return [CodedWarning("code-range", message) for message in messages]


def _tests(data: StrengthData, code: str) -> Array:
    """The strengths that the code is applied to: the new ones, if there is an earlier fit."""
    specimens = data.specimens
    own = np.full(specimens.strength.size, True)
    if data.own_batch is not None:
        own = np.asarray(specimens.batch == data.own_batch)
    if specimens.count is not None or specimens.censored[own].any():
        raise InputError(
            f"{CODES[code]} needs the single results of specimens that all broke. Leave out the "
            "code, and use the predictive value."
        )
    if np.ptp(specimens.kinds[own]):
        raise InputError(
            f"{CODES[code]} is for specimens of one size and loading. Choose one with --where, or "
            "leave out the code."
        )
    if own.sum() < 3 and not (code == "en1990" and data.cov):
        remedy = "Test more" + ", or give the known cov" * (code == "en1990")
        raise InputError(f"{CODES[code]} needs at least three tests here. {remedy}.")
    return specimens.strength[own]


def code_values(data: StrengthData, code: str) -> CodeValues:
    """The code's values: lognormal, unless the normal marginal alone is fitted. It needs no fit."""
    if code not in CODES:
        raise unknown_name("code", code, CODES)
    tests, normal = _tests(data, code), data.form == NORMAL and not data.averaged
    values, n = tests if normal else np.log(tests), tests.size
    mean, distribution = float(values.mean()), "normal" if normal else "lognormal"

    def sd_at(cov: float) -> float:
        return cov * mean if normal else math.sqrt(math.log1p(cov**2))

    def below(distance: float) -> float:
        return mean - distance if normal else math.exp(mean - distance)

    if code == "en14358":  # the 5 % fractile with 75 % confidence
        sd = max(float(values.std(ddof=1)), _LEAST_COV * (mean if normal else 1.0))
        shift = -special.ndtri(CHARACTERISTIC) * math.sqrt(n)
        k = float(special.nctdtrit(n - 1, shift, 0.75)) / math.sqrt(n)
        return CodeValues(code, distribution, n, None, below(k * sd), k)
    shares = np.array([CHARACTERISTIC, DESIGN])
    scores = special.ndtri(shares) if data.cov else special.stdtrit(n - 1, shares)
    k, k_design = (-scores * math.sqrt(1 + 1 / n)).tolist()
    sd, advised = sd_at(data.cov) if data.cov else float(values.std(ddof=1)), sd_at(_ADVISED_COV)
    at_advised = below(k * advised) if not data.cov and sd < advised else None
    return CodeValues(
        code,
        distribution,
        n,
        data.cov,
        below(k * sd),
        k,
        below(k_design * sd),
        k_design,
        at_advised,
    )
