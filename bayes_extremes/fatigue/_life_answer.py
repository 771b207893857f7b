"""The results of a fatigue assessment: damage and life, channel by channel."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bayes_extremes import tables
from bayes_extremes.fatigue._channel import Channel
from bayes_extremes.fatigue._curve import CurveBasis, SNCurve
from bayes_extremes.fatigue._life import FatigueLife
from bayes_extremes.inference.internal import (
    SECONDS_PER_YEAR,
    Answer,
    CodedWarning,
    Estimate,
    Table,
    by_decimals,
    by_figures,
    labelled,
    number,
)

_ENDLESS = 1e6  # years, beyond which a life's digits mean nothing


def _span(years: float, digits: int = 3) -> str:
    """A life with its unit."""
    if years >= _ENDLESS:
        return "unlimited" if math.isinf(years) else "over a million years"
    units = {"years": 1.0, "days": 365.25, "hours": 8766.0, "minutes": 525_960.0}
    unit = next((name for name, count in units.items() if years * count >= 1), "minutes")
    return f"{number(years * units[unit], digits)} {unit}" if years else "0 years"


def _digits(estimate: Estimate) -> int:
    """Two figures, unless the interval is so narrow that a third means something."""
    return 3 if estimate.upper <= 1.1 * estimate.lower else 2


def _is_exact(estimate: Estimate) -> bool:
    return estimate.upper <= 1.001 * estimate.lower


def _cells(years: Estimate) -> list[str]:
    """A life's median and its interval, which is empty for an exact number."""
    median, low, high = (_span(x, _digits(years)) for x in (years.median, years.lower, years.upper))
    if low.split()[-1] == high.split()[-1] and high[0].isdigit():
        low = low.split()[0]
    return [median, "" if _is_exact(years) else f"{low} to {high}"]


def _medians(estimates: list[Estimate]) -> list[str]:
    """A column of medians in one style."""
    medians = [estimate.median for estimate in estimates]
    return list(map(by_figures(medians, min(map(_digits, estimates))), medians))


def _rows_alike(values: Mapping[str, Estimate | float]) -> list[list[str]]:
    """Rows of a name, a value and any interval, with all the numbers in one style."""
    figures = min(_digits(x) if isinstance(x, Estimate) else 2 for x in values.values())
    write = by_figures(values.values(), figures)
    return [
        [name, write(value.median), "" if _is_exact(value) else write.interval(value)]
        if isinstance(value, Estimate)
        else [name, write(value), ""]
        for name, value in values.items()
    ]


def _left_cells(left: Estimate, life: Estimate) -> list[str]:
    """What is left of a life, which is known to no finer a step than the life itself."""
    if not 1 <= life.median < _ENDLESS:
        return _cells(left)
    places = _digits(life) - 1 - math.floor(math.log10(life.median))
    median, low, high = (
        f"{round(x, places):,.{max(places, 0)}f}" for x in (left.median, left.lower, left.upper)
    )
    interval = f"{low} to {high} years" if left.upper < _ENDLESS else _cells(left)[1]
    return [f"{median} year{'s' * (median != '1')}", interval * (not _is_exact(life))]


def _table(title: str, columns: list[str], rows: list[list[str]], note: str = "") -> Table:
    """A table without the columns that are empty throughout."""
    kept = [i for i in range(len(columns)) if any(row[i] for row in rows)]
    return Table(title, [columns[i] for i in kept], [[row[i] for i in kept] for row in rows], note)


@dataclass(frozen=True, eq=False)
class LifeDetails:
    """The channels from the shortest life to the longest, the curve, and what was asked.

    ``age`` and ``lives`` are in years. ``tested`` is the span of stress ranges behind a fit.
    """

    channels: list[Channel]
    curve: SNCurve
    basis: CurveBasis
    tested: tuple[float, float] | None
    unit: str | None
    critical_damage: float
    age: float | None
    lives: tuple[float, ...]
    slopes: tuple[float, ...]
    equivalent_cycles: float
    probability: float
    facts: dict[str, str]
    data: dict[str, object]
    warnings: tuple[CodedWarning, ...]


