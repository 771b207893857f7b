"""`VariableLoad`: one load with its factor, and how long each of its values lasts."""

import math
from dataclasses import KW_ONLY, dataclass
from datetime import date
from numbers import Real
from typing import NamedTuple

from scipy.stats.distributions import rv_frozen

from bayes_extremes import tables
from bayes_extremes.errors import InputError
from bayes_extremes.fatigue.internal import same_unit
from bayes_extremes.inference.internal import SECONDS_PER_YEAR, CodedWarning
from bayes_extremes.loads.internal import EmpiricalLoadFit, LoadFit, LoadMaxima
from bayes_extremes.processes.internal import ProcessFit, positive, share_of_time
from bayes_extremes.reliability._fluctuation import Fluctuation, of_process, of_series
from bayes_extremes.reliability._named import Distribution, as_distribution, is_distribution
from bayes_extremes.reliability._sides import Load
from bayes_extremes.reliability.eimer import MaximumLoad
from bayes_extremes.tables.internal import Duration

type LoadSource = LoadFit | ProcessFit | MaximumLoad | Distribution | rv_frozen | float


def in_years(duration: Duration, what: str) -> float:
    """A duration in years."""
    return tables.duration(duration, what=what) / SECONDS_PER_YEAR


def span_text(years: float) -> str:
    """So many years, in a unit that suits them."""
    return tables.duration_text(years * SECONDS_PER_YEAR)


@dataclass(frozen=True, eq=False)
class VariableLoad:
    """One of the variable loads on a member. Give `ReliabilityModel` a list of them as ``load``.

    A named load keeps its value for each period ``per``, and a fit of block maxima for each block.
    A fitted series or process rises and falls as its record did. With a ``duration``, any load
    comes as rectangular pulses instead.

    Parameters
    ----------
    load : LoadFit, ProcessFit, MaximumLoad, Distribution, frozen SciPy distribution or float
        A fit, an `eimer.MaximumLoad`, or the distribution of the largest value in each ``per``.
    per : str or timedelta, optional
        That period, such as ``"5y"``. A named load needs it.
    factor : float, optional
        Stress per unit of the load; negative for a fit of minima. A fitted load needs it.
    duration : str or timedelta, optional
        How long one peak lasts, such as ``"8h"``. A fit of events or counts, and a `MaximumLoad`,
        need it in order to meet other loads. A series or a process does not.
    between : float, optional
        The load between pulses, in its own unit. By default it is 0; for a series it is its lowest
        value, and for a process its mean.
    name : str, optional
        What the results call it.
    characteristic : float, optional
        The value that its partial factor multiplies, in its own unit. By default it is the one
        exceeded with a probability of 2 % in a year.
    active_share : float, optional
        For a process fit, the share of the time for which it acts.
    start : str or date, optional
        For a load fit with a trend in time, the date that is now.
    covariate : float, optional
        For a load fit with a covariate, its value.

    Examples
    --------
    >>> from bayes_extremes.reliability import Distribution, ReliabilityModel, VariableLoad
    >>> floor = VariableLoad(Distribution("gumbel", 15, 5), per="5y", name="floor")
    >>> wind = VariableLoad(Distribution("gumbel", 8, 4), per="1y", duration="8h", name="wind")
    >>> model = ReliabilityModel(resistance=Distribution("lognormal", 70, 7), load=[floor, wind])
    >>> list(model.assess("50y").design_point.values)
    ['resistance', 'floor', 'wind']
    """

    load: LoadSource
    _: KW_ONLY
    per: Duration | None = None
    factor: float | None = None
    duration: Duration | None = None
    between: float | None = None
    name: str | None = None
    characteristic: float | None = None
    active_share: float | None = None
    start: str | date | None = None
    covariate: float | None = None


