"""`EmpiricalLoadFit`: return levels and the maximum's distribution from the Beta-updated CDF."""

from functools import cached_property, partial
from typing import Self

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import (
    CodedWarning,
    Estimate,
    Fit,
    MaximumPrediction,
    announce,
)
from bayes_extremes.loads._checks import sequence_warnings
from bayes_extremes.loads._data import LoadData
from bayes_extremes.loads._questions import checked_questions, checked_years
from bayes_extremes.loads._types import Durations
from bayes_extremes.loads.empirical._answer import EmpiricalLoadAnswer
from bayes_extremes.loads.empirical._data import Classes, shrinking_warnings
from bayes_extremes.loads.empirical._prediction import EmpiricalPosterior
from bayes_extremes.loads.record import time_text
from bayes_extremes.loads.tail import covers_the_year, unevenly_seen
from bayes_extremes.tables.internal import Duration


class EmpiricalLoadFit(Fit[LoadData]):
    """The posterior of an `EmpiricalLoadModel`, from its ``fit`` or from `open_fit`.

    Loads up to `record_limit` rest on no assumed tail. Beyond it, each draw goes on with the slope
    of its own Gumbel line. For a model of minima, "exceed" means "fall below".

    Attributes
    ----------
    model
        The `EmpiricalLoadModel` that was fitted.
    idata
        The draws and the data, as the ``DataTree`` that ArviZ takes. Along ``level``, ``survival``
        is the probability that one load exceeds the level, and ``cdf`` that it does not.
    diagnostics
        How well the chains converged.
    """

    @property
    def form_name(self) -> str:
        """What `parameters`, `draws` and ``idata`` describe."""
        return "Beta-updated CDF"

    @cached_property
    def _empirical(self) -> EmpiricalPosterior:
        data = self.model.data
        levels = data.record.sign * self._posterior["level"].to_numpy()
        return EmpiricalPosterior(data, Classes.of(data.record, levels), self.posterior_draws)

    @property
    def record_limit(self) -> float:
        """The severest load that the record shows; for counts, the level that closes its class."""
        return self._empirical.limit

    def return_level(self, period: Duration) -> Estimate:
        """The load that one cluster exceeds per ``period`` on average.

        Parameters
        ----------
        period
            The return period, such as ``"1y"``.

        Returns
        -------
        Estimate
            The level in the load's unit, with its 95 % interval.

        Raises
        ------
        InputError
            If the period has no unit.

        Warns
        -----
        AnalysisWarning
            ``beyond-record``, if the level may lie beyond `record_limit`.
        """
        years = checked_years(period, "return period")
        announce(self._empirical.warnings(years, life=False))
        return self._empirical.level(years)

    def maximum(self, life: Duration) -> MaximumPrediction:
        """The distribution of the largest load in a life; of the least, for a model of minima.

        Parameters
        ----------
        life
            The length of the life, such as ``"1d"``.

        Returns
        -------
        MaximumPrediction
            Predictive quantiles and design loads, and probabilities of exceedance with their
            intervals. Whatever it gives beyond `record_limit` comes from the Gumbel line.

        Raises
        ------
        InputError
            If the life has no unit.

        Warns
        -----
        AnalysisWarning
            ``beyond-record``, if more than 1 % of such lives exceed `record_limit`.
        """
        prediction = self._empirical.maximum(checked_years(life, "life"))
        announce(prediction.warnings)
        return prediction

    def answer(
        self,
        *,
        return_period: Durations | None = None,
        life: Durations | None = None,
        load: ArrayLike = (),
        probability: ArrayLike = (),
    ) -> EmpiricalLoadAnswer:
        """The results as the command gives them.

        With nothing asked, they are the 10, 50 and 100-year levels and a life of 50 years.

        Parameters
        ----------
        return_period
            One return period or several, such as ``"1y,10y"``.
        life
            One life or several.
        load
            Loads whose probability of being exceeded in each life is wanted.
        probability
            Probabilities of exceedance in each life, for which the design load is wanted.

        Returns
        -------
        EmpiricalLoadAnswer
            The tables, warnings and summary, to print or to pass to `write_report`.

        Raises
        ------
        InputError
            If a duration has no unit, or a probability is not between 0 and 1.
        """
        asked = checked_questions(
            self.model, return_period=return_period, life=life, load=load, probability=probability
        )
        return EmpiricalLoadAnswer(self, self._empirical, asked)

    def with_log_likelihood(self) -> Self:
        """Refuse, since leave-one-out scores have no meaning for this model.

        Raises
        ------
        InputError
            Always.
        """
        raise InputError(
            "The empirical CDF gives no probability to a class that holds no load, so a severe "
            "load that is left out cannot be scored. Compare fits of LoadModel instead."
        )

    def with_predictive(self, *, seed: int | None = None) -> Self:
        """Add the count in each class for new records of the same size, for ArviZ's checks.

        The loads of such a record come in clusters of 1 / theta. The prior has no weight inside
        the levels, so there are no prior draws.

        Parameters
        ----------
        seed
            The seed of the draws; by default that of the fit.

        Returns
        -------
        EmpiricalLoadFit
            A new fit whose ``idata`` has the group ``posterior_predictive``.
        """
        random = np.random.default_rng(self.seed if seed is None else seed)
        posterior, total = self._posterior, self.model.data.record.observations
        shares = -np.diff(posterior["survival"].to_numpy(), prepend=1.0, append=0.0)
        clusters = np.ceil(total * posterior["theta"].to_numpy()).astype(int)
        counts = random.multinomial(clusters, shares) * (total / clusters)[..., None]
        labels = {name: posterior[name] for name in ("chain", "draw")}
        labels["load_class"] = self.idata["observed_data"].to_dataset()["load_class"]
        return self._with(
            posterior_predictive=xr.Dataset({"count": (tuple(labels), counts)}, labels)
        )

    def _assumptions(self) -> list[CodedWarning]:
        """Warn of what a table of counts cannot show, unless the priors state it."""
        unstated = {
            "clusters (theta)": self.draws("theta").min() == 1,
            "changes of rate (cox_sigma, cox_tau_hours)": "cox_sigma" not in self.model.parameters,
        }
        if not (absent := [what for what, is_unstated in unstated.items() if is_unstated]):
            return []
        message = (
            f"Counts per level cannot show {' or '.join(absent)}, so there are taken to be none, "
            "and the intervals are too narrow if there are. Give what you know of them as priors."
        )
        return [CodedWarning("no-sequence", message)]

    def _checks(self) -> list[CodedWarning]:
        data, draws = self.model.data, self.posterior_draws
        warnings = [*data.record.warnings]
        warnings += (
            sequence_warnings(data.tail, draws) if data.tail.ordered else self._assumptions()
        )
        if not self.model.priors["theta"].fixed:
            warnings += shrinking_warnings(data.tail)
        if covers_the_year(data.record) and unevenly_seen(data.record):
            message = (
                "Some months were observed in far fewer years than others, and the empirical CDF "
                "counts each value alike. Use the default method, which weighs the months."
            )
            warnings.append(CodedWarning("seasons-pooled", message))
        if data.arrivals is not None:
            warnings += data.arrivals.warnings(draws, partial(time_text, data.record))
        return warnings + super()._checks()
