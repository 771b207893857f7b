"""Rainflow counting against three other packages, and Crossland's criterion on a large mesh."""

import sys
import timeit
from collections.abc import Callable

import fatpack
import numpy as np
import rfcnt
import typhoon
from _common import print_header, print_row, verdict

from bayes_extremes import fatigue
from bayes_extremes.processes import Spectrum

SAMPLES = 10_000_000


def counters(signal: np.ndarray) -> dict[str, Callable[[], object]]:
    """Each rival is set up at its quickest: binned, and in single precision where it takes that."""
    single, width = signal.astype(np.float32), float(np.ptp(signal)) / 99
    classes = {"class_offset": signal.min() - width / 2, "spread_damage": -1, "residual_method": 0}
    return {
        "bayes-extremes": lambda: fatigue.rainflow(signal),
        "typhoon-rainflow": lambda: typhoon.rainflow(single, bin_size=width),
        "rfcnt": lambda: rfcnt.rfc(signal, width, **classes),
        "fatpack": lambda: fatpack.find_rainflow_ranges(signal),
    }


def mesh_seconds(points: int) -> float:
    hertz, modes = np.linspace(0, 20, 200), np.random.default_rng(1).normal(size=(points, 3, 6))
    spectra = np.exp(-((hertz[:, None, None] - 2 * np.arange(1, 7)) ** 2)) * np.eye(6)
    limits = {"unit": "Hz", "duration": "1h", "tension_limit": 250, "torsion_limit": 180}
    return timeit.timeit(lambda: fatigue.crossland(hertz, spectra, modes=modes, **limits), number=1)


def main() -> int:
    signals = {
        "simulated sea": Spectrum.jonswap(hs=7, tp=11).simulate(SAMPLES / 4, 0.25, seed=1),
        "white noise": np.random.default_rng(1).normal(size=SAMPLES),
    }
    print_header("Seconds, best of three", *counters(np.arange(2.0)), "Ratio")
    ratios = []
    for name, signal in signals.items():
        times = [min(timeit.repeat(call, number=1, repeat=3)) for call in counters(signal).values()]
        ratios.append(min(times[1:]) / times[0])
        print_row(name, *(f"{item:.3f}" for item in times), f"{ratios[-1]:.1f}")
    small, large = mesh_seconds(10_000), mesh_seconds(100_000)
    print(f"Crossland: 100,000 points in {large:.1f} s, {large / small:.1f} times 10,000")
    met = [
        verdict(f"3 times the fastest rival on {name} ({ratio:.1f})", ratio >= 3)
        for name, ratio in zip(signals, ratios, strict=True)
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