class Timing(NamedTuple):
    """How a load moves in time, which matters only where it meets others.

    A ``held`` load is renewed every so many ``years``, counted from the start of service. Any
    other comes at random times in pulses of that length, and never falls below the stress ``rest``.
    A series or a process has a ``fluctuation``, and the pulses are only an envelope of its peaks.
    """

    years: float
    held: bool
    rest: float = -math.inf
    fluctuation: Fluctuation | None = None


@dataclass(frozen=True, eq=False)
class CheckedLoad:
    """A variable load as stresses. ``timing`` is None if a load that acts alone has none."""

    given: VariableLoad
    name: str
    stresses: Load
    timing: Timing | None
    characteristic: float

    @property
    def fitted(self) -> bool:
        """Whether it comes from a fit."""
        return isinstance(self.given.load, LoadFit | ProcessFit)

    def text(self, *, combined: bool) -> str:
        """The load in words. Its timing is told only if it is ``combined`` with others."""
        given, load, timing = self.given, self.given.load, self.timing if combined else None
        if isinstance(load, LoadFit | ProcessFit):
            text = f"{load.model.kind} fit of {load.model.facts().get('file', 'a record')}"
        elif isinstance(load, MaximumLoad):
            text = str(load)
        else:
            text = f"{as_distribution(load, 'The load')}, "
            text += "held for" if timing and timing.held else "the largest in"
            text += f" each {given.per}"
        if given.factor:
            text += f", times {given.factor:g}"
        if combined and given.active_share:
            text += f", for {given.active_share:g} of the time"
        if timing and timing.fluctuation:
            text += ", rising and falling as recorded"
            if given.between is not None:
                text += f" but never below a stress of {timing.rest:.3g}"
        elif timing and not timing.held:
            text += f", with peaks that last {span_text(timing.years)}"
            text += f" and a stress of at least {timing.rest:.3g} between them"
        elif timing and self.fitted:
            text += f", each maximum held for {span_text(timing.years)}"
        return text

    def unit_warnings(self, resistance_unit: str | None) -> list[CodedWarning]:
        """Warn if a factor of 1 sets a fitted load against a strength in another unit."""
        unit, unscaled = _unit(self.given.load), self.given.factor in (1, -1)
        if not (unscaled and unit and resistance_unit) or same_unit(unit, resistance_unit):
            return []
        message = (
            f"The record is in {unit} and the strength in {resistance_unit}, yet the factor is 1. "
            f"Check that it is the stress in {resistance_unit} per {unit}."
        )
        return [CodedWarning("units", message)]

    def warnings(self, years: float) -> list[CodedWarning]:
        """The warnings of its fit for a life of so many years."""
        given, load = self.given, self.given.load
        if isinstance(load, LoadFit):
            answer = load.answer(life=f"{years}y", start=given.start, covariate=given.covariate)
            return [warning for warning in answer.warnings if warning.code != "no-mean"]
        if isinstance(load, ProcessFit):
            active_seconds = years * SECONDS_PER_YEAR * (given.active_share or 1)
            return list(load.answer(life=active_seconds).warnings)
        return []


def _check_options(given: VariableLoad) -> None:
    load = given.load
    if isinstance(load, EmpiricalLoadFit):
        raise InputError(
            f"An empirical fit shows no load beyond {load.record_limit:g}, and a probability "
            "of failure rests on such loads. Fit the record by the default method, LoadModel."
        )
    named = is_distribution(load)
    if not (named or isinstance(load, LoadFit | ProcessFit | MaximumLoad)):
        raise InputError(
            f"The load cannot be a {type(load).__name__}. Give a loads or process fit, a "
            "Distribution, or a frozen SciPy distribution."
        )
    uses = {"per": named, "active_share": isinstance(load, ProcessFit)}
    uses |= dict.fromkeys(["start", "covariate"], isinstance(load, LoadFit))
    for name, applies in uses.items():
        if getattr(given, name) is not None and not applies:
            raise InputError(f"{name} has no meaning for this kind of load. Leave it out.")
    for name in ("factor", "between", "characteristic"):
        value = getattr(given, name)
        if value is not None and not (isinstance(value, Real) and math.isfinite(value)):
            raise InputError(f"{name} is {value!r}. Give a finite number.")


