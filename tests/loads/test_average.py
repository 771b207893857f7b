"""The average over tails, against grids, SciPy and known truths."""

import numpy as np
import pytensor
import pytest
from recovery import holds, level_error
from scipy import optimize, special, stats

import bayes_extremes as bx
from bayes_extremes.inference.backend import FastSampler
from bayes_extremes.inference.backend._routes import _PublicDensity
from bayes_extremes.loads._future import Future, Outlook
from bayes_extremes.loads._record_checks import annual_warnings
from bayes_extremes.loads.internal import LoadMaxima
from bayes_extremes.loads.tail._peaks import local_peaks


def fitted(values, **options):
    return bx.LoadModel(values, **options).fit(seed=1, progress=False)


def survival(excess, scale, xi, fade):
    """Of the GPD, or of a Weibull distribution beyond the point where its hazard is 1 / fade."""
    if not fade:
        return stats.genpareto.sf(excess, xi, 0, scale)
    with np.errstate(divide="ignore"):
        base = np.maximum(1 + (xi + fade) * excess / scale, 0)
        return np.exp((1 - base ** (fade / (xi + fade))) / fade)


def test_predictions_are_the_weighted_average_of_the_forms(surge):
    assert sum(form.weight for form in surge.forms) == pytest.approx(1)
    expected = 0.0
    for form in surge.forms:
        tail, draws = form.data.tail, {k: v[: form.count] for k, v in form.draws.items()}
        count = 20 * draws["clusters_per_year"] + (1 - draws["theta"]) * tail.share
        beyond = survival(1.0 - tail.origin, draws["scale"], draws["xi"], tail.fade)
        expected += form.weight * -np.expm1(-count * beyond).mean()
    assert surge.maximum("20y").exceedance_probability(1.0).mean == pytest.approx(
        expected, rel=3e-3
    )
    summary = surge.answer().summary()
    assert [form["name"] for form in summary["forms"]] == [form.name for form in surge.forms]
    assert summary["parameters_form"] in [form["name"] for form in summary["forms"]]


def test_newlyn_has_a_credible_design_surge(surge):
    """The five years reach 0.82 m, so ten times as long should add some tenths, not metres."""
    level = surge.return_level("50y")
    assert 0.9 < level.median < 1.1 and level.upper < 1.6


def test_draws_and_evidence_match_a_grid():
    values = stats.gumbel_r(30, 4).rvs(12, random_state=4)
    fit = fitted(values, per_year=1, resolution=0)
    axes = np.linspace(-0.7, 0.9, 65), np.linspace(20, 40, 60), np.linspace(0.8, 16, 60)
    named = dict(zip(["xi", "location", "scale"], np.ix_(*axes), strict=True))
    gev = stats.genextreme(-named["xi"], named["location"], named["scale"])
    logs = sum(map(gev.logpdf, values))
    logs += sum(fit.model.priors[name].to_scipy().logpdf(axis) for name, axis in named.items())
    cell = np.prod([axis[1] - axis[0] for axis in axes])
    form = fit.forms[0]
    assert form.name == "GEV"
    assert form.log_evidence == pytest.approx(special.logsumexp(logs) + np.log(cell), abs=0.15)
    for name, axis in named.items():
        draws = form.draws[name]
        expected = (special.softmax(logs) * axis).sum()
        assert draws.mean() == pytest.approx(expected, abs=0.15 * draws.std())


def test_the_public_route_gives_the_forms_the_same_density():
    recipe = bx.LoadModel(np.arange(8.0) ** 1.5, per_year=1).average().forms[1].recipe()
    points = np.random.default_rng(0).normal(size=(3, 3))
    fast = FastSampler(recipe, print).evaluator().at(points)
    with pytensor.config.change_flags(mode="FAST_COMPILE"):
        public = _PublicDensity(recipe.build()).at(points)
    assert fast[0] == pytest.approx(public[0]) and fast[1] == pytest.approx(public[1])
    assert fast[2]["scale"] == pytest.approx(public[2]["scale"])


def test_a_threshold_inside_a_body_of_another_shape_gets_no_weight():
    rng = np.random.default_rng(0)
    values = np.append(rng.uniform(0, 1, 1500), 1 + rng.exponential(0.5, 500))
    fit = fitted(rng.permutation(values), per_year=2000)
    inside = [form.weight for form in fit.forms if form.data.tail.threshold < 0.5]
    assert inside and sum(inside) < 0.01


