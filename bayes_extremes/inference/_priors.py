"""Priors as plain data, so that they print, can be replaced by name, and are saved with a fit."""

import ast
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from bayes_extremes.errors import InputError, unknown_name

REAL = (-math.inf, math.inf)
POSITIVE = (0.0, math.inf)
UNIT_INTERVAL = (0.0, 1.0)


def _truncated_normal(stats: Any, mu: float, sigma: float, lower: float, upper: float) -> Any:
    return stats.truncnorm((lower - mu) / sigma, (upper - mu) / sigma, mu, sigma)


# PyMC's name and arguments for each family, and the same distribution in SciPy.
_FAMILIES: dict[str, tuple[tuple[str, ...], Callable[..., Any]]] = {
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
_QUICK: dict[str, tuple[Callable[..., Any], Callable[..., Any]]] = {
    "Normal": (lambda x, m, s: special.ndtr((x - m) / s), lambda p, m, s: m + s * special.ndtri(p)),
    "LogNormal": (
        lambda x, m, s: special.ndtr((np.log(x) - m) / s),
        lambda p, m, s: np.exp(m + s * special.ndtri(p)),
    ),
    "HalfNormal": (
        lambda x, s: 2 * special.ndtr(x / s) - 1,
        lambda p, s: s * special.ndtri((1 + p) / 2),
    ),
    "Beta": (lambda x, a, b: special.betainc(a, b, x), lambda p, a, b: special.betaincinv(a, b, p)),
}
_OPEN_BOUNDS = {"lower": -math.inf, "upper": math.inf}
_EXAMPLE = "such as 'LogNormal(mu=0, sigma=1)'"

type PriorLike = Prior | str | float | Mapping[str, Any]


@dataclass(frozen=True, init=False, repr=False)
class Prior:
    """A prior, with PyMC's names: ``Prior("LogNormal", mu=0, sigma=1)``.

    Wherever one is asked for, the text ``"LogNormal(mu=0, sigma=1)"`` will do, and a bare number
    fixes the parameter.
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
        """Read a prior from text, a number, or a mapping with the key ``distribution``."""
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
                nodes |= {str(item.arg): item.value for item in tree.keywords}
                return cls(tree.func.id, **{k: ast.literal_eval(v) for k, v in nodes.items()})
            return cls("Fixed", value=ast.literal_eval(tree))  # type: ignore[arg-type]
        except InputError:
            raise
        except (SyntaxError, ValueError, TypeError):
            raise InputError(f"Cannot read the prior {given!r}. Give text {_EXAMPLE}.") from None

    def as_dict(self) -> dict[str, Any]:
        """The mapping that `parse` reads back."""
        return {"distribution": self.distribution, **dict(self.arguments)}

    @property
    def fixed(self) -> bool:
        """Whether the parameter is given one value and not inferred."""
        return self.distribution == "Fixed"

    def to_scipy(self) -> Any:
        """The same distribution in ``scipy.stats``."""
        from scipy import stats

        names, build = _FAMILIES[self.distribution]
        values = _OPEN_BOUNDS | dict(self.arguments)
        return build(stats, *(values[name] for name in names))

    def cdf(self, values: Any) -> Any:
        if self.distribution not in _QUICK:
            return self.to_scipy().cdf(values)
        return _QUICK[self.distribution][0](values, *dict(self.arguments).values())

    def quantiles(self, probabilities: Any) -> Any:
        if self.distribution not in _QUICK:
            return self.to_scipy().ppf(probabilities)
        return _QUICK[self.distribution][1](probabilities, *dict(self.arguments).values())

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
        """For a graph: centre and spread where the support is mapped to a line, then arguments."""
        values = [value for _, value in self.arguments]
        line = [0.0, 0.0, 0.0]
        if not self.fixed:
            low, high = self.support
            line = self.quantiles(np.array([0.16, 0.5, 0.84])).tolist()
            if math.isfinite(low):
                line = [math.log((x - low) / (high - x if high < math.inf else 1)) for x in line]
            elif math.isfinite(high):
                line = [math.log(high - x) for x in line]
        return [line[1], abs(line[2] - line[0]) / 2, *values, *[0.0] * (4 - len(values))]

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
    result = {item.name: item for item in parameters}
    replaceable = [item.name for item in parameters if item.prior is not None]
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
