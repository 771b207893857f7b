"""`LoadModel`: a record, options and priors."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from bayes_extremes.inference.internal import (
    Average,
    FittedForm,
    Form,
    Model,
    Parameter,
    Part,
    PriorLike,
)
from bayes_extremes.loads._borrowing import HasPrior, TailPrior, with_prior
from bayes_extremes.loads._choices import Options
from bayes_extremes.loads._data import LoadData
from bayes_extremes.loads._fit import LoadFit
from bayes_extremes.loads._hazards import chosen_prior
from bayes_extremes.loads._types import Outage, SeasonLike, TimeLike
from bayes_extremes.loads.record import read_record
from bayes_extremes.loads.tail import tail_weights
from bayes_extremes.ops.internal import Array
from bayes_extremes.tables.internal import Column, Duration, MissingCodes, TableLike

if TYPE_CHECKING:
    import pymc as pm


def _weigh(forms: Sequence[FittedForm[LoadData]]) -> Array:
    tails, draws = [form.data.tail for form in forms], [form.draws for form in forms]
    return tail_weights(tails, np.array([form.log_evidence for form in forms]), draws)


class LoadModel(Model[LoadData, LoadFit]):
    """The largest load in a period, from a regular series, a list of events or block maxima.

    Predictions average over several thresholds and two families of tail. ``threshold``, ``tail``,
    or a prior on ``xi``, the scale or a rate gives one GPD or GEV instead.

    Parameters
    ----------
    table
        A path, DataFrame, mapping of arrays, Series or array. An index of dates is the time, unless
        ``time`` is given.
    value
        The loads, in any unit: a column's name or an array. It is not needed if the table has one
        column.
    time
        The times: a column's name, several as in ``"date,hour"``, or an array.
    step
        The time between values, with its unit, such as ``"10min"``.
    per_year
        The number of values in a year. Beside times or a step, their number in one season.
    kind
        ``"series"``, ``"events"`` or ``"maxima"``; detected unless given.
    threshold
        Where the tail begins, in the load's unit; chosen unless given.
    run_length
        A peak is the largest of so many values on either side; for one GPD, so many values below
        the threshold end a cluster. It is chosen unless given.
    tail
        Fit the cluster ``"peaks"``, or ``"all"`` exceedances by an adjusted likelihood. Unless
        given it is the peaks, where at most a quarter of the values exceed the threshold.
    trend
        ``"location"``, ``"scale"`` or ``"both"``: linear in time, or in ``covariate``.
    seasonal
        Whether each month has a threshold, rate and scale of its own. Unless given it has, where a
        dated record shows seasons or some months are often missing.
    by
        ``"month"`` or ``"direction"``: model those apart, and give return levels for each.
    cycles
        ``"daily"``, ``"weekly"`` or both, in the arrivals of events.
    arrivals
        False leaves out the Cox model of events. Lives of a month or more hardly need it.
    priors
        Replacements by name, such as ``{"xi": 0}`` for an exponential tail.
    hazard
        ``"wind"``, ``"rain"``, ``"snow"``, ``"flow"``, ``"waves"``, ``"surge"`` or
        ``"temperature"``: take the prior of ``xi`` from long measured records of that kind. A
        record that contradicts it wins, with a warning.
    network
        A `NetworkFit` of similar sites, or its ``prior(...)``: take the priors of ``xi`` and the
        scale from there. The record may then be too short to be fitted alone.
    trigger
        The level short of which events were not recorded, in the load's unit.
    minima
        Whether small values are the severe ones.
    blocks
        Cut the record to the maxima of ``"calendar"`` or ``"water"`` years, or of years from a
        named month.
    min_coverage
        Leave out a block of which less than this share, from 0 to 1, was observed.
    season
        The months that count, such as ``"nov-mar"``. A year then means one season.
    outages
        Stretches that were not observed, each ``"START/END"`` or a pair.
    duration
        The length of a record of events or counts, outages included, such as ``"11d"``.
        Values without times are then independent peaks, unless they are plainly a series or
        ``kind`` says so.
    count
        For counts per level, the counts: a column's name or an array. ``value`` then holds the
        levels.
    cumulative
        Whether the counts are running totals; detected unless given.
    covariate
        What a trend depends on, in place of time: a column's name or an array.
    missing
        Codes for no reading, such as -9999.
    resolution
        The step to which values are rounded, in the load's unit, or 0 for none; detected unless
        given.
    day_first
        Whether 01/02/2024 is the first of February, where the dates do not show it.
    time_unit
        What times that are plain numbers count: ``"s"``, ``"15h"``, ``"year"``, ``"unix"`` or
        ``"excel"``.
    time_zone
        The zone of clock times that follow daylight saving, such as ``"Europe/Berlin"``.
    blank
        What a row without a value means: ``"missing"`` (not observed), or ``"calm"`` (observed,
        and milder than every recorded value). Unless given it is missing, with a warning in doubt.
    direction
        The direction of each load, in degrees or points of the compass: a column's name or an
        array.
    historic_level
        The level that the unrecorded years before the continuous record did not reach, in the
        load's unit. Rows from those years are then the only values that did.
    historic
        Further values that went beyond ``historic_level`` in those years and are not in the table.
    historic_start
        When that knowledge begins: a year, a date, or a time before the record such as ``"140y"``.
        Unless given it is one mean gap before the first historic row.
    record_start
        The year or date at which the continuous record begins; detected unless given.

    Raises
    ------
    InputError
        If the record cannot be read, an option does not apply to its kind, or there are too few
        extremes to fit.

    Examples
    --------
    >>> import bayes_extremes as bx
    >>> path = "bayes_extremes/data/newlyn_surge.csv"
    >>> model = bx.LoadModel(path, value="surge_m", step="15h")
    >>> list(model.priors)
    ['xi', 'scale', 'theta', 'clusters_per_year']
    >>> fit = model.fit(seed=1, progress=False)
    >>> level = fit.return_level("10y")  # in metres, as the record is
    >>> 0.7 < level.median < 1.0
    True
    """

    kind = "loads"
    _fit_class = LoadFit

    def __init__(
        self,
        table: TableLike | None = None,
        *,
        value: Column | None = None,
        time: Column | None = None,
        step: Duration | None = None,
        per_year: float | None = None,
        kind: str | None = None,
        threshold: float | None = None,
        run_length: int | None = None,
        tail: str | None = None,
        trend: str | None = None,
        seasonal: bool | None = None,
        by: str | None = None,
        cycles: str | Iterable[str] = (),
        arrivals: bool = True,
        priors: Mapping[str, PriorLike] | None = None,
        hazard: str | None = None,
        network: TailPrior | HasPrior | None = None,
        trigger: float | None = None,
        minima: bool = False,
        blocks: str | None = None,
        min_coverage: float = 0.8,
        season: SeasonLike | None = None,
        outages: str | Iterable[Outage] | None = (),
        duration: Duration | None = None,
        count: Column | None = None,
        cumulative: bool | None = None,
        covariate: Column | None = None,
        missing: MissingCodes = (),
        resolution: float | None = None,
        day_first: bool | None = None,
        time_unit: str | None = None,
        time_zone: str | None = None,
        blank: str | None = None,
        direction: Column | None = None,
        historic_level: float | None = None,
        historic: float | Iterable[float] | None = (),
        historic_start: TimeLike | None = None,
        record_start: TimeLike | None = None,
    ) -> None:
        borrowed = chosen_prior(hazard, network, minima, priors or {})
        record = read_record(
            table,
            value=value,
            time=time,
            step=step,
            per_year=per_year,
            kind=kind,
            trigger=trigger,
            minima=minima,
            blocks=blocks,
            min_coverage=min_coverage,
            season=season,
            outages=outages,
            duration=duration,
            count=count,
            cumulative=cumulative,
            covariate=covariate,
            missing=missing,
            resolution=resolution,
            day_first=day_first,
            time_unit=time_unit,
            time_zone=time_zone,
            blank=blank,
            direction=direction,
            historic_level=historic_level,
            historic=historic,
            historic_start=historic_start,
            record_start=record_start,
        )
        options = Options(
            threshold=threshold,
            run_length=run_length,
            tail=tail,
            trend=trend,
            seasonal=seasonal,
            by=by,
            priors=tuple(priors or ()),
            cycles=tuple(cycles.replace(",", " ").split() if isinstance(cycles, str) else cycles),
            arrivals=bool(arrivals),
            covariate_name=covariate if isinstance(covariate, str) else "the covariate",
        )
        data = LoadData.of(record, options, scant=network is not None)
        self.data = with_prior(data, borrowed) if borrowed else data
        self._set_priors(priors)

    def _default_parameters(self) -> list[Parameter]:
        return self.data.default_parameters()

    def _inputs(self) -> xr.Dataset:
        return self.data.graph_inputs()

    def _add_variables(self, graph: "pm.Model") -> None:
        from bayes_extremes.loads._graph import add_variables

        add_variables(self.data, self.parameters, graph)

    def _parts(self) -> Sequence[Part]:
        if self.data.arrivals is None:
            return ()

        def add_sizes(graph: "pm.Model") -> None:
            from bayes_extremes.loads._graph import add_variables

            add_variables(replace(self.data, with_arrivals=False), self.parameters, graph)

        def add_times(graph: "pm.Model") -> None:
            from bayes_extremes.loads.arrivals.graph import add_arrivals

            add_arrivals(self.parameters, graph)

        # A part needs a parameter to sample.
        free = {name.startswith("cox_") for name, prior in self.priors.items() if not prior.fixed}
        parts = Part("sizes", add_sizes), Part("times", add_times, costly=True)
        return parts if len(free) == 2 else ()

    def _form(self, data: LoadData) -> Form[LoadData]:
        """A model of these data, with each prior of this one that is not the default."""
        defaults = {parameter.name: parameter.prior for parameter in self._default_parameters()}
        names = {parameter.name for parameter in data.default_parameters()}
        priors = {k: v for k, v in self.priors.items() if k in names and v != defaults[k]}
        return self._form_of(data.tail.name, data, priors)

    def average(self, data: LoadData | None = None) -> Average[LoadData] | None:
        """Give the tails that `fit` averages over.

        Parameters
        ----------
        data
            Other data, in place of the model's own. Then there is always one tail at least.

        Returns
        -------
        object or None
            The forms and the rule for their weights, which are not public; None for one tail.
        """
        if data is None and not self.data.forms:
            return None
        data = data or self.data
        forms = (self._form(data.of_form(tail)) for tail in data.forms or [data.tail])
        return Average(tuple(forms), _weigh)

    def data_summary(self) -> dict[str, Any]:
        """Describe the record, the threshold and the clusters in numbers.

        Returns
        -------
        dict
            The ``data`` of ``summary.json``. Levels are in the load's unit.
        """
        return self.data.summary()

    def facts(self) -> dict[str, str]:
        """Describe the record and the options in words.

        Returns
        -------
        dict
            A line of text for each label, as printing the model shows.
        """
        return self.data.facts()

    def stored(self) -> tuple[xr.Dataset, dict[str, Any]]:
        """Give what a saved fit needs to rebuild this model.

        Returns
        -------
        data : xarray.Dataset
            The record's arrays.
        options : dict
            The rest, in a form that JSON holds.
        """
        return self.data.stored()

    def _load(self, data: xr.Dataset, options: dict[str, Any]) -> None:
        self.data = LoadData.restore(data, options)
