"""`LoadFit`: return levels and the maximum's distribution from a fitted load model."""

from functools import cached_property, partial
from typing import Self

from numpy.typing import ArrayLike

from bayes_extremes.inference.internal import (
    CodedWarning,
    Estimate,
    Fit,
    MaximumPrediction,
    announce,
    prior_warnings,
)
from bayes_extremes.loads._answer import LoadAnswer
from bayes_extremes.loads._checks import fit_warnings
from bayes_extremes.loads._data import LoadData
from bayes_extremes.loads._future import Future
from bayes_extremes.loads._pointwise import (
    check_pointwise,
    in_classes,
    log_likelihoods,
    predicted_excesses,
    with_each_excess,
)
from bayes_extremes.loads._prediction import period_warnings, predict_level, predict_maximum
from bayes_extremes.loads._questions import (
    checked_outlook,
    checked_period,
    checked_questions,
    checked_years,
)
from bayes_extremes.loads._record_checks import (
    Suspects,
    annual_warnings,
    find_suspects,
    season_warnings,
)
from bayes_extremes.loads._types import Durations, TimeLike
from bayes_extremes.loads.record import time_text
from bayes_extremes.tables.internal import Duration


class LoadFit(Fit[LoadData]):
    """The posterior of a `LoadModel`, from its ``fit`` or from `open_fit`.

    Durations carry a unit, as in ``"75y"`` or ``"1d"``, and loads are in the record's unit. For a
    model of minima, "exceed" means "fall below".

    Attributes
    ----------
    model
        The `LoadModel` that was fitted.
    idata
        The draws and the data, as the ``DataTree`` that ArviZ takes.
    diagnostics
        How well the chains converged.
    """

    def __post_init__(self) -> None:
        object.__setattr__(self, "idata", with_each_excess(self.model.data.tail, self.idata))
        super().__post_init__()

    @property
    def form_name(self) -> str:
        """The tail that `parameters`, `draws` and ``idata`` describe."""
        return self.model.data.tail.name

    @cached_property
    def _suspects(self) -> Suspects | None:
        return find_suspects(self)

    def _future(
        self, start: TimeLike | None, covariate: ArrayLike | None, independent: bool
    ) -> Future:
        tail = self.model.data.tail
        outlook = checked_outlook(tail, start, covariate)
        return Future.of(self.forms, outlook, independent)

    def return_level(
        self,
        period: Duration,
        *,
        start: TimeLike | None = None,
        covariate: ArrayLike | None = None,
        independent: bool = False,
    ) -> Estimate:
        """The load that one cluster exceeds per ``period`` on average.

        For block maxima it is the load that one block's maximum exceeds per ``period`` on average.
        With a trend it is that of the conditions at the start.

        Parameters
        ----------
        period
            The return period, such as ``"100y"``.
        start
            The date or year at which the period begins, which matters with a trend in time and,
            for a life, with seasons. For a trend it is by default the end of the record. For a
            record without dates, give the time since its start.
        covariate
            With a covariate, its value, or its values at the start and end of a life. By default it
            varies as in the record.
        independent
            Set theta to 1, to show what clustering changes.

        Returns
        -------
        Estimate
            The level in the load's unit, with its 95 % interval.

        Raises
        ------
        InputError
            If a duration has no unit, or ``start`` or ``covariate`` does not apply to the model, or
            the period is no longer than a block of maxima.
        """
        future = self._future(start, covariate, independent)
        years = checked_period(future.tail, period)
        announce(period_warnings(future, years))
        return predict_level(future, years)

    def maximum(
        self,
        life: Duration,
        *,
        start: TimeLike | None = None,
        covariate: ArrayLike | None = None,
        independent: bool = False,
    ) -> MaximumPrediction:
        """The distribution of the largest load in a life; of the least, for a model of minima.

        Parameters
        ----------
        life
            The length of the life, such as ``"50y"``.
        start
            The date or year at which the period begins, which matters with a trend in time and,
            for a life, with seasons. For a trend it is by default the end of the record. For a
            record without dates, give the time since its start.
        covariate
            With a covariate, its value, or its values at the start and end of a life. By default it
            varies as in the record.
        independent
            Set theta to 1, to show what clustering changes.

        Returns
        -------
        MaximumPrediction
            Predictive quantiles and design loads, and probabilities of exceedance with their
            intervals.

        Raises
        ------
        InputError
            If a duration has no unit, or ``start`` or ``covariate`` does not apply to the model.

        Examples
        --------
        >>> import bayes_extremes as bx
        >>> path = "bayes_extremes/data/newlyn_surge.csv"
        >>> fit = bx.LoadModel(path, value="surge_m", step="15h").fit(seed=1, progress=False)
        >>> life = fit.maximum("20y")
        >>> load = life.design_load(0.1)
        >>> round(life.exceedance_probability(load).mean, 3)
        0.1
        """
        future = self._future(start, covariate, independent)
        prediction = predict_maximum(
            future, checked_years(life, "life"), self.model.data.arrivals, self.posterior_draws
        )
        announce(prediction.warnings)
        return prediction

    def answer(
        self,
        *,
        return_period: Durations | None = None,
        life: Durations | None = None,
        load: ArrayLike = (),
        probability: ArrayLike = (),
        start: TimeLike | None = None,
        covariate: ArrayLike | None = None,
    ) -> LoadAnswer:
        """The results as the command gives them.

        With nothing asked, they are the 10, 50 and 100-year levels and a life of 50 years.

        Parameters
        ----------
        return_period
            One return period or several, such as ``"10y,100y"``.
        life
            One life or several.
        load
            Loads whose probability of being exceeded in each life is wanted.
        probability
            Probabilities of exceedance in each life, for which the design load is wanted.
        start
            The date or year at which the period begins, which matters with a trend in time and,
            for a life, with seasons. For a trend it is by default the end of the record. For a
            record without dates, give the time since its start.
        covariate
            With a covariate, its value, or its values at the start and end of a life. By default it
            varies as in the record.

        Returns
        -------
        LoadAnswer
            The tables, warnings and summary, to print or to pass to `write_report`.

        Raises
        ------
        InputError
            If a duration has no unit, a probability is not between 0 and 1, or ``start`` or
            ``covariate`` does not apply to the model.
        """
        asked = checked_questions(
            self.model,
            return_period=return_period,
            life=life,
            load=load,
            probability=probability,
            start=start,
            covariate=covariate,
        )
        return LoadAnswer(self, asked, self._suspects)

    def with_log_likelihood(self) -> Self:
        """Add the log-likelihood of each fitted value, as ``az.loo`` needs.

        Returns
        -------
        LoadFit
            A new fit whose ``idata`` has the group ``log_likelihood``.

        Raises
        ------
        InputError
            For counts per level, which have no single values, or if the values are too many to hold
            for every draw.
        """
        tail = self.model.data.tail
        check_pointwise(tail, self.idata)
        if not in_classes(tail):
            return super().with_log_likelihood()
        return self._with(log_likelihood=log_likelihoods(tail, self._posterior))

    def with_predictive(self, *, seed: int | None = None) -> Self:
        """Add prior and posterior predictive draws of each fitted value, for ArviZ's checks.

        Parameters
        ----------
        seed
            The seed of the draws; by default that of the fit.

        Returns
        -------
        LoadFit
            A new fit whose ``idata`` has the groups ``prior``, ``prior_predictive`` and
            ``posterior_predictive``.

        Raises
        ------
        InputError
            For counts per level, which have no single values, or if the values are too many to hold
            for every draw.
        """
        tail = self.model.data.tail
        check_pointwise(tail, self.idata)
        by_row = super().with_predictive(seed=seed)
        if not in_classes(tail):
            return by_row
        prior, seed = by_row.idata["prior"].to_dataset(), self.seed if seed is None else seed
        return self._with(
            prior=prior,
            prior_predictive=predicted_excesses(tail, prior, [seed, 0]),
            posterior_predictive=predicted_excesses(tail, self._posterior, [seed, 1]),
        )

    def _checks(self) -> list[CodedWarning]:
        data, draws = self.model.data, self.posterior_draws
        warnings = [*data.prior_warnings, *([self._suspects.warning] if self._suspects else [])]
        warnings += fit_warnings(data.tail, draws, self.forms)
        warnings += annual_warnings(self.forms) + season_warnings(data.tail)
        if data.arrivals is not None:
            warnings += data.arrivals.warnings(draws, partial(time_text, data.record))
        # The shown form's xi leans on its prior by design, and is no guide to the average.
        # So does a scale whose prior is from a network.
        leaning = {"xi": bool(data.forms), "scale": data.tail.scale_prior is not None}
        checked = [p for p in self.model.parameters.values() if not leaning.get(p.name)]
        return warnings + prior_warnings(checked, draws)
