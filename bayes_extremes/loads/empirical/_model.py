"""`EmpiricalLoadModel`: a record, options and priors."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import xarray as xr

from bayes_extremes.inference.internal import Model, Parameter, PriorLike, labelled
from bayes_extremes.loads._choices import Options
from bayes_extremes.loads._data import LoadData
from bayes_extremes.loads.empirical._data import Classes, empirical_data
from bayes_extremes.loads.empirical._fit import EmpiricalLoadFit
from bayes_extremes.loads.empirical._inputs import empirical_inputs, empirical_parameters
from bayes_extremes.loads.record import read_record, record_facts
from bayes_extremes.tables.internal import TableLike

if TYPE_CHECKING:
    import pymc as pm


class EmpiricalLoadModel(Model[LoadData, EmpiricalLoadFit]):
    """The largest load in a period from the record's own CDF: Bhattacharya's Beta updating.

    It takes events, a regular series or counts per level, and assumes no tail up to the severest
    load seen. The CDF, the extremal index and the arrivals are drawn once for a whole life. For
    lives that are long beside the record, use `LoadModel`.

    Parameters
    ----------
    table
        A path, DataFrame, mapping of arrays, Series or array.
    run_length
        How many values below a high level end a cluster; chosen unless given.
    cycles
        ``"daily"``, ``"weekly"`` or both, in the arrivals of events.
    arrivals
        False leaves out the Cox model of events.
    priors
        Replacements by name. Counts per level have no sequence, so they are taken as independent
        Poisson events unless ``theta``, or ``cox_sigma`` and ``cox_tau_hours``, are given here.
    **reading
        How to read the table: the keywords of `read_record`, such as ``value``, ``time``,
        ``step``, ``count`` and ``duration``.

    Raises
    ------
    InputError
        If the record cannot be read, is too short, or has block maxima, a history, a covariate or
        directions; or if an option does not apply to its kind.

    Examples
    --------
    >>> import bayes_extremes as bx
    >>> path = "bayes_extremes/data/newlyn_surge.csv"
    >>> model = bx.EmpiricalLoadModel(path, value="surge_m", step="15h")
    >>> fit = model.fit(seed=1, progress=False)
    >>> fit.return_level("0.5y").upper < fit.record_limit  # in metres, as the record is
    True
    """

    kind = "loads_empirical"
    _fit_class = EmpiricalLoadFit

    def __init__(
        self,
        table: TableLike | None = None,
        *,
        run_length: int | None = None,
        cycles: str | Iterable[str] = (),
        arrivals: bool = True,
        priors: Mapping[str, PriorLike] | None = None,
        **reading: Any,
    ) -> None:
        options = Options(
            threshold=None,
            run_length=run_length,
            tail=None,
            trend=None,
            seasonal=None,
            by=None,
            priors=tuple(priors or ()),
            cycles=tuple(cycles.replace(",", " ").split() if isinstance(cycles, str) else cycles),
            arrivals=bool(arrivals),
            covariate_name="",
        )
        self.data = empirical_data(read_record(table, **reading), options)
        self._set_priors(priors)

    def _set_priors(self, priors: Mapping[str, PriorLike] | None) -> None:
        self._replaced = tuple(priors or ())
        super()._set_priors(priors)

    def _default_parameters(self) -> list[Parameter]:
        return empirical_parameters(self.data, self._replaced)

    def _inputs(self) -> xr.Dataset:
        return empirical_inputs(self.data, self.priors)

    def _add_variables(self, graph: "pm.Model") -> None:
        from bayes_extremes.loads.empirical._graph import add_variables

        add_variables(self.data, self.parameters, graph)

    def data_summary(self) -> dict[str, Any]:
        """Describe the record and its clusters in numbers.

        Returns
        -------
        dict
            The ``data`` of ``summary.json``. Its ``threshold`` serves only to infer theta.
        """
        return {key: value for key, value in self.data.summary().items() if key != "tail"}

    def facts(self) -> dict[str, str]:
        """Describe the record, the levels and the clusters in words.

        Returns
        -------
        dict
            A line of text for each label, as printing the model shows.
        """
        record, tail = self.data.record, self.data.tail
        facts, classes = record_facts(record), Classes.of(record)
        levels = record.sign * classes.levels
        facts[labelled("levels", record.unit)] = (
            f"{levels.size}, from {levels[0]:g} to {levels[-1]:g}; the Gumbel line is fitted from "
            f"{levels[classes.on_line][0]:g}"
        )
        if tail.ordered and record.timed:
            facts["clusters"] = (
                f"{tail.clusters} of {tail.exceedances} values beyond "
                f"{record.sign * (tail.threshold or 0.0):g}, at run length {tail.run_length}"
                + " (chosen)"
                * ("run_length" in self.data.chosen)
            )
        return facts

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