def _unit(load: object) -> str | None:
    if isinstance(load, LoadFit):
        return LoadMaxima.of(load).unit
    return load.model.data.signal.unit if isinstance(load, ProcessFit) else None


def _factor(given: VariableLoad, resistance_unit: str | None) -> float:
    load = given.load
    if given.factor is not None:
        positive(abs(given.factor) if isinstance(load, LoadFit) else given.factor, "The factor")
        return given.factor
    if isinstance(load, LoadFit | ProcessFit):
        unit = _unit(load)
        if unit is None or unit != resistance_unit:
            raise InputError(
                "A fitted load needs its factor: the stress per unit of load. Give it, even if 1."
            )
    return 1.0


def _stresses(given: VariableLoad, factor: float) -> tuple[Load, Timing | None]:
    """The load's rates, and the timing that it has unless the user gives a duration."""
    load = given.load
    if isinstance(load, LoadFit):
        stresses = Load.of_record(load, factor, given.start, given.covariate)
        maxima = LoadMaxima.of(load, start=given.start, covariate=given.covariate)
        if maxima.block_years:
            return stresses, Timing(maxima.block_years, held=True)
        if (course := maxima.course) is None:
            return stresses, None
        series = of_series(course, abs(factor), maxima.floor)
        return stresses, Timing(series.span, False, series.least, series)
    if isinstance(load, ProcessFit):
        share = share_of_time(1.0 if given.active_share is None else given.active_share)
        mean = factor * load.model.data.signal.mean
        rest = mean if share == 1 else max(mean, 0.0)
        process = of_process(load, factor, share, rest)
        return Load.of_process(load, factor, share), Timing(process.span, False, rest, process)
    if isinstance(load, MaximumLoad):
        return Load.known(load, factor), None
    if given.per is None:
        raise InputError('A named load is a maximum over some period. Give it, as per = "1y".')
    years = in_years(given.per, "period of the load")
    return Load.named(as_distribution(load, "The load"), years, factor), Timing(years, held=True)


def _timing(given: VariableLoad, usual: Timing | None, factor: float) -> Timing | None:
    timing = usual
    if given.duration is not None:
        years = in_years(given.duration, "duration of a peak")
        if usual and usual.held and years > usual.years * (1 + 1e-9):
            raise InputError(
                f"A peak cannot last {span_text(years)} if it is the largest in each "
                f"{span_text(usual.years)}. Shorten the duration, or leave it out."
            )
        timing = Timing(years, False, usual.rest if usual and not usual.held else 0.0)
    if given.between is None:
        return timing
    if timing is None or timing.held:
        raise InputError(
            "between is the load between pulses. Give their duration, or leave it out."
        )
    rest, fluctuation = factor * given.between, timing.fluctuation
    return timing._replace(
        rest=rest, fluctuation=fluctuation and fluctuation._replace(least=rest, gaussian=False)
    )


def checked_load(
    given: VariableLoad, name: str, resistance_unit: str | None, *, combined: bool
) -> CheckedLoad:
    """Raise `InputError` unless the load can act on a member, alone or ``combined`` with others."""
    _check_options(given)
    factor = _factor(given, resistance_unit)
    stresses, usual = _stresses(given, factor)
    timing = _timing(given, usual, factor)
    if combined and timing is None:
        raise InputError(
            "How often its peaks meet the other loads depends on how long each lasts. Give that, "
            'as duration = "10s".'
        )
    if timing and timing.rest > stresses.characteristic + stresses.sd:
        raise InputError(
            f"Between its pulses the load gives a stress of {timing.rest:g}, which is above its "
            "peaks. Give its usual value there, as between = ..."
        )
    own = given.characteristic
    return CheckedLoad(
        given, name, stresses, timing, stresses.characteristic if own is None else factor * own
    )
