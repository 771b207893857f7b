"""Rychlik's lectures on Rice's formula: his numbers and figures, and each maximum's error."""

import numpy as np
from _common import results_page
from matplotlib.figure import Figure
from scipy import fft, signal, stats

from bayes_extremes import processes as p
from bayes_extremes.processes.gaussian import _first_passage as passage

SEED = 1
GRAVITY = 9.81
METHODS = passage.METHODS
BLUE, ORANGE, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#555555"
SEA = p.Spectrum.jonswap(hs=7, tp=11, gamma=2.385, omega_max=3)
NARROW, BROAD = "Damping 0.01", "Damping 0.4"
SPECTRA = {
    NARROW: p.Spectrum.oscillator(0.01),
    BROAD: p.Spectrum.oscillator(0.4),
    "Resonance in a sea": p.Spectrum.jonswap(4, 2 * np.pi).through(
        lambda w: 1 / (1 - w**2 + 0.04j * w)
    ),
    "Flat band": p.Spectrum.tabulated([0.8, 1.2], [1, 1], unit="rad/s"),
}
# (spectrum, period in seconds): (step, number of records)
CASES = {
    (NARROW, 1000): (0.2, 10_000),
    (NARROW, 10_000): (0.2, 5000),
    (BROAD, 100): (0.1, 40_000),
    ("Resonance in a sea", 1000): (0.2, 10_000),
    ("Flat band", 1000): (0.2, 10_000),
}


def standard(name):
    """The process of unit variance."""
    return p.GaussianProcess(SPECTRA[name].through(lambda _: 1 / SPECTRA[name].std))


