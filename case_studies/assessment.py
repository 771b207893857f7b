"""From raw files to a 75-year reliability index, and what would change it."""

from dataclasses import replace
from pathlib import Path

from _common import codes, results_page

import bayes_extremes as bx
from bayes_extremes import report
from bayes_extremes.reliability import Distribution

DATA = Path(bx.__file__).parent / "data"
SIZES = {"width": "width_in", "length": "span_in", "loading": "third-point"}


def main() -> None:
    beams = bx.StrengthModel(
        DATA / "simulated_beams.csv", strength="rupture_psi", batch="mix", **SIZES
    )
    surges = bx.LoadModel(DATA / "newlyn_surge.csv", value="surge_m", step="15h")
    with results_page("assessment", "A sea-wall panel over 75 years") as page:
        model = bx.ReliabilityModel(
            resistance=beams.fit(seed=1).predict(width=24, length=72, loading="third-point"),
            load=surges.fit(seed=1),
            factor=100,
            dead_load=Distribution("normal", 60, 6),
            loss_per_year=0.001,
        )
        page.text(
            "The surges are measured at Newlyn. The strengths are simulated. The panel, its dead "
            "load of 60 psi, its loss of 0.1 % a year and the 100 psi per metre are illustrative."
        )
        cases = {
            "New": model,
            "Without loss of strength": replace(model, loss_per_year=0.0),
            "After a proof load of 300 psi": replace(model, proof_load=300),
            "Load with an exponential tail": replace(
                model,
                load=bx.LoadModel(
                    DATA / "newlyn_surge.csv", value="surge_m", step="15h", priors={"xi": 0}
                ).fit(seed=1),
            ),
        }
        answers = {name: case.assess("75y") for name, case in cases.items()}
        page.table(
            [
                "Case",
                "Probability",
                "Index",
                "95 % interval of the probability",
                "Load's share of the uncertainty",
            ],
            [
                [
                    name,
                    f"{answer.failure_probability[0]:.2g}",
                    f"{answer.reliability_index[0]:.2f}",
                    f"{round(answer.estimates[0].lower, 20):.1g} to "
                    f"{answer.estimates[0].upper:.1g}",
                    f"{answer.importance['load']:.0%}",
                ]
                for name, answer in answers.items()
            ],
        )
        page.figure(
            report.plot_reliability(answers["New"])[0].figure, "in-time", "The new panel in time"
        )
        page.text(f"Warnings for the new panel: {codes(answers['New'].warnings)}.")


if __name__ == "__main__":
    main()
