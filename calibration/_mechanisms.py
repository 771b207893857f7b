"""Data from a true mechanism, not from our likelihood, for a model with all its defaults."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import signal, stats

import bayes_extremes as bx
from bayes_extremes.loads import simulate_arrivals, simulate_marks
from bayes_extremes.processes import Spectrum
from bayes_extremes.strength import simulate_strengths

type Random = np.random.Generator
LIVES = 20_000
SHARES = (np.arange(LIVES) + 0.5) / LIVES
LIFE_YEARS = 50


@dataclass(frozen=True)
class Mechanism:
    """``truth`` gives the strengths, lives or largest loads of many real members.

    The design quantity is their quantile at ``share``. ``ask`` gives a fit's estimate of it, and
    its predictive quantile at ``tail``. ``data`` gives what ``model`` takes. ``one_form`` gives
    draws of the design quantity under the simplest form alone, to compare the average with.
    ``true_law`` gives the estimate under the true form alone. Sampling is most of the time, so the
    slowest cases take fewer ``chains`` than the default.
    """

    about: str
    data: Callable[[Random], Any]
    model: Callable[[Any], Any]
    ask: Callable[[Any], tuple[bx.Estimate, float]]
    truth: Callable[[Random], np.ndarray]
    share: float = 0.05
    tail: float = 0.05
    one_form: Callable[[Any], np.ndarray] | None = None
    true_law: Callable[[Any], float] | None = None
    chains: int = 4


def specimens(
    about: str, field: dict[str, float], sizes: list[Any], each: int, batches: int, member: Any
) -> Mechanism:
    """``sizes`` and ``member`` are (length, width, loading). Batches have an sd of 0.6 sigma."""
    keys, batch_sd = ("length", "width", "loading"), 0.6 * field["sigma"] * (batches > 1)

    def strengths(size: Any, count: int, rng: Random) -> np.ndarray:
        return simulate_strengths(
            **field, **dict(zip(keys, size, strict=True)), size=count, seed=rng
        )

    def data(rng: Random) -> dict[str, Any]:
        batch = np.tile(np.repeat(np.arange(batches), each), len(sizes))
        values = np.concatenate([strengths(size, batches * each, rng) for size in sizes])
        length, width, loading = (
            np.repeat(part, batches * each) for part in zip(*sizes, strict=True)
        )
        found = {"strength": values + rng.normal(0, batch_sd, batches)[batch], "length": length}
        found |= {"width": width if width.any() else None, "loading": loading}
        return found | {"batch": batch if batches > 1 else None}

    def ask(fit: Any) -> tuple[bx.Estimate, float]:
        found = fit.predict(**dict(zip(keys, member, strict=True)))
        return found.characteristic(), found.quantile(0.05)

    def truth(rng: Random) -> np.ndarray:
        return strengths(member, LIVES, rng) + rng.normal(0, batch_sd, LIVES)

    return Mechanism(about, data, lambda found: bx.StrengthModel(**found), ask, truth)


def fibres_under(law: str, *, mixed: bool) -> Mechanism:
    """90 fibres of a true law, and one ten times the longest. The log laws are the carbon fibres'.

    If ``mixed``, they come from six batches whose sd is about 5 %, and a test ends at 4.2 GPa.
    """

    def strengths(length: float, shifts: np.ndarray, rng: Random) -> np.ndarray:
        if law == "Weibull":
            return 4.778 * length ** (-1 / 5.588) * rng.weibull(5.588, shifts.size) * np.exp(shifts)
        field = FIBRE if law == "normal" else {"mu": 1.499, "sigma": 0.312, "gamma": 0.977}
        values = simulate_strengths(
            **field, length=length, marginal=law, size=shifts.size, seed=rng
        )
        return values + 3 * shifts if law == "normal" else values * np.exp(shifts)

    def data(rng: Random) -> dict[str, Any]:
        lengths, batch = (2, 10, 50), np.arange(30) % 6
        shifts = rng.normal(0, 0.05 * mixed, 6)[batch]
        values = np.concatenate([strengths(length, shifts, rng) for length in lengths])
        tests = {"strength": values, "length": np.repeat(lengths, 30)}
        if mixed:
            tests |= {"strength": np.minimum(values, 4.2), "censored": values > 4.2}
            tests["batch"] = np.tile(batch, 3)
        return tests

    def ask(fit: Any) -> tuple[bx.Estimate, float]:
        member = fit.predict(length=500)
        return member.characteristic(), member.quantile(0.05)

    def truth(rng: Random) -> np.ndarray:
        return strengths(500, rng.normal(0, 0.05 * mixed, LIVES), rng)

    def true_law(fit: Any) -> float:
        by_form = fit.predict(length=500).details.by_form
        (alone,) = (alone for form, alone in by_form if form.name.startswith(law))
        return alone.characteristic().median

    about = f"90 fibres, {law}{', 6 batches, censored' * mixed}, ten times the longest"
    case = Mechanism(about, data, lambda tests: bx.StrengthModel(**tests), ask, truth)
    return replace(case, true_law=true_law, chains=2 if mixed else 4)


def _ask_loads(fit: Any, life: str = f"{LIFE_YEARS}y") -> tuple[bx.Estimate, float]:
    return fit.return_level(life), fit.maximum(life).quantile(0.95)


def _loads(about: str, data: Any, model: Any, truth: Any, ask: Any = _ask_loads) -> Mechanism:
    """A life's maximum stays below the return level for that life with probability 1 / e."""
    return Mechanism(about, data, model, ask, truth, np.exp(-1), 0.95)


