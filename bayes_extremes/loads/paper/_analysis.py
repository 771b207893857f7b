"""The paper's method from end to end."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from bayes_extremes import tables
from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import announce
from bayes_extremes.loads._types import Durations
from bayes_extremes.loads.paper._answer import PaperAnswer
from bayes_extremes.loads.paper._arrivals import Cox, fit_cox, measure_moments
from bayes_extremes.loads.paper._details import PaperDetails
from bayes_extremes.loads.paper._maximum import checked_theta, fit_frechet, fit_gumbel
from bayes_extremes.loads.paper._steps import (
    base_hours,
    observed_hours,
    poisson_tests,
    study_dependence,
    study_marginal,
)
from bayes_extremes.loads.record import HOURS_PER_YEAR, Record


def _years(given: Durations, what: str) -> tuple[float, ...]:
    """One duration or several, in years. ``what`` names them in messages."""
    durations = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return tuple(tables.duration(text, what=what) / 3600 / HOURS_PER_YEAR for text in durations)


def _check(
    record: Record, run_length: int | None, cox: Cox | tuple[float, float, float] | None
) -> None:
    """Raise `InputError` unless the options suit this kind of record."""
    if not isinstance(record, Record):
        raise InputError("analyse takes a record. Make one with bayes_extremes.loads.read_record.")
    if record.kind == "maxima":
        raise InputError(
            "The paper's method needs every load, not block maxima. Use the default method."
        )
    if record.kind == "series" and cox is not None:
        raise InputError("A regular series has no random arrivals. Leave out cox.")
    if record.kind == "counts" and run_length is not None:
        raise InputError("Counts per level have no order. Give theta in place of a run length.")
    if cox is not None and not isinstance(cox, Cox) and np.shape(cox) != (3,):
        raise InputError("Give cox as three numbers: mu, sigma and tau_hours.")


def analyse(
    record: Record,
    *,
    life: Durations = ("1d", "1y", "75y"),
    return_period: Durations = (),
    levels: Sequence[float] | None = None,
    run_length: int | None = None,
    theta: float | None = None,
    cox: Cox | tuple[float, float, float] | None = None,
    seed: int | None = None,
) -> PaperAnswer:
    """The largest load of each life by Bhattacharya's method, which gives no interval.

    Parameters
    ----------
    record
        Events, a regular series or counts per level, from `read_record`.
    life
        One life or several, with units, such as ``"75y"``.
    return_period
        One return period or several, with units.
    levels
        The loads at which the CDF is estimated, in the record's unit. By default nine, up to the
        largest seen.
    run_length
        How many values below a threshold end a cluster: the paper's r less one. By default it comes
        from equation 19.
    theta
        The extremal index, in place of its estimate. Counts per level cannot show it, and are taken
        as independent unless it is given.
    cox
        A `Cox`, or its (mu, sigma, tau_hours), in place of the fitted arrivals. Counts per level
        are taken as Poisson arrivals unless it is given.
    seed
        The seed of the simulated arrival rates. The same seed gives the same answer.

    Returns
    -------
    PaperAnswer
        The fitted distributions, with tables, warnings and a summary.

    Raises
    ------
    InputError
        If the record is of block maxima or too short, an option does not suit its kind, or the
        levels do not span its tail.

    Examples
    --------
    >>> from bayes_extremes.loads import paper, read_record
    >>> record = read_record("bayes_extremes/data/newlyn_surge.csv", value="surge_m", step="15h")
    >>> answer = paper.analyse(record, life="10y", seed=1)
    >>> answer.base_hours, answer.theta < 1
    (300.0, True)
    """
    if record.history is not None or not record.timed:
        raise InputError(
            "The paper's method takes neither historical information nor peaks without times. "
            "Leave out --method, or give --kind series if the values are in time order."
        )
    _check(record, run_length, cox)
    lives, periods = _years(life, "life"), _years(return_period, "return period")
    given = tuple(name for name, value in (("theta", theta), ("cox", cox)) if value is not None)
    if seed is None:
        seed = int(np.random.default_rng().integers(2**31))
    elif seed < 0:
        raise InputError(f"A seed cannot be negative. Give {-seed}, say.")

    dependence = study_dependence(record, run_length)
    if theta is None and dependence is not None and dependence.fit is not None:
        theta = dependence.fit.theta
    elif theta is None and record.kind != "counts":
        raise InputError(
            "The record has too few different values to extrapolate the extremal index. Give "
            "theta; 1 is independence, which errs towards larger loads."
        )
    theta = 1.0 if theta is None else checked_theta(theta)

    base, rate = base_hours(record), record.observations / observed_hours(record)
    arrivals = cox if cox is None or isinstance(cox, Cox) else Cox(*cox)
    moments, tests = None, {}
    if record.kind == "events":
        assert record.hours is not None
        tests = poisson_tests(record, dependence.thresholds.tolist() if dependence else [])
        if arrivals is None:
            moments = measure_moments(record.hours, record.spans, base * np.arange(1, 25) / 24)
            arrivals = fit_cox(*moments)
    elif record.kind == "counts" and arrivals is None:
        arrivals = Cox(math.log(rate))
    if arrivals is not None and arrivals.sigma > 0:
        measure = arrivals.simulate_measure(base, seed=seed)
    else:
        measure = np.array([arrivals.mean(base) if arrivals else rate * base])

    marginal = study_marginal(record, levels, measure, theta)
    points = marginal.levels, marginal.maximum
    answer = PaperAnswer(
        theta=theta,
        cox=arrivals,
        base_hours=base,
        gumbel=fit_gumbel(*points),
        frechet=fit_frechet(*points) if marginal.levels[0] > 0 and not record.minima else None,
        seed=seed,
        _details=PaperDetails(
            record=record,
            lives=lives,
            periods=periods,
            given=given,
            dependence=dependence,
            tests=tests,
            moments=moments,
            marginal=marginal,
            base_hours=base,
        ),
    )
    announce(answer.warnings)
    return answer
