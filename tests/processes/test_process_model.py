"""The process model against the spectra and maxima that its records were simulated from."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from recovery import holds, spectral_errors
from scipy import signal, special

import bayes_extremes as bx
from bayes_extremes.processes import GaussianProcess, Spectrum
from bayes_extremes.processes.gaussian._hermite import Hermite
from bayes_extremes.processes.spectra._periodogram import Periodogram
from bayes_extremes.processes.spectra._signal import read_signal

SEA = Spectrum.jonswap(hs=7, tp=11, gamma=2.385, omega_max=3)


def fitted(*table, **options):
    fit = bx.ProcessModel(*table, **options).fit(seed=1, progress=False)
    assert fit.diagnostics.converged
    return fit


def codes(result):
    return {item.code for item in result.warnings}


def oscillator_errors(count, step, *truth):
    """Of the sd, damping, period and share of white noise, from so many aliased samples."""
    omega = 2 * np.pi / step * (np.arange(1, count // 2) / count + np.arange(-10, 11)[:, None])

    def density(std, damping, period, noise):
        ratio = omega * period / (2 * np.pi)
        peak = 2 * damping * period / np.pi / ((1 - ratio**2) ** 2 + (2 * damping * ratio) ** 2)
        return std**2 * (peak.sum(axis=0) + noise * step)

    return spectral_errors(density, truth)


def autoregression(count, seed):
    return signal.lfilter(
        [1], [1, -1.6, 0.8], np.random.default_rng(seed).normal(size=count + 200)
    )[200:]


def test_expected_bands_are_the_mean_periodogram_of_a_gappy_record():
    x = autoregression(400_000, 1)
    x[::70] = np.nan
    bands = Periodogram.of(read_signal(x, step=1))
    true = np.abs(signal.freqz([1], [1, -1.6, 0.8], bands.cells)[1]) ** 2 / np.pi
    assert np.abs(bands.density / true[1:] - 1).max() > 0.1  # leakage matters here
    assert_allclose(bands.density, bands.leakage @ true, rtol=0.04)


@pytest.mark.parametrize(
    ("spectrum", "step"),
    [(SEA + Spectrum.jonswap(4, 20, 6, 3), 0.5), (Spectrum.oscillator(0.01), 0.3)],
    ids=["two peaks", "narrow band"],
)
def test_the_flexible_spectrum_recovers_the_truth(spectrum, step):
    record = spectrum.simulate(20_000, step, seed=2)
    fit = fitted(100 + record, step=step)
    assert not fit.warnings
    # Each ordinate's share of the moments m0 and m2. Its variance is half of its mean square.
    frequency, power = signal.periodogram(record, window="hann")
    m0, m2 = (x / x.sum() for x in (power, frequency**2 * power))

    def holds_by_moments(estimate, truth, change):
        # A Hann window leaves the ordinates' mean squares as they are, and stops their leakage.
        return holds(estimate, truth, error=np.sqrt(change @ change / 2))

    std, period = spectrum.std, spectrum.mean_period
    assert holds_by_moments(fit.parameters["std"], std, std * m0 / 2)
    assert holds_by_moments(fit.parameters["mean_period_seconds"], period, period * (m0 - m2) / 2)
    rate = GaussianProcess(spectrum, 100).upcrossing_rate(102)
    assert holds_by_moments(
        fit.upcrossing_rate(102), rate, rate * (m2 - m0 + (2 / std) ** 2 * m0) / 2
    )
    crest = np.quantile(spectrum.simulate(1000, step, size=1000, seed=3).max(axis=1), 0.8)
    assert holds_by_moments(fit.maximum(1000).level(0.2), 100 + crest, crest * m0 / 2)


def test_the_sd_of_std_is_that_between_records():
    records = SEA.simulate(1800, 0.5, size=400, seed=4)
    found = np.mean([fitted(x, step=0.5).parameters["std"].sd for x in records[:5]])
    assert found == pytest.approx(records.std(axis=1).std(), rel=0.2)


def test_a_parametric_fit_sees_through_aliasing_and_noise():
    # Two and a half samples per wave: a fifth of the energy is folded.
    clean = Spectrum.oscillator(0.4).simulate(100_000, 0.1, seed=5)[::25]
    fit = fitted(clean, step=2.5, spectrum="oscillator")
    _, damping_error, period_error, _ = oscillator_errors(clean.size, 2.5, 1, 0.4, 2 * np.pi, 0)
    assert holds(fit.parameters["damping"], 0.4, error=damping_error)
    assert holds(fit.parameters["mean_period_seconds"], 2 * np.pi, error=period_error)
    fast = Spectrum.oscillator(0.05).simulate(20_000, 0.2, seed=6)
    noisy = fitted(
        fast + np.random.default_rng(0).normal(0, 0.5, fast.size), step=0.2, spectrum="oscillator"
    )
    std_error, _, _, noise_error = oscillator_errors(fast.size, 0.2, 1, 0.05, 2 * np.pi, 0.25)
    assert holds(noisy.parameters["std"], 1.0, error=std_error)
    assert holds(noisy.parameters["noise"], 0.25, error=noise_error)
    two_peaks = (SEA + Spectrum.jonswap(5, 25, 6, 3)).simulate(20_000, 0.5, seed=1)
    assert "poor-fit" in codes(
        bx.ProcessModel(two_peaks, step=0.5, spectrum="oscillator").fit(seed=1)
    )


@pytest.mark.parametrize(("skewness", "kurtosis"), [(0, 3), (0.3, 3.3), (-0.8, 5), (1.5, 9)])
def test_hermite_matches_its_moments_and_inverts(skewness, kurtosis):
    z, weights = special.roots_hermitenorm(20)
    hermite = Hermite.matching(np.array([skewness]), np.array([kurtosis]))
    x = hermite.forward(z)
    moments = [weights @ x**order / weights.sum() for order in (1, 2, 3, 4)]
    assert_allclose(moments, [0, 1, skewness, kurtosis], atol=1e-3)
    assert_allclose(hermite.inverse(x), z, atol=1e-6)


def test_a_skewed_record_is_transformed_unless_a_gaussian_is_asked_for(tmp_path):
    def skewed(x):
        return np.exp(x / 9)

    record = skewed(SEA.simulate(40_000, 0.5, seed=7))
    maxima = skewed(SEA.simulate(3600, 0.25, size=400, seed=8).max(axis=1))
    true, error = np.median(maxima), maxima.std() / np.sqrt(11)  # the record has eleven such hours
    gaussian, mended, default = (
        fitted(record, step=0.5, transform=name) for name in ("none", "hermite", None)
    )
    assert (
        "non-gaussian" in codes(gaussian) and gaussian.maximum("1h").level(0.5).upper < 0.92 * true
    )
    assert not mended.warnings and holds(mended.maximum("1h").level(0.5), true, error=error)
    level, alone = (fit.maximum("1h").level(0.5) for fit in (default, mended))
    assert not default.warnings and default.forms[1].weight > 0.99
    assert level.median == pytest.approx(true, rel=0.03)
    assert level.sd == pytest.approx(alone.sd, rel=0.15)
    default.save(tmp_path / "fit.nc")
    assert bx.open_fit(tmp_path / "fit.nc").maximum("1h").level(0.5) == level
    assert "non-gaussian" in codes(gaussian.maximum("1h"))
    with pytest.warns(bx.AnalysisWarning, match="a spectrum cannot say so"):
        default.spectrum()


def test_gaussian_seas_seldom_call_for_the_transformation_and_steep_ones_do():
    def share(records):
        summaries = [bx.ProcessModel(x, step=0.5).data_summary() for x in records]
        return np.mean([summary["transform"] == "hermite" for summary in summaries])

    seas = SEA.simulate(1800, 0.5, size=50, seed=9) / SEA.std
    assert share(seas) < 0.15 and share(seas + 0.04 * seas**2) > 0.9  # a skewness of 0.24


def test_gaps_are_split_and_jitter_is_accepted():
    x, t = autoregression(3000, 2), 0.1 * np.arange(3000)
    t += np.random.default_rng(0).uniform(-0.02, 0.02, t.size)
    x[500], kept = np.nan, np.r_[:1000, 1200:3000]
    found = read_signal(x[kept], time=pd.Series(t[kept], name="time_s"))
    assert found.breaks.tolist() == [0, 500, 999, 2799] and found.step == pytest.approx(
        0.1, rel=1e-3
    )
    assert codes(found) == {"gaps"} and np.isnan(found.with_gaps()).sum() == 2


def test_spikes_and_drift_are_flagged_with_their_position():
    x = SEA.simulate(2000, 0.5, seed=1)
    spiked = read_signal(np.where(np.arange(4000) == 1234, 15.0, x), step=0.5)
    assert codes(spiked) == {"spikes"} and "617 s" in spiked.warnings[0].message
    drifting = x + np.linspace(0, 5, 4000)
    assert codes(read_signal(drifting, step=0.5)) == {"drift"}
    assert not read_signal(drifting, step=0.5, detrend=True).warnings
    assert not read_signal(np.random.default_rng(0).normal(size=500_000), step=1).warnings


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (np.cumsum(np.random.default_rng(0).exponential(1, 1000)), "uneven"),
        (np.cumsum(np.repeat([1.0, 1.3], 500)), "uneven"),
        (np.r_[:500, 499:999], "row 501"),
        (None, "no time scale"),
    ],
)
def test_uneven_sampling_is_refused(times, message):
    time = None if times is None else pd.Series(times, name="time_s")
    with pytest.raises(bx.InputError, match=message):
        bx.ProcessModel(autoregression(1000, 1), time=time)


def test_a_spectrum_from_a_record_has_its_moments():
    found = Spectrum.from_record(SEA.simulate(50_000, 0.5, seed=1), "0.5s")
    assert (found.std, found.mean_period) == pytest.approx((SEA.std, SEA.mean_period), rel=0.025)


def test_the_model_file_writes_a_fit_that_reopens(command, tmp_path):
    model = Path(__file__).parents[2] / "models/process.toml"
    status, out, _ = command("run", model, "--json", "--out", tmp_path)
    summary, opened = json.loads(out), bx.open_fit(tmp_path / "fit.nc")
    assert status == 0 and [item["life_seconds"] for item in summary["maxima"]] == [1200, 10800]
    assert opened.maximum("3h").quantile(0.5) == summary["maxima"][1]["load"]["quantiles"]["0.5"]
    assert opened.spectrum().mean_period == pytest.approx(
        summary["parameters"]["mean_period_seconds"]["mean"], rel=0.01
    )


@pytest.mark.shared
def test_the_command_runs_on_the_real_sea(command, shared_data):
    flags = ["--value", "elevation_m", "--time", "time_s", "--seed", 1, "--json"]
    status, out, _ = command("process", shared_data / "wafo_sea.csv", *flags)
    summary = json.loads(out)
    assert status == 0 and not summary["warnings"] and summary["forms"][1]["weight"] > 0.99
    # The highest of its 40 minutes' crests is 1.88 m, which three hours will probably exceed.
    assert summary["maxima"][0]["load"]["quantiles"]["0.5"] > 2
    assert 4 * summary["parameters"]["std"]["median"] == pytest.approx(1.892, rel=0.005)
