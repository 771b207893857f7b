"""The simulated strains of the tutorial on remaining life, and that tutorial's figure."""

from pathlib import Path

import numpy as np
import pandas as pd

from bayes_extremes import fatigue, report

ROOT = Path(__file__).parents[1]
RECORD = ROOT / "bayes_extremes" / "data" / "simulated_strains.csv"


def simulated(seed: int = 1) -> pd.DataFrame:
    """Half an hour at 5 Hz of two gauges on an invented bridge, which 75 lorries cross."""
    rng, time = np.random.default_rng(seed), np.arange(9000) / 5
    arrivals, peaks = rng.uniform(5, 1790, 75), rng.lognormal(np.log(150), 0.35, 75)
    since = time[:, None] - arrivals
    ringing = 0.08 * np.exp(-np.abs(since) / 2) * np.sin(2 * np.pi * 0.9 * since) * (since > 0)

    def bump(delay: float) -> np.ndarray:
        return np.exp(-(((since - delay) / 0.8) ** 2))

    midspan = (bump(0) - 0.2 * bump(2) + ringing) @ peaks
    support = (-0.7 * bump(0.3) - 0.6 * bump(1.7) + ringing / 2) @ peaks
    gauges = {"midspan_microstrain": midspan, "support_microstrain": support}
    noisy = {
        name: np.rint(x + rng.normal(0, 1, time.size)).astype(int) for name, x in gauges.items()
    }
    return pd.DataFrame({"time_s": time, **noisy})


def main() -> None:
    """Write the record and the figure."""
    simulated().to_csv(RECORD, index=False, lineterminator="\n")
    answer = fatigue.assess_life(
        RECORD,
        value="midspan_microstrain",
        time="time_s",
        modulus="210GPa",
        curve="en1993:90",
        active_share=0.3,
    )
    figure = report.plot_damage(answer)[0].figure
    figure.savefig(ROOT / "docs" / "figures" / "remaining-life.png", dpi=110)


if __name__ == "__main__":
    main()
