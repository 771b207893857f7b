"""The ``demo`` command: the bundled real examples."""

import json
import sys
import tempfile
from pathlib import Path

from bayes_extremes.cli._flags import Output, with_sampling_flags
from bayes_extremes.cli._jobs import checked_job
from bayes_extremes.cli._output import answer_for, console, exit_status, show

_DATA = Path(__file__).parents[1] / "data"


def _examples() -> dict[str, tuple[str, dict[str, object]]]:
    """Each example's folder name, introduction and model."""
    fibres = {"strength": "strength_GPa", "length": "gauge_length_mm"}
    return {
        "strength": (
            "Carbon fibres of 1 to 50 mm (Bader and Priest, 1982): how strong is one of 100 mm?",
            {
                "model": "strength",
                "data": {"file": _DATA / "carbon_fibres.csv", **fibres},
                "predict": [{"length": 100}],
            },
        ),
        "loads": (
            "Five years of surges at Newlyn (Coles, 1991): what level should a sea wall expect?",
            {
                "model": "loads",
                "data": {"file": _DATA / "newlyn_surge.csv", "value": "surge_m", "step": "15h"},
                "ask": {"return_period": ["1y", "10y", "50y"], "life": ["50y"]},
                # The panel's small probability of failure rests on the heaviest few tails drawn.
                "sampler": {"seed": 1, "draws": 5000},
            },
        ),
    }


def _panel(folder: Path) -> tuple[str, dict[str, object]]:
    """The joint answer, from the surge fit that was just saved in ``folder``."""
    beams = _DATA / "simulated_beams.toml"
    member = {"width": 24, "length": 72, "loading": "third-point", "loss_per_year": 0.001}
    return (
        "A concrete panel in that sea wall: will it last 75 years? The surges are measured. The "
        "strengths are simulated, and the panel, its dead load, its loss of strength and the 100 "
        "psi per metre of surge are illustrative.",
        {
            "model": "reliability",
            "life": ["1y", "75y"],
            "dead_load": 60,
            "resistance": {"model_file": beams, **member},
            "load": {"fit": folder / "fit.nc", "factor": 100},
        },
    )


@with_sampling_flags
def demo(*, output: Output = Output(), **sampling: float) -> int:
    """Run the bundled real examples. With --out, each gets a folder, and index.html lists them."""
    answers = {}
    with tempfile.TemporaryDirectory() as scratch:
        examples = _examples() | {"reliability": _panel(Path(scratch))}
        for name, (introduction, content) in examples.items():
            console(stderr=output.json).print(f"\n{introduction}\n", style="bold blue")
            job = checked_job({"sampler": {"seed": 1}} | content)
            answers[name] = answer_for(job, sampling, output.out and output.out / name)
            if name == "loads" and (fit := answers[name].fit):
                (Path(scratch) / "fit.nc").write_bytes(fit.to_bytes())
            if not output.json:
                show(answers[name])
    if output.out is not None:
        from bayes_extremes.inference.internal import write_files
        from bayes_extremes.report.internal import demo_page

        page = demo_page([(name, examples[name][0], answer) for name, answer in answers.items()])
        write_files({output.out / "index.html": page.encode()})
        print(f"Open {output.out / 'index.html'}, which leads to each report.", file=sys.stderr)
    if output.json:
        print(json.dumps({name: answer.summary() for name, answer in answers.items()}, indent=2))
    return max(map(exit_status, answers.values()))
