"""`NetworkModel`: the records of many sites, options and priors."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from bayes_extremes._workers import check_workers, mapped
from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import Model, Parameter, PriorLike
from bayes_extremes.loads._choices import Options
from bayes_extremes.loads._hazards import hazard_prior
from bayes_extremes.loads._types import Outage, SeasonLike
from bayes_extremes.loads.network._data import NetworkData
from bayes_extremes.loads.network._fit import NetworkFit
from bayes_extremes.loads.network._sites import (
    Covariates,
    SiteTable,
    check_kinds,
    prepare,
    unit_warnings,
)
from bayes_extremes.tables.internal import Duration, MissingCodes, TableLike

if TYPE_CHECKING:
    import pymc as pm


class NetworkModel(Model[NetworkData, NetworkFit]):
    """Design loads for the sites of a network, each borrowing strength from the others.

    The sites may be stations, bridges, or the gauges of one bridge. The shape and the spread of
    their tails are pooled as far as the records show them to be alike, allowing for the storms
    that they share. Each site keeps its own level, seasons and rate of peaks.

    Parameters
    ----------
    table
        A path, DataFrame or mapping of arrays. It is either long, with ``site``, or has a column
        for each site. An index of dates or years is the time, unless ``time`` is given.
    site
        In a long table, the column that names each row's site.
    value
        In a long table, the column of loads. All sites must have one unit.
    site_covariates
        What the tail may depend on, such as height or span: columns of a long table, or values by
        site as in ``{"height": {"A": 10, "B": 24}}``, or a DataFrame with a row for each site.
    hazard
        The kind of load, such as ``"wind"``, for a prior on the sites' mean shape.
    priors
        Replacements by name, such as ``{"shape_sd": "HalfNormal(0.1)"}``.
    workers
        Processes among which to share the reading of the sites. Unless given, all are read here.
    scheduler
        The address of a Dask scheduler to share them on instead.
    time, step, per_year, kind, trigger, minima, blocks, min_coverage, season, outages, duration
        What the records are, as for `LoadModel`. Each holds for every site.
    missing, resolution, day_first, time_unit, time_zone, blank, run_length, seasonal
        How to read and treat them, as for `LoadModel`.

    Raises
    ------
    InputError
        If there is only one site, a site's record cannot be read, or the sites are of different
        kinds or plainly in different units.

    Examples
    --------
    >>> import bayes_extremes as bx
    >>> path = "bayes_extremes/data/simulated_gusts.csv"
    >>> fit = bx.NetworkModel(path, time="date").fit(seed=1, progress=False)
    >>> fit.sites[:3]
    ('Airfield', 'Bridge', 'Cape')
    >>> 25 < fit.site("Bridge").return_level("50y").median < 50
    True
    """

    kind = "network"
    _fit_class = NetworkFit

    def __init__(
        self,
        table: TableLike,
        *,
        site: str | None = None,
        value: str | None = None,
        time: str | Sequence[str] | None = None,
        site_covariates: Covariates = (),
        hazard: str | None = None,
        priors: Mapping[str, PriorLike] | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        step: Duration | None = None,
        per_year: float | None = None,
        kind: str | None = None,
        trigger: float | None = None,
        minima: bool = False,
        blocks: str | None = None,
        min_coverage: float = 0.8,
        season: SeasonLike | None = None,
        outages: str | Iterable[Outage] | None = (),
        duration: Duration | None = None,
        missing: MissingCodes = (),
        resolution: float | None = None,
        day_first: bool | None = None,
        time_unit: str | None = None,
        time_zone: str | None = None,
        blank: str | None = None,
        run_length: int | None = None,
        seasonal: bool | None = None,
    ) -> None:
        check_workers(workers, scheduler)
        shape_prior = None if hazard is None else hazard_prior(hazard, minima)
        parts = SiteTable.of(table, site, value, time)
        covariates = parts.covariates(site_covariates)
        reading = {
            "step": step,
            "per_year": per_year,
            "kind": kind,
            "trigger": trigger,
            "minima": minima,
            "blocks": blocks,
            "min_coverage": min_coverage,
            "season": season,
            "outages": outages if isinstance(outages, str) else list(outages or ()),
            "duration": duration,
            "missing": missing,
            "resolution": resolution,
            "day_first": day_first,
            "time_unit": time_unit,
            "time_zone": time_zone,
            "blank": blank,
        }
        options = Options(
            threshold=None,
            run_length=run_length,
            tail=None,
            trend=None,
            seasonal=seasonal,
            by=None,
            priors=(),
            cycles=(),
            arrivals=False,
            covariate_name="the covariate",
        )
        prepared = list(mapped(prepare, parts.tasks(reading, options), workers, scheduler))
        sites = {name: data for name, data in zip(parts.parts, prepared, strict=True) if data}
        if len(sites) < 2:
            raise InputError("Fewer than two sites have values to fit. Give two or more that do.")
        check_kinds(sites)
        kept = np.array([data is not None for data in prepared])
        covariates = {name: values[kept] for name, values in covariates.items()}
        if steady := [name for name, values in covariates.items() if not np.ptp(values)]:
            raise InputError(f"{steady[0]} is the same at every site. Leave it out.")
        warnings = tuple(unit_warnings(sites, explained=bool(covariates)))
        self.data = NetworkData(tuple(parts.parts), sites, covariates, shape_prior, warnings)
        self._set_priors(priors)

    def _default_parameters(self) -> list[Parameter]:
        return self.data.default_parameters()

    def _inputs(self) -> xr.Dataset:
        return self.data.graph_inputs()

    def _add_variables(self, graph: "pm.Model") -> None:
        from bayes_extremes.loads.network._graph import add_variables

        add_variables(self.parameters, graph)

    def data_summary(self) -> dict[str, Any]:
        """Describe the sites, and how much they share, in numbers.

        Returns
        -------
        dict
            The ``data`` of ``summary.json``.
        """
        return self.data.summary()

    def facts(self) -> dict[str, str]:
        """Describe the sites and the options in words.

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
            The records' arrays, end to end.
        options : dict
            The rest, in a form that JSON holds.
        """
        return self.data.stored()

    def _load(self, data: xr.Dataset, options: dict[str, Any]) -> None:
        self.data = NetworkData.restore(data, options)
