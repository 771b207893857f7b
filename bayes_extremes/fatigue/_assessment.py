"""`assess_life`: from a table of stresses or strains to Miner's sum and a life."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bayes_extremes import _limits, tables
from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.fatigue._channel import Channel, Contribution
from bayes_extremes.fatigue._curve import SNCurve
from bayes_extremes.fatigue._cycles import Cycles
from bayes_extremes.fatigue._damage import as_curve, basis_of
from bayes_extremes.fatigue._fit import SNFit
from bayes_extremes.fatigue._life_answer import LifeAnswer, LifeDetails
from bayes_extremes.fatigue._loading import Weights, life_under, loadings
from bayes_extremes.fatigue._mean_stress import MeanCorrection
from bayes_extremes.fatigue._rainflow import Residue
from bayes_extremes.fatigue._rates import Loading
from bayes_extremes.fatigue._records import Columns, Record, named_tables
from bayes_extremes.fatigue._stress import StressOptions, megapascals
from bayes_extremes.inference.internal import (
    SECONDS_PER_YEAR,
    CodedWarning,
    announce,
    checked_probability,
    listed,
)
from bayes_extremes.processes.internal import Duration, positive, seconds
from bayes_extremes.tables.internal import TableLike

type ByRecord = Mapping[str, float] | ArrayLike | None

# In MPa: no structural metal stands a larger range, and none is tired by only smaller ones.
_PLAUSIBLE_RANGES = (0.05, 2500.0)


def _by_record(given: ByRecord, names: Sequence[str], flag: str) -> ArrayLike | None:
    """Weights in the order of the records, from a number, a list, or a mapping by name."""
    if not isinstance(given, Mapping):
        return given
    values = {str(name).casefold(): value for name, value in given.items()}
    for name in given:
        if str(name).casefold() not in map(str.casefold, names):
            raise unknown_name("record", name, names)
    if lacking := [name for name in names if name.casefold() not in values]:
        raise InputError(f"{flag} says nothing of {lacking[0]}. Give it, even if it is 0.")
    return [values[name.casefold()] for name in names]


def _loadings(
    records: list[Record],
    prefix: str,
    stress: StressOptions,
    weights: Weights,
    options: Mapping[str, object],
) -> list[Loading]:
    """The records of one channel as loads. ``prefix`` names that channel in their warnings."""
    counted = isinstance(records[0].load, Cycles)
    spans = [record.seconds if counted else None for record in records]
    if counted and None in spans and weights.per_year is None:
        raise InputError(
            "A life needs the time that these cycles take. Give a record's --time or --step, a "
            "histogram's --duration, such as 1y, or how often either occurs with --per-year."
        )
    loads, units = [record.load for record in records], [record.unit for record in records]
    names = [f"{prefix} {record.name * (len(records) > 1)}".strip() for record in records]
    parts = loadings(loads, spans, stress, weights, options, units)
    return [replace(part, name=name) for part, name in zip(parts, names, strict=True)]


def _size_warnings(channel: Channel, unit: str | None) -> list[CodedWarning]:
    """Warn if the stresses are so large or so small that their unit is in doubt."""
    size, (least, most) = megapascals(unit), _PLAUSIBLE_RANGES
    if not (size and channel.largest_range) or least < size * channel.largest_range < most:
        return []
    message = (
        f"The largest stress range, {channel.largest_range:.3g} {unit}, is not one that a "
        "structure sees in service. Check the record's unit, and give --unit if it is another."
    )
    return [CodedWarning("units", message)]


def _curve_text(given: SNCurve | SNFit | str) -> str:
    if isinstance(given, SNFit):
        data = given.model.data
        source = f" of {data.source}" if data.source else ""
        return f"fitted to the {data.stress.size} tests{source}; {data.continuation}"
    curve = as_curve(given)
    if curve.details.has_draws:
        return "the curves of a fit"
    text = (
        f"slope {curve.slope:g}, with a range of {curve.median_range(2e6):.3g} at 2 million cycles"
    )
    if curve.knee_range is not None:
        text += f"; slope {curve.second_slope:g} below {curve.knee_range:.3g}"
    text += f"; no damage below {curve.cutoff_range:.3g}" * bool(curve.cutoff_range)
    text += f"; sd of log life {curve.log_life_sd:g}" * bool(curve.log_life_sd)
    return f"{name}: {text}" if (name := curve.details.basis.name) else text


def _load_facts(
    channel: Channel, frames: Mapping[str, pd.DataFrame], kind: str, unit: str | None
) -> dict[str, str]:
    """The records of the worst channel in words, and how they became stresses in ``unit``."""
    first, count = channel.parts[0], len(channel.parts)
    facts = first.record.signal.facts() if first.record.signal and count == 1 else {}
    if not facts:
        sources = dict.fromkeys(frame.attrs.get("source") or "" for frame in frames.values())
        notes = dict.fromkeys(x for frame in frames.values() for x in frame.attrs.get("notes", ()))
        facts = {"file": ", ".join(filter(None, sources)), "reading": " ".join(notes)}
        facts["load"] = f"a {kind}" if count == 1 else f"{count} records, each a {kind}"
    if kind != "spectrum":
        facts["cycles"] = f"{channel.stress_cycles().count.sum():,.1f}".removesuffix(".0")
    stress, own = first.loading.stress, first.record.unit
    if stress.factor != 1:
        facts["stress"] = f"{stress.factor:.5g} {unit or 'units'} per {own or 'unit of the load'}"
    elif unit and not own:
        facts["stress"] = f"the load names no unit, and was taken to be in {unit}"
    facts["mean stress"] = "no correction"
    if stress.correction:
        facts["mean stress"] = f"corrected by {stress.correction}"
        facts["mean stress"] += f", after adding {stress.static:g}" * bool(stress.static)
    return {name: text for name, text in facts.items() if text}


def _service_text(channel: Channel, weights: Weights) -> str:
    if weights.per_year is not None:
        return f"the load occurs {sum(part.per_year for part in channel.parts):,.6g} times a year"
    share = sum(part.loading.share for part in channel.parts)
    return f"the load acts for {100 * share:.4g} % of the time"


def assess_life(
    table: TableLike,
    *,
    curve: SNCurve | SNFit | str,
    value: str | Sequence[str] | None = None,
    range: str | None = None,
    amplitude: str | None = None,
    count: str | None = None,
    mean: str | None = None,
    frequency: str | None = None,
    density: str | Sequence[str] | None = None,
    frequency_unit: str | None = None,
    duration: Duration | None = None,
    unit: str | None = None,
    record: str | None = None,
    also: Iterable[TableLike] = (),
    share: ByRecord = None,
    per_year: ByRecord = None,
    active_share: float = 1.0,
    repeats: bool = False,
    residue: Residue = "half",
    hysteresis: float = 0.0,
    longest_hole: int | None = None,
    method: str | None = None,
    factor: float | None = None,
    modulus: float | str | None = None,
    scf: float = 1.0,
    correction: str | None = None,
    ultimate: float | None = None,
    walker_exponent: float | None = None,
    mean_stress: float | None = None,
    critical_damage: float = 1.0,
    critical_damage_log_sd: float = 0.0,
    age: Duration | None = None,
    life: Duration | Iterable[Duration] = (),
    probability: float = 0.05,
    slope: ArrayLike = (3, 5),
    equivalent_cycles: float = 2e6,
    **reading: Any,
) -> LifeAnswer:
    """Miner's sum and the fatigue life of records, histograms or spectra, as the command gives.

    Parameters
    ----------
    table : DataFrame, mapping or path
        The load. The following name its columns.
    curve : SNCurve, SNFit or str
        The S-N curve, or its name in a code, such as ``"en1993:71"``.
    value : str or sequence of str, optional
        For a sampled record, the stresses or strains of one channel or of several. A name may be a
        pattern, such as ``"gauge*"``.
    range, amplitude, count, mean : str, optional
        For a histogram, each bin's range or amplitude, its number of cycles, and any mean.
    frequency, density, frequency_unit : optional
        For a one-sided spectrum, the frequencies and one or more channels of density; and ``"Hz"``
        or ``"rad/s"`` unless the heading says which.
    duration : str, timedelta or float, optional
        The time that each histogram, or each record without times, stands for.
    unit : str, optional
        The unit of the load, such as ``"MPa"`` or ``"microstrain"``, in place of its heading's.
    record : str, optional
        A column that says to which of several records each row belongs.
    also : sequence of tables or paths, optional
        Further records with the same columns. Each is named after its file.
    share, per_year : mapping, sequence or float, optional
        For each record, by name or in order, its share of the time or else how often it occurs in
        a year. By default records count by their durations.
    active_share, repeats, method, critical_damage, critical_damage_log_sd : optional
        As for `fatigue_life`.
    residue, hysteresis, longest_hole : optional
        How cycles are counted, as for `rainflow`.
    factor, modulus, scf, correction, ultimate, walker_exponent, mean_stress : optional
        How the load becomes a stress range at zero mean, as for `fatigue_life`.
    age : str, timedelta or float, optional
        How long the member has already carried this load. The answer then says what is left.
    life : str, timedelta, float or a sequence of them, optional
        Service lives, counted from new, for which the damage is wanted.
    probability : float, default 0.05
        The probability of failure at the predictive life, if the curve has scatter.
    slope, equivalent_cycles : default (3, 5) and 2e6
        The S-N slopes and the number of cycles of the damage-equivalent ranges.
    **reading
        How to read a record, as for `ProcessModel`: ``time``, ``step``, ``missing`` and so on.

    Returns
    -------
    LifeAnswer
        The channels ranked by life, with tables to print or to pass to `write_report`.

    Raises
    ------
    InputError
        If the table cannot be read, the load has no time scale, its unit cannot be matched with
        the curve's, or an argument has no meaning for this kind of load.

    Warns
    -----
    AnalysisWarning
        For each warning of the records, the curve and the life.

    Examples
    --------
    >>> from bayes_extremes.fatigue import assess_life
    >>> yearly = {"range_MPa": [71, 142], "cycles": [20_000, 2_500]}
    >>> answer = assess_life(
    ...     yearly, curve="en1993:71", range="range_MPa", count="cycles", duration="1y"
    ... )
    >>> answer.headline
    'The design life is 50.0 years.'
    """
    lives = tuple(seconds(each, "life") / SECONDS_PER_YEAR for each in listed(life))
    slopes = tuple(positive(float(each), "The slope") for each in listed(slope))
    _limits.few_questions(lives, slopes)
    basis, asked = basis_of(curve), MeanCorrection.chosen(correction, ultimate, walker_exponent)
    stress = StressOptions(basis, factor, modulus, scf, asked, mean_stress)
    histogram, spectrum = (range, amplitude, count, mean), (density, frequency, frequency_unit)
    counting = (residue, hysteresis, longest_hole)
    columns = Columns(value, *histogram, *spectrum, duration, unit, record, *counting, reading)
    frames = named_tables(table, also, record)
    shares = _by_record(share, list(frames), "--share")
    weights = Weights(shares, _by_record(per_year, list(frames), "--per-year"), active_share)

    by_channel, channels = columns.read(frames), []
    for name, records in by_channel.items():
        options = {"repeats": repeats, "method": method}
        parts = _loadings(records, name * (len(by_channel) > 1), stress, weights, options)
        whole, rates = life_under(curve, parts, critical_damage, critical_damage_log_sd)
        channels.append(Channel(name, list(map(Contribution, records, parts, rates)), whole))
    channels.sort(key=lambda channel: float(np.median(channel.life.details.log_median)))

    worst = channels[0]
    stress_unit = stress.stress_unit(worst.parts[0].record.unit)
    doubts = _size_warnings(worst, stress_unit)
    channels[0] = replace(worst, life=replace(worst.life, warnings=(*worst.life.warnings, *doubts)))
    # A fault of a record can put any channel first. What is merely true of the others is left out.
    minor = ("few-cycles", "no-damage", "extrapolation", *(x.code for x in basis.warnings))
    faults = [x for other in channels[1:] for x in other.life.warnings if x.code not in minor]
    warnings = tuple(dict.fromkeys([*channels[0].life.warnings, *faults]))
    announce(warnings)

    facts = _load_facts(worst, frames, columns.kind, stress_unit)
    facts |= {"service": _service_text(worst, weights), "curve": _curve_text(curve)}
    if age is not None:
        facts["age"] = tables.duration_text(seconds(age, "age"))
    data: dict[str, object] = {"kind": columns.kind, "records": len(frames)}
    if len(frames) == 1 and (signal := worst.parts[0].record.signal):
        data |= signal.summary()
    data |= {"stress_unit": stress_unit, "stress_per_unit": worst.parts[0].loading.stress.factor}
    tested = None
    if isinstance(curve, SNFit):
        low, high = curve.model.data.to_range * np.array(curve.model.data.tested_range)
        tested = (low, high)
    details = LifeDetails(
        channels=channels,
        curve=as_curve(curve),
        basis=basis,
        tested=tested,
        unit=stress_unit,
        critical_damage=critical_damage,
        age=None if age is None else seconds(age, "age") / SECONDS_PER_YEAR,
        lives=lives,
        slopes=slopes,
        equivalent_cycles=positive(equivalent_cycles, "equivalent_cycles"),
        probability=checked_probability(probability),
        facts=facts,
        data=data,
        warnings=warnings,
    )
    return LifeAnswer(details)