def _daily(values: np.ndarray) -> bx.LoadModel:
    return bx.LoadModel(values, step="1d")


def _survival(count: int, theta: float, rng: Random) -> np.ndarray:
    """A max-autoregression, as uniform survival probabilities."""
    return np.exp(-simulate_marks(count, theta=theta, scale=1, xi=0, seed=rng))


def _largest(law: Any, independent: Any) -> np.ndarray:
    return law.isf(-np.expm1(np.log(SHARES) / independent))


def clustered(about: str, law: Any, theta: float, years: int, missing: float = 0.0) -> Mechanism:
    """Daily values. ``missing`` is the share lost, in outages of 60 days."""

    def data(rng: Random) -> np.ndarray:
        values = law.isf(_survival(round(365.25 * years), theta, rng))
        lost = np.repeat(rng.random(values.size // 60 + 1) < missing, 60)[: values.size]
        return np.where(lost, np.nan, values)

    return _loads(about, data, _daily, lambda _: _largest(law, theta * 365.25 * LIFE_YEARS))


def autoregressive(about: str, memory: float, years: int) -> Mechanism:
    def data(rng: Random, years: int = years) -> np.ndarray:
        noise = rng.normal(0, np.sqrt(1 - memory**2), round(365.25 * years))
        return signal.lfilter([1], [1, -memory], noise, zi=[memory * rng.normal()])[0]

    return _loads(
        about, data, _daily, lambda rng: np.array([data(rng, LIFE_YEARS).max() for _ in SHARES])
    )


def seasonal(about: str, years: int, winters_lost: float = 0.0) -> Mechanism:
    """Dated, clustered Weibull values whose scale is twice as large in winter as in summer."""
    theta, distribution = 0.6, stats.weibull_min(1.6)

    def scale(days: np.ndarray) -> np.ndarray:
        return 1 + np.cos(2 * np.pi * (days - 15) / 365.25) / 3

    def data(rng: Random) -> pd.Series:
        days = np.arange(round(365.25 * years))
        values = scale(days) * distribution.isf(_survival(days.size, theta, rng))
        winter, phase = np.divmod(days + 61, 365.25)
        lost = rng.permutation(years + 1)[winter.astype(int)] < winters_lost * years
        values[lost & (phase < 151)] = np.nan
        return pd.Series(values, pd.date_range("1990", periods=days.size))

    def truth(_: Random) -> np.ndarray:
        levels = np.linspace(3, 10, 2000)
        per_year = distribution.sf(levels[:, None] / scale(np.arange(365))).sum(axis=1)
        return np.interp(SHARES, np.exp(-theta * LIFE_YEARS * per_year), levels)

    return _loads(about, data, bx.LoadModel, truth)


def rising(about: str, years: int, slope: float) -> Mechanism:
    """Clustered exponential values on a straight trend. The life is the year after the record."""
    theta, distribution = 0.5, stats.expon()

    def data(rng: Random) -> np.ndarray:
        days = np.arange(round(365.25 * years))
        return distribution.isf(_survival(days.size, theta, rng)) + slope * days / 365.25

    def ask(fit: Any) -> tuple[bx.Estimate, float]:
        return fit.return_level(f"{LIFE_YEARS}y"), fit.maximum("1y").quantile(0.95)

    def truth(_: Random) -> np.ndarray:
        return _largest(distribution, theta * 365.25) + slope * (years + 0.5)

    model = partial(bx.LoadModel, step="1d", trend="location")
    # The return level is that of the year's start, half a year's rise below the year's own.
    share = np.exp(-np.exp(slope / 2) / LIFE_YEARS)
    return Mechanism(about, data, model, ask, truth, share, 0.95)


def cox(about: str, days: int) -> Mechanism:
    """The arrivals and marks of the simulated bridge. The life is one year."""
    arrive, law = (
        partial(simulate_arrivals, mu=0.53, sigma=0.56, tau_hours=19.4),
        stats.genpareto(0.05, 85, 14),
    )

    def data(rng: Random) -> dict[str, np.ndarray]:
        hours = arrive(hours=24 * days, seed=rng)
        return {"time_h": hours, "load": law.isf(_survival(hours.size, 0.75, rng))}

    def truth(rng: Random) -> np.ndarray:
        counts = [arrive(hours=8766, seed=rng).size for _ in range(200)]
        return _largest(law, 0.75 * rng.choice(counts, LIVES))

    model = partial(bx.LoadModel, value="load", time="time_h")
    return _loads(about, data, model, truth, partial(_ask_loads, life="1y"))


def empirical(about: str, case: Mechanism, life: str, truth: Any, **reading: str) -> Mechanism:
    """Another case's data under the Beta-updated CDF, for a life with the given ``truth``."""
    model, ask = partial(bx.EmpiricalLoadModel, **reading), partial(_ask_loads, life=life)
    return replace(case, about=f"Empirical CDF: {about}", model=model, ask=ask, truth=truth)


def annual(about: str, law: Any, years: int) -> Mechanism:
    """Each year's largest of 100 values."""
    return Mechanism(
        about,
        lambda rng: law.rvs((years, 100), random_state=rng).max(axis=1),
        partial(bx.LoadModel, per_year=1),
        _ask_loads,
        lambda _: _largest(law, 100 * LIFE_YEARS),
        (1 - 1 / LIFE_YEARS) ** LIFE_YEARS,
        0.95,
    )


def gaussian(
    about: str, spectrum: Callable[[], Spectrum], minutes: int, missing: float = 0.0
) -> Mechanism:
    """Sampled at 2 Hz. The design quantity is the median of the largest value in 3 hours."""
    spectrum = cache(spectrum)

    def data(rng: Random) -> np.ndarray:
        values = spectrum().simulate(60 * minutes, 0.5, seed=rng)
        return np.where(np.repeat(rng.random(minutes // 2) < missing, 240), np.nan, values)

    def ask(fit: Any) -> tuple[bx.Estimate, float]:
        return fit.maximum("3h").level(0.5), fit.maximum("3h").quantile(0.95)

    def truth(rng: Random) -> np.ndarray:
        lives = (spectrum().simulate("3h", 0.25, size=100, seed=rng) for _ in range(40))
        return np.concatenate([item.max(axis=1) for item in lives])

    return Mechanism(about, data, partial(bx.ProcessModel, step=0.5), ask, truth, 0.5, 0.95)


def _basquin(stress: Any) -> Any:
    return 1.5e6 * (stress / 100) ** -3


def fatigue(
    about: str,
    each: int,
    scatter: Callable[[Any], Any],
    curve: Callable[[Any], Any] = _basquin,
    stop: float = 3e6,
    at: float = 100.0,
) -> Mechanism:
    """Tests at four stresses, stopped at ``stop`` cycles. The quantity is log life ``at`` one.

    At a stress, ``scatter`` gives the distribution of log life about the log of ``curve``.
    """
    stress = np.repeat([200.0, 140.0, 100.0, 85.0], each)

    def data(rng: Random) -> dict[str, np.ndarray]:
        lives = curve(stress) * np.exp(scatter(stress).rvs(stress.size, random_state=rng))
        return {"range": stress, "cycles": np.minimum(lives, stop), "runout": lives > stop}

    def ask(fit: Any) -> tuple[bx.Estimate, float]:
        life = fit.life(range=at, probability=0.05)
        logs = np.log([life.median, life.lower, life.upper])
        return bx.Estimate(np.nan, np.nan, *logs), np.log(fit.design_life(range=at))

    def truth(_: Random) -> np.ndarray:
        return np.log(curve(at)) + scatter(at).ppf(SHARES)

    def one_form(fit: Any) -> np.ndarray:
        """From the fit's own draws, which are those of ``curve="basquin"``."""
        x = np.log(at / fit.model.data.reference_stress)
        median = np.log(fit.draws("reference_cycles")) - fit.draws("slope") * x
        return median + stats.norm.ppf(0.05) * fit.draws("log_life_sd")

    return Mechanism(about, data, lambda tests: bx.SNModel(**tests), ask, truth, one_form=one_form)


CONCRETE, FIBRE = {"mu": 874, "sigma": 108, "gamma": 1}, {"mu": 4.5, "sigma": 0.6, "gamma": 1.5}
BEAMS = [(3 * side, side, "third-point") for side in (6, 9, 12)]
LINES, LONG = [(length, 0, "uniform") for length in (2, 10, 50)], (200, 0, "uniform")
TINY = [(extent / 1.5, 0, "uniform") for extent in (2, 5)]
HEAVY, WIND = stats.genpareto(0.1), stats.weibull_min(2)
SEA = partial(Spectrum.jonswap, hs=7, tp=11, omega_max=3)
LAWS = {
    f"law-{law.lower()}{'-mixed' * mixed}": fibres_under(law, mixed=mixed)
    for mixed in (False, True)
    for law in ("normal", "lognormal", "Weibull")
}
MECHANISMS = {
    "beams": specimens(
        "48 beams, 8 batches, 3 sizes", CONCRETE, BEAMS, 2, 8, (72, 24, "third-point")
    ),
    "fibres": specimens("90 fibres, 3 lengths", FIBRE, LINES, 30, 1, LONG),
    "fibres-few": specimens("12 fibres, 3 lengths", FIBRE, LINES, 4, 1, LONG),
    "fibres-small": specimens("80 fibres, 2 and 5 correlation lengths", FIBRE, TINY, 40, 1, LONG),
    **LAWS,
    "series-0.3": clustered("20 years, theta 0.3, heavy tail", HEAVY, 0.3, 20),
    "series-0.6": clustered("20 years, theta 0.6, Weibull", WIND, 0.6, 20),
    "series-1": clustered("20 years, theta 1, lognormal", stats.lognorm(0.5), 1.0, 20),
    "series-gaps": clustered("20 years, theta 0.5, 40 % lost", stats.expon(), 0.5, 20, 0.4),
    "series-short": clustered("3 years, theta 0.5", stats.expon(), 0.5, 3),
    "series-gaussian": autoregressive("20 years, Gaussian with correlation 0.7", 0.7, 20),
    "series-seasonal": seasonal("10 years with seasons, Weibull", 10),
    "series-winters": seasonal("15 years with seasons, 70 % of winters lost", 15, 0.7),
    "series-trend": rising("15 years with a trend, theta 0.5", 15, 0.05),
    "events": cox("11 days of Cox arrivals, theta 0.75", 11),
    "empirical-within": empirical(
        "1 year from 20, theta 0.3, heavy tail",
        clustered("", HEAVY, 0.3, 20),
        "1y",
        lambda _: _largest(HEAVY, 0.3 * 365.25),
        step="1d",
    ),
    "empirical-gaussian": empirical(
        "1 year from 20, Gaussian with correlation 0.7",
        autoregressive("", 0.7, 20),
        "1y",
        lambda rng: np.array([autoregressive("", 0.7, 1).data(rng).max() for _ in SHARES]),
        step="1d",
    ),
    "empirical-beyond": empirical(
        "50 years from 3, theta 0.5, heavy tail",
        clustered("", HEAVY, 0.5, 3),
        "50y",
        lambda _: _largest(HEAVY, 0.5 * 365.25 * 50),
        step="1d",
    ),
    "maxima": annual("50 annual maxima, Weibull parent", WIND, 50),
    "maxima-few": annual("15 annual maxima, heavy-tailed parent", HEAVY, 15),
    "sea": gaussian("30 minutes of sea", SEA, 30),
    "sea-gaps": gaussian("30 minutes of sea, 30 % lost", SEA, 30, 0.3),
    "narrow": gaussian(
        "10 minutes at 3 % damping", partial(Spectrum.oscillator, 0.03, omega_max=4), 10
    ),
    "sn": fatigue("32 tests with run-outs", 8, lambda _: stats.norm(0, 0.45)),
    "sn-few": fatigue("8 tests with run-outs", 2, lambda _: stats.norm(0, 0.45)),
    "sn-weibull": fatigue("32 tests, Weibull lives", 8, lambda _: stats.gumbel_l(0.13, 0.35)),
    # Neither Stromeyer's curve nor this growth of scatter is among the forms that are averaged.
    "sn-curved": fatigue(
        "32 tests, Stromeyer's curve, at the lowest stress",
        8,
        lambda _: stats.norm(0, 0.45),
        lambda stress: 2e6 * ((stress - 60) / 40) ** -1.9,
        stop=1e7,
        at=85.0,
    ),
    "sn-widening": fatigue(
        "32 tests, scatter that trebles, at the lowest stress",
        8,
        lambda stress: stats.norm(0, np.interp(stress, [85, 200], [0.8, 0.25])),
        stop=1e7,
        at=85.0,
    ),
}
