"""The 10-day crest of a second-order sea: Rice's formula against simulation to 1 %.

python benchmarks/second_order.py
"""

import statistics
import sys
import time

import numpy as np
from _common import print_header, print_row, verdict
from scipy import fft

from bayes_extremes.processes import Spectrum, second_order_sea

GRAVITY, TEN_DAYS = 9.81, 864_000
STEP, SAMPLES, RECORDS = 0.25, 34_560, 100  # the records make ten days, and each fits the cache
TARGET = 0.01  # the standard error of the simulated crest, relative


def spectrum() -> Spectrum:
    return Spectrum.jonswap(hs=7, tp=11, gamma=2.385, omega_max=3)


def surface(omega: np.ndarray, std: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """One record. The deep-water kernels separate, so all pairs of waves cost four transforms."""
    waves = std * rng.standard_normal(2 * std.size, dtype=np.float32).view(np.complex64)
    z, curved = (fft.ifft(c, SAMPLES, norm="forward") for c in (waves, waves * omega**2))
    beats = -1j * fft.rfft((curved * z.conj()).imag)
    beats[0] = 0
    return z.real + ((curved * z).real + fft.irfft(beats, SAMPLES)) / (2 * GRAVITY)


def simulated_crest() -> tuple[float, float, int]:
    """The level counted once per ten days, its standard error, and the number of such periods."""
    omega = np.arange(0, 3, 2 * np.pi / (SAMPLES * STEP), dtype=np.float32)
    std = np.sqrt(spectrum().density(omega) * omega[1]).astype(np.float32)
    rng, crests, periods = np.random.default_rng(1), [], 0
    while True:
        periods += 1
        for _ in range(RECORDS):
            x = surface(omega, std, rng)
            high = np.flatnonzero(x[1:-1] > 7) + 1
            before, peak, after = x[high - 1], x[high], x[high + 1]
            tops = peak - (after - before) ** 2 / (8 * (before - 2 * peak + after))
            crests.extend(tops[(peak > before) & (peak >= after)])
        ranked = np.sort(crests)[::-1]
        # The count above the level is Poisson, and falls by e over the tail's mean excess.
        excess = ranked[: 3 * periods].mean() - ranked[3 * periods]
        level, error = ranked[periods - 1 : periods + 1].mean(), excess / np.sqrt(periods)
        if periods >= 10 and error <= TARGET * level:
            return float(level), float(error), periods


def main() -> bool:
    times = []
    for _ in range(5):
        start = time.perf_counter()
        crest = second_order_sea(spectrum()).return_level(TEN_DAYS)
        times.append(time.perf_counter() - start)
    start = time.perf_counter()
    level, error, periods = simulated_crest()
    slow, fast = time.perf_counter() - start, statistics.median(times)
    print_header("Method", "10-day crest, m", "Seconds")
    print_row("Saddle point, construction included", f"{crest:.3f}", f"{fast:.4f}")
    print_row(f"{10 * periods} simulated days", f"{level:.2f} ± {error:.2f}", f"{slow:.1f}")
    agree = verdict("they agree within three standard errors", abs(level - crest) < 3 * error)
    return verdict(f"100 times faster ({slow / fast:.0f})", slow >= 100 * fast) and agree


if __name__ == "__main__":
    sys.exit(not main())
