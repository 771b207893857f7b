"""Priors as plain data, so that they print, can be replaced by name, and are saved with a fit."""

import ast
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.ops.internal import Array

REAL = (-math.inf, math.inf)
POSITIVE = (0.0, math.inf)
UNIT_INTERVAL = (0.0, 1.0)


def _truncated_normal(
    stats: ModuleType, mu: float, sigma: float, lower: float, upper: float
) -> object:
    return stats.truncnorm((lower - mu) / sigma, (upper - mu) / sigma, mu, sigma)


# PyMC's name and arguments for each family, and the same distribution in SciPy.
_FAMILIES: dict[str, tuple[tuple[str, ...], Callable[..., object]]] = {
    "Normal": (("mu", "sigma"), lambda s, mu, sigma: s.norm(mu, sigma)),
    "LogNormal": (("mu", "sigma"), lambda s, mu, sigma: s.lognorm(sigma, scale=math.exp(mu))),
    "HalfNormal": (("sigma",), lambda s, sigma: s.halfnorm(scale=sigma)),
    "TruncatedNormal": (("mu", "sigma", "lower", "upper"), _truncated_normal),
    "StudentT": (("nu", "mu", "sigma"), lambda s, nu, mu, sigma: s.t(nu, mu, sigma)),
    "HalfCauchy": (("beta",), lambda s, beta: s.halfcauchy(scale=beta)),
    "Exponential": (("lam",), lambda s, lam: s.expon(scale=1 / lam)),
    "Gamma": (("alpha", "beta"), lambda s, alpha, beta: s.gamma(alpha, scale=1 / beta)),
    "Beta": (("alpha", "beta"), lambda s, alpha, beta: s.beta(alpha, beta)),
    "Uniform": (("lower", "upper"), lambda s, lower, upper: s.uniform(lower, upper - lower)),
    "Fixed": (("value",), lambda s, value: s.rv_discrete(values=([value], [1.0]))),
}
# The CDF and its inverse for the default priors' families: scipy.stats takes a second to import.
_QUICK: dict[str, tuple[Callable[..., ArrayLike], Callable[..., ArrayLike]]] = {
    "Normal": (lambda x, m, s: special.ndtr((x - m) / s), lambda p, m, s: m + s * special.ndtri(p)),
    "LogNormal": (
        lambda x, m, s: special.ndtr((np.log(x) - m) / s),
        lambda p, m, s: np.exp(m + s * special.ndtri(p)),
    ),
    "HalfNormal": (
        lambda x, s: 2 * special.ndtr(x / s) - 1,
        lambda p, s: s * special.ndtri((1 + p) / 2),
    ),
    "StudentT": (
        lambda x, nu, m, s: special.stdtr(nu, (x - m) / s),
        lambda p, nu, m, s: m + s * special.stdtrit(nu, p),
    ),
    "Beta": (lambda x, a, b: special.betainc(a, b, x), lambda p, a, b: special.betaincinv(a, b, p)),
}
_OPEN_BOUNDS = {"lower": -math.inf, "upper": math.inf}
_TINY = 1e-100
_EXAMPLE = "such as 'LogNormal(mu=0, sigma=1)'"

type PriorLike = Prior | str | float | Mapping[str, Any]


