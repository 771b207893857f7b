"""One site's results, pooled and alone, as a task that any worker can do."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from types import SimpleNamespace
from typing import Any, cast

from bayes_extremes.inference.internal import (
    CodedWarning,
    Estimate,
    Fit,
    FittedForm,
    form_warnings,
    maximum_summary,
)
from bayes_extremes.loads._checks import fit_warnings
from bayes_extremes.loads._data import LoadData
from bayes_extremes.loads._future import Future
from bayes_extremes.loads._model import LoadModel
from bayes_extremes.loads._prediction import period_warnings, predict_level, predict_maximum
from bayes_extremes.loads._questions import Questions, checked_questions
from bayes_extremes.loads._record_checks import annual_warnings, find_suspects, season_warnings
from bayes_extremes.loads.network._data import NetworkData
from bayes_extremes.loads.network._pooling import Pooled

_DRAWS_ALONE = 600  # enough for a comparison


def model_of(data: LoadData) -> LoadModel:
    """The load model that has these data."""
    return LoadModel.restore(*data.stored(), {})


def network_questions(network: NetworkData, **questions: Any) -> Questions:
    """Check the questions of `NetworkFit.answer`. It needs no fit, so it can fail early."""
    return checked_questions(model_of(next(iter(network.sites.values()))), **questions)


@dataclass(frozen=True)
class SiteResult:
    """What was asked, for one site. ``alone`` is empty if its record cannot be fitted alone."""

    years: float
    stray: float
    levels: list[Estimate]
    alone: list[Estimate]
    maxima: list[dict[str, Any]]
    warnings: list[CodedWarning]


def _warnings(
    model: LoadModel, forms: Sequence[FittedForm[LoadData]], seed: int
) -> list[CodedWarning]:
    """Those of `LoadFit`, which need only the averaged forms and not the chains of one."""
    tail = model.data.tail
    suspects = find_suspects(cast(Fit, SimpleNamespace(model=model, forms=forms, seed=seed)))
    return [
        *form_warnings(forms),
        *model.data.prior_warnings,
        *([suspects.warning] if suspects else []),
        *fit_warnings(tail, forms[0].draws, forms),
        *annual_warnings(forms),
        *season_warnings(tail),
    ]


def site_result(task: tuple[Pooled, Questions, int]) -> SiteResult:
    """Fit one site under the network's priors and under its own, and answer the questions."""
    pooled, asked, seed = task
    # A copy, so that what is worked out for this site is not kept for every site at once.
    single = model_of(pooled.alone)
    model = model_of(replace(pooled, alone=single.data).data())
    average, own_average = model.average(), single.average()
    assert average is not None and own_average is not None
    forms, alone = average.fit(seed), []
    if single.data.tail.shortfall() is None:
        own = Future.of(own_average.fit(seed, _DRAWS_ALONE), asked.outlook)
        alone = [predict_level(own, years) for years in asked.periods]
    future = Future.of(forms, asked.outlook)
    lives = [predict_maximum(future, years, None, {}) for years in asked.lives]
    dated = [(y, w) for y in asked.periods for w in period_warnings(future, y)]
    dated += [(life.life_years, w) for life in lives for w in life.warnings]
    latest = {warning.code: warning for _, warning in sorted(dated, key=lambda pair: pair[0])}
    return SiteResult(
        single.data.record.exposure_years,
        pooled.stray,
        [predict_level(future, years) for years in asked.periods],
        alone,
        [
            {"life_years": x.life_years, **maximum_summary(x, asked.loads, asked.probabilities)}
            for x in lives
        ],
        [*_warnings(model, forms, seed), *latest.values()],
    )