def simulate(name, period, step, count, random):
    """Each record's maximum, and its number of upcrossings of 3."""
    process, size = standard(name), int(5e6 * step / period)
    maxima, crossings = [], []
    for _ in range(count // size):
        x = process.simulate(period, step, size=size, seed=random)
        # A parabola through the highest three samples finds the top between them.
        top = x.argmax(axis=1)
        a, b, c = (x[np.arange(size), np.clip(top + k, 0, x.shape[1] - 1)] for k in (-1, 0, 1))
        inner = (top > 0) & (top < x.shape[1] - 1)
        maxima.append(b + inner * (a - c) ** 2 / (8 * (2 * b - a - c)))
        crossings.append(np.sum((x[:, :-1] < 3) & (x[:, 1:] >= 3), axis=1))
    return np.concatenate(maxima), np.concatenate(crossings)


def statistics(maxima):
    return np.array([maxima.mean(), *np.quantile(maxima, [0.9, 0.99])])


def per_cent(values, truth):
    return ", ".join(f"{100 * error:+z.1f}" for error in np.array(values) / truth - 1)


def with_fitted_exponent(spectrum, period):
    def level(share):
        return passage.level(share, period / spectrum.mean_period, spectrum.bandwidth**1.2)

    return [passage.mean_of(level), level(0.1), level(0.01)]


def method_errors(page, samples, random):
    page.heading("The error of each method")
    page.text(
        "Each process has a period near 2π s: an oscillator under white noise, one of damping 0.02 "
        "at the peak of a JONSWAP sea, and a flat spectrum from 0.8 to 1.2 rad/s. The errors are "
        "those of the mean maximum and of the levels exceeded with probability 10 % and 1 %, in "
        "per cent of the simulated value. A positive error is on the safe side. The standard "
        "error of the simulation is by the bootstrap."
    )
    rows = [["Simulated records"], ["Simulated, in sd"], ["Standard error, %"]]
    rows += [[f"`{method}`"] for method in METHODS] + [["Vanmarcke with q^1.2 (not offered)"]]
    for (name, period), (maxima, _) in samples.items():
        process, truth = standard(name), statistics(maxima)
        spread = np.std([statistics(random.choice(maxima, maxima.size)) for _ in range(200)], 0)
        rows[0].append(f"{maxima.size:,}")
        rows[1].append(", ".join(f"{value:.2f}" for value in truth))
        rows[2].append(", ".join(f"{value:.1f}" for value in 100 * spread / truth))
        for row, method in zip(rows[3:-1], METHODS, strict=True):
            levels = [process.design_level(share, period, method) for share in (0.1, 0.01)]
            row.append(per_cent([process.expected_maximum(period, method), *levels], truth))
        rows[-1].append(per_cent(with_fitted_exponent(process.spectrum, period), truth))
    page.table(["Mean, 10 %, 1 %", *(f"{name}, {t:,} s" for name, t in samples)], rows)


def panels(count):
    figure = Figure(figsize=(9 if count > 1 else 6.5, 4), layout="constrained")
    axes = figure.subplots(1, count, squeeze=False)[0]
    for ax in axes:
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(alpha=0.25)
    return figure, *axes


def draw_maximum(ax, case, samples):
    maxima, process = samples[case][0], standard(case[0])
    levels = np.linspace(*np.quantile(maxima, [0.001, 0.9995]), 200)
    ax.plot(levels, stats.ecdf(maxima).sf.evaluate(levels), c=GREY, lw=5, alpha=0.4)
    for method, style in {"vanmarcke": BLUE, "poisson": ORANGE, "envelope": GREEN}.items():
        line = {"vanmarcke": "-", "poisson": "--", "envelope": ":"}[method]
        ax.plot(levels, process.exceedance_probability(levels, case[1], method), line, c=style)
    ax.legend(["Simulated", "Vanmarcke", "Poisson", "Envelope"], frameon=False)
    ax.set(xlabel="Level u (standard deviations)", ylabel="P(maximum > u)")
    ax.set_title("{}, {:,} s".format(*case))


def maximum_figures(page, samples):
    page.heading("Figures 3 and 5: a narrow and a broad band")
    figure, left, right = panels(2)
    draw_maximum(left, (NARROW, 10_000), samples)
    counts = samples[NARROW, 10_000][1]
    seen = np.unique(counts)[:-1]
    right.plot(seen, stats.norm.ppf(stats.ecdf(counts).cdf.evaluate(seen)), ".", c=GREY)
    right.plot(seen, (seen - counts.mean()) / counts.std(), c=BLUE)
    right.legend(["Simulated", "Normal law"], frameon=False)
    right.set(xlabel="Upcrossings of 3", ylabel="Normal score", title="Crossings in one record")
    page.figure(figure, "figure-3", "The maximum and the crossings of a narrow band")
    page.text(
        f"The narrow band's count of upcrossings has mean {counts.mean():.1f} and variance "
        f"{counts.var():.0f}. For independent crossings the two would be equal."
    )
    figure, ax = panels(1)
    draw_maximum(ax, (BROAD, 100), samples)
    page.figure(figure, "figure-5", "The maximum of a broad band")


def stokes_figure(page):
    page.heading("Figure 7: the saddle point for Stokes waves")
    waves, levels = p.stokes_waves(SEA), np.linspace(-5, 10, 61)
    exact = waves.upcrossing_rate(levels, "integration")
    error = 100 * (waves.upcrossing_rate(levels, "saddle-point") / exact - 1)
    linear = 100 * (p.GaussianProcess(SEA).upcrossing_rate(levels) / exact - 1)
    figure, left, right = panels(2)
    left.plot(levels, error, c=BLUE)
    right.plot(levels[levels >= 0], linear[levels >= 0], c=ORANGE)
    for ax, title in ((left, "Saddle point"), (right, "Linear part alone")):
        ax.set(xlabel="Level (m)", ylabel="Error of the crossing rate (%)", title=title)
    page.figure(figure, "figure-7", "Errors of the crossing rate of Stokes waves")
    page.text(
        f"In the sea above, the saddle point is within {np.abs(error).max():.2g} % of numerical "
        "integration. The lectures report less than 10 %."
    )


def with_bound_waves(record, step):
    """A linear deep sea plus the sum and difference terms of all its pairs of frequencies."""
    omega = 2 * np.pi * fft.fftfreq(record.size, step)
    lines = 2 * fft.fft(record) * ((omega > 0) & (omega <= SEA.omega_max))
    wave, weighted = fft.ifft(lines), fft.ifft(lines * omega**2)
    difference = signal.hilbert((weighted * wave.conj()).imag).imag
    return wave.real + ((wave * weighted).real + difference) / (2 * GRAVITY)


def crest_figure(page, steep, random):
    page.heading("Figure 11: crest heights")
    records = (with_bound_waves(SEA.simulate("1d", 0.1, seed=random), 0.1) for _ in range(30))
    crests = np.concatenate([p.measure_crests(x, 0.1, still_water=0).height for x in records])
    crests, heights = np.sort(crests[crests > 1])[::-1], np.linspace(1, 10.5, 60)
    figure, ax = panels(1)
    ax.semilogy(crests, np.arange(1, crests.size + 1) / crests.size, c=GREY, lw=5, alpha=0.4)
    for process, line, colour in ((steep, "-", BLUE), (SEA, ":", ORANGE)):
        share = p.crest_exceedance(process, heights)
        ax.plot(heights, share / share[0], line, c=colour)
    ax.legend(["Simulated second-order sea, 30 days", "Saddle point", "Rayleigh"], frameon=False)
    ax.set(xlabel="Crest height h (m)", ylabel="P(crest > h | crest > 1 m)", ylim=(1e-6, 1.5))
    page.figure(figure, "figure-11", "Crest heights of a second-order sea")


def lecture_numbers(page, steep, random):
    page.heading("The lectures' numbers")
    page.text("The sea is JONSWAP with Hs 7 m, Tp 11 s and gamma 2.385, cut at 3 rad/s.")
    broad, narrow, field = standard(BROAD), standard(NARROW), p.GaussianField.isotropic(1)
    shares, errors = p.simulate_crests(SEA, 200_000, seed=random).exceedance([1, 2, 3])
    example = p.crest_exceedance(p.Spectrum.jonswap(hs=10, tp=13), 10)
    mode = broad.return_level(1e4)
    euler = (broad.expected_maximum(1e4, "gumbel") - mode) * mode
    groups = p.envelope(SEA).waves_per_group * SEA.bandwidth

    def listed(values, digits=3):
        return ", ".join(f"{value:.{digits}f}" for value in np.atleast_1d(values))

    rows = [
        [
            "Oscillator: upcrossings of 3 in 100,000 s",
            176.8,
            listed(1e5 * broad.upcrossing_rate(3), 1),
        ],
        ["Their return period (s)", 565.6, listed(broad.return_period(3), 1)],
        [
            "Its α₁ at damping 0.01 and 0.4; ours is for the uncut spectrum",
            "0.995, 0.85",
            listed([narrow.spectrum.groupiness, broad.spectrum.groupiness]),
        ],
        ["Sea: Tz (s)", 8.5, listed(SEA.mean_period)],
        ["10-day crest, linear (m)", 8.4, listed(p.GaussianProcess(SEA).return_level("10d"), 2)],
        ["10-day crest, second order (m)", 9.8, listed(steep.return_level("10d"), 2)],
        [
            "P(crest > 1, 2, 3 m)",
            "0.806, 0.510, 0.228",
            f"{listed(shares)} (simulated, ± {errors.max():.3f})",
        ],
        ["Their Rayleigh bound", "0.849, 0.521, 0.230", listed(p.crest_exceedance(SEA, [1, 2, 3]))],
        ["Euler's constant, before 1.19", "**0.5572**", listed(euler, 4)],
        [
            "Example 9: crests above Hs, and their number in 360 waves",
            "**3.3 %, 12**",
            f"{100 * example:.3f} %, {360 * example:.2f}",
        ],
        ["Waves per group, times √(1 − α₁²)", "**1.081**", listed(groups)],
        [
            "Field of correlation exp(−r²/2): zero contour and maxima per area",
            "",
            listed([field.contour_length(0), field.maxima_density()], 5),
        ],
    ]
    page.table(["Quantity", "Lectures (misprints in bold)", "Here"], rows)


def main():
    random, steep = np.random.default_rng(SEED), p.second_order_sea(SEA)
    samples = {case: simulate(*case, *plan, random) for case, plan in CASES.items()}
    with results_page("rice", "Rychlik's lectures on Rice's formula") as page:
        method_errors(page, samples, random)
        maximum_figures(page, samples)
        lecture_numbers(page, steep, random)
        stokes_figure(page)
        crest_figure(page, steep, random)


if __name__ == "__main__":
    main()