@dataclass(frozen=True, eq=False, repr=False)
class LifeAnswer(Answer):
    """The results of a fatigue assessment, from `assess_life`.

    `life` and `damage` are those of the channel that fails first.
    """

    kind = "life"
    title = "Fatigue life"
    fit = None

    _details: LifeDetails

    @property
    def details(self) -> LifeDetails:
        """What the report draws on. Its contents may change in any release."""
        return self._details

    @property
    def _worst(self) -> Channel:
        return self._details.channels[0]

    @property
    def life(self) -> FatigueLife:
        """The distribution of life, to question or to pass to `ReliabilityModel`."""
        return self._worst.life

    @property
    def damage(self) -> Estimate:
        """Miner's sum of the record, or of all records once each. Its interval is the curve's."""
        return self._worst.damage

    @property
    def channels(self) -> Mapping[str, FatigueLife]:
        """Each channel's life, from the shortest to the longest."""
        return {channel.name: channel.life for channel in self._details.channels}

    @property
    def _scatters(self) -> bool:
        """Whether members differ in life, so that a probability of failure means something."""
        return bool(np.any(self.life.details.log_sd))

    @property
    def _life_name(self) -> str:
        design = self._details.basis.design
        return "design life" if design else "median life" if self._scatters else "life"

    def _remaining(self, channel: Channel) -> Estimate:
        with np.errstate(over="ignore"):
            years = np.exp(channel.life.details.log_median) / SECONDS_PER_YEAR
        return Estimate.from_draws(np.maximum(years - (self._details.age or 0.0), 0.0))

    def _design_years(self, channel: Channel) -> float | None:
        return channel.life.design_years(self._details.probability) if self._scatters else None

    @property
    def headline(self) -> str:
        """The life, and what is left of it, in one sentence."""
        details, years = self._details, self.life.years()
        where = f" at {self._worst.name}, the worst of {len(details.channels)} channels,"
        where *= len(details.channels) > 1
        if math.isinf(years.lower):
            return "No cycle reaches the curve's cut-off, so this load does no fatigue damage."
        median, interval = _cells(years)
        name = self._life_name.replace("life", "fatigue life").replace("design fatigue", "design")
        text = f"The {name}{where} is {median}" + f" (95 % interval {interval})" * bool(interval)
        if details.age is not None and years.median < _ENDLESS:
            left = self._remaining(self._worst)
            served = tables.duration_text(details.age * SECONDS_PER_YEAR)
            if left.median:
                text += f", which leaves {_left_cells(left, years)[0]} after {served} of service"
            else:
                text += f", which {served} of service have already used up"
        if (design := self._design_years(self._worst)) is not None and design < _ENDLESS:
            chance = f"{100 * details.probability:g} %"
            text += f"; the chance of failure reaches {chance} at an age of {_span(design, 2)}"
        return f"{text}."

    def facts(self) -> dict[str, str]:
        """The records, the curve and the options, in words.

        Returns
        -------
        dict of str to str
            One line of text under each heading.
        """
        return dict(self._details.facts)

    def _own_warnings(self) -> list[CodedWarning]:
        return list(self._details.warnings)

    def _equivalents(self, channel: Channel) -> list[dict[str, float | None]]:
        """The damage-equivalent ranges of the records once each, and of each life asked for."""
        stated, periods = self._details.equivalent_cycles, (None, *self._details.lives)
        return [
            {
                "life_years": years,
                "slope": slope,
                "cycles": stated,
                "range": cycles.equivalent_range(slope, stated),
            }
            for years, cycles in zip(periods, map(channel.stress_cycles, periods), strict=True)
            for slope in self._details.slopes
        ]

    def _of_channel(self, channel: Channel) -> dict[str, object]:
        life, details = channel.life, self._details
        return {
            "damage": channel.damage,
            "damage_per_year": life.damage(SECONDS_PER_YEAR),
            "life_years": life.years(),
            "design_years": self._design_years(channel),
            "remaining_years": None if details.age is None else self._remaining(channel),
            "largest_range": channel.largest_range,
            "equivalent": self._equivalents(channel),
            "service": [
                {
                    "life_years": years,
                    "damage": life.damage(years * SECONDS_PER_YEAR),
                    "failure_probability": life.failure_probability(years * SECONDS_PER_YEAR)
                    if self._scatters
                    else None,
                }
                for years in details.lives
            ],
            "records": [
                {
                    "name": part.record.name,
                    "per_year": part.per_year,
                    "damage": Estimate.from_draws(part.damage),
                    "damage_share": share,
                }
                for part, share in zip(channel.parts, channel.damage_shares, strict=True)
            ],
        }

    def _results(self) -> dict[str, object]:
        details = self._details
        channels = [self._of_channel(channel) for channel in details.channels]
        return {
            "data": details.data,
            "inputs": details.facts,
            "probability": details.probability,
            "channel": self._worst.name,
            **channels[0],
            "channels": [
                {"name": channel.name, **results}
                for channel, results in zip(details.channels, channels, strict=True)
            ],
        }

    def _life_table(self) -> Table:
        details, life = self._details, self.life
        rows = [[self._life_name.capitalize(), *_cells(life.years())]]
        if details.age is not None:
            served = tables.duration_text(details.age * SECONDS_PER_YEAR)
            rows.append(
                [f"Left after {served}", *_left_cells(self._remaining(self._worst), life.years())]
            )
        if (design := self._design_years(self._worst)) is not None:
            rows.append([f"Predictive {100 * details.probability:g} % life", _span(design, 2), ""])
        sums: dict[str, Estimate | float] = {}
        for years in dict.fromkeys((1.0, *details.lives)):
            period = tables.duration_text(seconds := years * SECONDS_PER_YEAR)
            sums[f"Miner's sum in {period}"] = life.damage(seconds)
            if self._scatters and years in details.lives:
                chance = life.failure_probability(seconds).mean
                sums[f"Predictive probability of failure in {period}"] = chance
        rows += _rows_alike(sums)
        note = f"{details.facts['service'].capitalize()}, and the life ends when Miner's sum "
        note += f"reaches {details.critical_damage:g}."
        if self._worst.largest_range is not None:  # apart, since it is often a million times less
            recorded = "the record" if len(self._worst.parts) == 1 else "the records, once each,"
            write = by_figures([self.damage], _digits(self.damage))
            size = (
                write(self.damage.median) if _is_exact(self.damage) else write.in_words(self.damage)
            )
            note += f" Miner's sum of {recorded} is {size}."
        if details.basis.design:
            note += f" {details.basis.name} is a design curve: most such details last longer."
        if self._scatters:
            note += " The predictive life includes scatter and uncertainty: design with it."
        title = "Life and damage" + f" at {self._worst.name}" * (len(details.channels) > 1)
        return _table(title, ["Quantity", "Value", "95 % interval"], rows, note)

    def _channel_table(self) -> Table:
        rows, channels = [], self._details.channels
        yearly = [channel.life.damage(SECONDS_PER_YEAR) for channel in channels]
        damages, ranges = _medians(yearly), by_decimals(x.largest_range for x in channels)
        for channel, damage in zip(channels, damages, strict=True):
            design, largest = self._design_years(channel), channel.largest_range
            rows.append(
                [
                    channel.name,
                    *_cells(channel.life.years()),
                    "" if design is None else _span(design, 2),
                    damage,
                    "" if largest is None else ranges(largest),
                ]
            )
        columns = ["Channel", self._life_name.capitalize(), "95 % interval"]
        columns += [f"Predictive {100 * self._details.probability:g} %", "Miner's sum in a year"]
        columns += [labelled("Largest range", self._details.unit)]
        return _table("Channels, from the shortest life", columns, rows)

    def _record_table(self) -> Table:
        worst = self._worst
        damages = _medians([Estimate.from_draws(part.damage) for part in worst.parts])
        times = by_figures([part.per_year for part in worst.parts], 3)
        rows = [
            [
                part.record.name,
                "" if worst.largest_range is None else times(part.per_year),
                "" if worst.largest_range is None else damage,
                f"{100 * share:.0f} %",
            ]
            for part, damage, share in zip(worst.parts, damages, worst.damage_shares, strict=True)
        ]
        columns = ["Record", "Times a year", "Miner's sum each time", "Share of the damage"]
        return _table("Records", columns, rows)

    def _equivalent_table(self) -> Table:
        details, rows = self._details, []
        periods = ["As recorded"]
        if self._worst.largest_range is None:
            periods = [f"{tables.duration_text(self._worst.parts[0].seconds)} of each spectrum"]
        periods += [
            f"{tables.duration_text(x * SECONDS_PER_YEAR)} of service" for x in details.lives
        ]
        for channel in details.channels:
            ranges = [number(row["range"] or 0.0, 3) for row in self._equivalents(channel)]
            name, width = channel.name * (len(details.channels) > 1), len(details.slopes)
            rows += [[name, x, *ranges[i * width : (i + 1) * width]] for i, x in enumerate(periods)]
        return _table(
            labelled("Damage-equivalent stress range", details.unit),
            ["Channel", "Load", *(f"Slope {slope:g}" for slope in details.slopes)],
            rows,
            f"The constant range that does the same damage in {details.equivalent_cycles:,.0f} "
            "cycles, on a straight curve of that slope.",
        )

    def tables(self) -> list[Table]:
        """The results as the terminal and the report show them.

        Returns
        -------
        list of Table
            Life and damage, then any ranking of channels and shares of records, and the
            damage-equivalent ranges.
        """
        shown = [self._life_table()]
        if len(self._details.channels) > 1:
            shown.append(self._channel_table())
        if len(self._worst.parts) > 1:
            shown.append(self._record_table())
        return shown + [self._equivalent_table()] * bool(self._details.slopes)