@dataclass(frozen=True, init=False, repr=False)
class Prior:
    """A prior distribution, with PyMC's names.

    Wherever one is asked for, the text ``"LogNormal(mu=0, sigma=1)"`` will do, and a bare number
    fixes the parameter.

    Parameters
    ----------
    distribution
        Normal, LogNormal, HalfNormal, TruncatedNormal, StudentT, HalfCauchy, Exponential, Gamma,
        Beta, Uniform or Fixed.
    **arguments
        That family's arguments, for the parameter in its own unit. Those of a LogNormal describe
        the natural logarithm. Fixed takes ``value``.

    Raises
    ------
    InputError
        If the family is unknown, or an argument is missing or impossible.

    Examples
    --------
    >>> import bayes_extremes as bx
    >>> prior = bx.Prior("TruncatedNormal", mu=0, sigma=0.2, upper=0.1)
    >>> prior.support
    (-inf, 0.1)
    >>> prior == bx.Prior.parse("TruncatedNormal(mu=0, sigma=0.2, upper=0.1)")
    True
    """

    distribution: str
    arguments: tuple[tuple[str, float], ...]

    def __init__(self, distribution: str, **arguments: float) -> None:
        family = {name.lower(): name for name in _FAMILIES}.get(str(distribution).lower())
        if family is None:
            raise unknown_name("prior distribution", distribution, _FAMILIES)
        names = _FAMILIES[family][0]
        given = (_OPEN_BOUNDS if family == "TruncatedNormal" else {}) | arguments
        if set(given) != set(names):
            raise InputError(f"A {family} prior takes {', '.join(names)}. Give each by name.")
        for name, value in arguments.items():
            if not isinstance(value, int | float) or not math.isfinite(value):
                raise InputError(f"{name} of a {family} prior must be a number, not {value!r}.")
            if name in ("sigma", "nu", "alpha", "beta", "lam") and value <= 0:
                raise InputError(f"{name} of a {family} prior must be positive, not {value}.")
        if given.get("lower", -math.inf) >= given.get("upper", math.inf):
            raise InputError(f"lower of a {family} prior must be below upper. Swap them.")
        if family == "LogNormal" and abs(given["mu"]) > 200:
            raise InputError("mu of a LogNormal prior is the logarithm of its median. Take logs.")
        kept = tuple((name, float(arguments[name])) for name in names if name in arguments)
        object.__setattr__(self, "distribution", family)
        object.__setattr__(self, "arguments", kept)

    @classmethod
    def parse(cls, given: PriorLike) -> "Prior":
        """Read a prior from any form that a model accepts.

        Parameters
        ----------
        given
            A prior, its text, a number to fix the parameter at, or a mapping as from `as_dict`.

        Returns
        -------
        Prior
            The prior.

        Raises
        ------
        InputError
            If it cannot be read, or is impossible.
        """
        if isinstance(given, Prior):
            return given
        if isinstance(given, int | float):
            return cls("Fixed", value=given)
        if isinstance(given, Mapping) and "distribution" in given:
            return cls(**given)
        try:
            tree = ast.parse(given.strip(), mode="eval").body if isinstance(given, str) else None
            if isinstance(tree, ast.Call) and isinstance(tree.func, ast.Name):
                names = _FAMILIES.get(tree.func.id, ((),))[0]
                nodes = dict(zip(names, tree.args, strict=len(tree.args) > len(names) > 0))
                nodes |= {str(keyword.arg): keyword.value for keyword in tree.keywords}
                return cls(tree.func.id, **{k: ast.literal_eval(v) for k, v in nodes.items()})
            return cls("Fixed", value=ast.literal_eval(tree))  # type: ignore[arg-type]
        except InputError:
            raise
        except (SyntaxError, ValueError, TypeError):
            raise InputError(f"Cannot read the prior {given!r}. Give text {_EXAMPLE}.") from None

    def as_dict(self) -> dict[str, str | float]:
        """Give the prior as plain data, which `parse` reads back.

        Returns
        -------
        dict
            The family under ``distribution``, and each argument under its name.
        """
        return {"distribution": self.distribution, **dict(self.arguments)}

    @property
    def fixed(self) -> bool:
        """Whether the parameter is given one value and not inferred."""
        return self.distribution == "Fixed"

    def to_scipy(self) -> Any:
        """Give the same distribution in ``scipy.stats``.

        Returns
        -------
        scipy.stats distribution
            A frozen distribution; for a fixed value, a discrete one.
        """
        from scipy import stats

        names, build = _FAMILIES[self.distribution]
        values = _OPEN_BOUNDS | dict(self.arguments)
        return build(stats, *(values[name] for name in names))

    def cdf(self, values: ArrayLike) -> Array:
        """Find the prior probability that the parameter is at most each value.

        Parameters
        ----------
        values
            Values in the parameter's unit.

        Returns
        -------
        numpy.ndarray
            The probabilities, in the same shape.
        """
        if self.distribution not in _QUICK:
            return self.to_scipy().cdf(values)
        cdf = _QUICK[self.distribution][0]
        return np.asarray(cdf(np.asarray(values), *dict(self.arguments).values()))[()]

    def quantiles(self, probabilities: ArrayLike) -> Array:
        """Find the values that the parameter stays below with given prior probabilities.

        Parameters
        ----------
        probabilities
            Numbers from 0 to 1.

        Returns
        -------
        numpy.ndarray
            Values in the parameter's unit, in the same shape.
        """
        if self.distribution not in _QUICK:
            return self.to_scipy().ppf(probabilities)
        inverse = _QUICK[self.distribution][1]
        return np.asarray(inverse(np.asarray(probabilities), *dict(self.arguments).values()))[()]

    @property
    def support(self) -> tuple[float, float]:
        """The least and greatest possible values."""
        values = dict(self.arguments)
        if self.fixed:
            return values["value"], values["value"]
        if self.distribution in ("Normal", "StudentT", "TruncatedNormal", "Uniform"):
            return values.get("lower", -math.inf), values.get("upper", math.inf)
        return UNIT_INTERVAL if self.distribution == "Beta" else POSITIVE

    def graph_numbers(self) -> list[float]:
        """Give the numbers by which a compiled graph knows this prior.

        Returns
        -------
        list of float
            The centre and spread on the unconstrained scale, then the arguments, padded to four.
        """
        values = [value for _, value in self.arguments]
        points = [0.0, 0.0, 0.0]
        if not self.fixed:
            low, high = self.support
            points = self.quantiles(np.array([0.16, 0.5, 0.84])).tolist()
            # A quantile of a very vague prior can round to the end of the support.
            above = [max(x - low, _TINY) for x in points]
            below = [max(high - x, _TINY) if high < math.inf else 1.0 for x in points]
            if math.isfinite(low):
                points = [math.log(a / b) for a, b in zip(above, below, strict=True)]
            elif math.isfinite(high):
                points = [math.log(b) for b in below]
        return [points[1], abs(points[2] - points[0]) / 2, *values, *[0.0] * (4 - len(values))]

    def __str__(self) -> str:
        return f"{self.distribution}({', '.join(f'{k}={v:.4g}' for k, v in self.arguments)})"

    def __repr__(self) -> str:
        return f"Prior({self.distribution!r}, {', '.join(f'{k}={v!r}' for k, v in self.arguments)})"


@dataclass(frozen=True)
class Parameter:
    """One quantity that a model infers. One without a prior is derived from the others."""

    name: str
    meaning: str
    prior: Prior | None = None
    domain: tuple[float, float] = REAL
    unit: str | None = None


def with_priors(
    parameters: list[Parameter], replacements: Mapping[str, PriorLike]
) -> dict[str, Parameter]:
    """Replace default priors by name, refusing any that allows impossible values."""
    result = {parameter.name: parameter for parameter in parameters}
    replaceable = [parameter.name for parameter in parameters if parameter.prior is not None]
    for name, given in replacements.items():
        if name not in replaceable:
            raise unknown_name("prior", name, replaceable)
        prior, (low, high) = Prior.parse(given), result[name].domain
        if prior.support[0] < low or prior.support[1] > high or prior.support[1] == low:
            raise InputError(
                f"The prior {prior} allows values of {name} outside its range, {low:g} to "
                f"{high:g}. Use one inside it, such as a TruncatedNormal with lower={low:g}."
            )
        result[name] = replace(result[name], prior=prior)
    return result