@pytest.mark.parametrize("xi", [0.4, -0.4])
def test_a_heavy_or_bounded_tail_shows_itself(xi):
    tail = stats.genpareto(xi)
    fit = fitted(tail.rvs(4000, random_state=1), per_year=400)
    level = fit.return_level("100y")
    truth = tail.isf(1 / 40_000)
    error = level_error(peaks=80, scale=0.02**-xi, xi=xi, per_period=800)  # of the highest 2 %
    # Forms without a bound stay in the average, so it cannot beat an exponential tail's error.
    error = max(error, 0.02**-xi * np.hypot(1, np.log(800)) / np.sqrt(80))
    assert holds(level, truth, error=error) and 3.3 * level.sd < truth
    assert np.mean([form.draws["xi"].mean() for form in fit.forms[:2]]) == pytest.approx(
        xi, abs=0.08
    )


@pytest.mark.parametrize(
    "naming", [{"threshold": 0.3}, {"tail": "peaks"}, {"priors": {"xi": "Normal(0, 0.3)"}}]
)
def test_naming_a_form_gives_it_alone(bundled, naming):
    fit = fitted(bundled / "newlyn_surge.csv", value="surge_m", step="15h", **naming)
    assert [form.weight for form in fit.forms] == [1.0]
    assert str(fit.model.priors["xi"]) == "Normal(mu=0, sigma=0.3)"


def test_five_maxima_fit_with_a_warning():
    fit = fitted([31.0, 28.5, 35.2, 30.1, 26.9], per_year=1)
    assert [warning.code for warning in fit.warnings] == ["few-extremes"]
    with pytest.raises(bx.InputError, match="only 4 block maxima"):
        bx.LoadModel([31.0, 28.5, 35.2, 30.1], per_year=1)


def test_annual_extremes_that_the_fit_cannot_explain_warn():
    rng = np.random.default_rng(1)
    values = rng.exponential(size=15 * 365)
    assert annual_warnings(fitted(values, step="1d").forms) == []
    for scale, word in [(0.6, "more severe"), (1.8, "milder")]:
        fit = fitted(values, step="1d", threshold=3, priors={"xi": 0, "scale": scale})
        (warning,) = [item for item in fit.warnings if item.code == "annual-extremes"]
        assert word in warning.message


def test_draws_keep_their_order_when_some_are_taken(surge):
    maxima = LoadMaxima.of(surge)
    every = Future.of(surge.forms, Outlook((0.0, 0.0))).steady_maxima(1.0).levels(0.01)
    chosen = np.random.default_rng(0).integers(maxima.size, size=50)
    assert maxima.over(1.0, chosen).levels(0.01) == pytest.approx(every[chosen])


@pytest.mark.parametrize("seed", range(5))
def test_peaks_are_the_largest_of_their_windows(seed):
    rng = np.random.default_rng(seed)
    values, window = rng.random(200), int(rng.integers(1, 8))
    expected = [
        i for i, x in enumerate(values) if x == values[max(i - window, 0) : i + window + 1].max()
    ]
    assert local_peaks(values, np.arange(200), window).tolist() == expected
    assert local_peaks(np.array([0, 2, 2, 2, 0.0]), np.arange(5), 1).tolist() == [1]


def test_a_run_that_cannot_finish_in_time_is_ended(surge):
    with pytest.raises(bx.InputError, match="did not finish in 0.01 s"):
        surge.model.fit(seed=1, draws=200_000, time_limit=0.01, progress=False)


def test_editing_idata_does_not_reach_the_saved_average(surge, tmp_path):
    fit = surge.model.restore_fit(surge.idata.copy(deep=True))
    del fit.idata["form_0"]
    fit.save(tmp_path / "fit.nc")
    assert bx.open_fit(tmp_path / "fit.nc").return_level("50y") == surge.return_level("50y")


def test_the_interval_leaves_room_for_storms_of_another_kind():
    """Two rare storms a year, heavier than the everyday wind, decide the 50-year level."""
    everyday, storm = stats.weibull_min(2, scale=8), stats.gumbel_r(16, 6)
    truth = optimize.brentq(lambda x: 365 * everyday.sf(x) + 2 * storm.sf(x) - 1 / 50, 10, 200)
    rng, days, held = np.random.default_rng(0), 15 * 365, []
    for _ in range(12):
        storms = storm.rvs(days, rng) * (rng.random(days) < 2 / 365)
        model = bx.LoadModel(np.maximum(everyday.rvs(days, rng), storms), step="1d")
        future = Future.of(model.average().fit(1, 500), Outlook((0.0, 0.0)))
        lower, upper = np.quantile(future.return_levels(50.0), [0.025, 0.975])
        held.append(lower < truth < upper < 4 * truth)
    assert sum(held) >= 9
