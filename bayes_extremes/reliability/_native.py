"""Distributions by their own parameters, as a fit or a paper gives them."""

import inspect
import math
from collections.abc import Callable

from scipy import stats
from scipy.stats.distributions import rv_frozen

from bayes_extremes.errors import InputError, unknown_name

_FAMILIES: dict[str, Callable[..., rv_frozen]] = {
    "normal": lambda location, scale: stats.norm(location, scale),
    "lognormal": lambda log_mean, log_sd, location=0.0: stats.lognorm(
        log_sd, location, math.exp(log_mean)
    ),
    "gumbel": lambda location, scale: stats.gumbel_r(location, scale),
    "gev": lambda location, scale, xi: stats.genextreme(-xi, location, scale),
    "weibull": lambda shape, scale, location=0.0: stats.weibull_min(shape, location, scale),
    "gamma": lambda shape, scale, location=0.0: stats.gamma(shape, location, scale),
    "exponential": lambda scale, location=0.0: stats.expon(location, scale),
    "uniform": lambda lower, upper: stats.uniform(lower, upper - lower),
}


def native_distribution(name: str, **parameters: float) -> rv_frozen:
    """A distribution by its own parameters, where `Distribution` takes a mean and an sd.

    Parameters
    ----------
    name : str
        "normal", "lognormal", "gumbel", "gev", "weibull", "gamma", "exponential" or "uniform".
    **parameters : float
        Normal and Gumbel take ``location`` and ``scale``. The GEV also takes ``xi``, which is
        positive for a heavy tail. Lognormal takes ``log_mean`` and ``log_sd``, of the natural
        logarithm; Weibull and gamma ``shape`` and ``scale``; exponential ``scale``; and these four
        may be shifted by a ``location``. Uniform takes ``lower`` and ``upper``.

    Returns
    -------
    frozen SciPy distribution
        For any argument of `ReliabilityModel` that takes a `Distribution`.

    Raises
    ------
    InputError
        If the name is unknown, or the parameters are not the family's or are out of range.

    Examples
    --------
    >>> from bayes_extremes.reliability import native_distribution
    >>> print(native_distribution("gamma", shape=4, scale=2.5).mean())
    10.0
    """
    name = str(name).strip().lower()
    if name not in _FAMILIES:
        raise unknown_name("distribution", name, _FAMILIES)
    own = inspect.signature(_FAMILIES[name]).parameters
    needed = [key for key, parameter in own.items() if parameter.default is parameter.empty]
    if not set(needed) <= set(parameters) <= set(own):
        raise InputError(
            f"The parameters of a {name} distribution are {' and '.join(needed)}, but it was "
            f"given {', '.join(parameters) or 'none'}. Correct them."
        )
    for key, value in parameters.items():
        least = parameters["lower"] if key == "upper" else -math.inf
        least = 0.0 if key in ("scale", "shape", "log_sd") else least
        most = 700.0 if key == "log_mean" else math.inf
        if not least < value < most:
            remedy = "Give the mean of the natural logarithm" if key == "log_mean" else "Correct it"
            remedy = f"Give a number above {least:g}" if least > -math.inf else remedy
            raise InputError(f"The {key} of a {name} distribution cannot be {value:g}. {remedy}.")
    return _FAMILIES[name](**parameters)
