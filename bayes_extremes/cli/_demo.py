"""The ``demo`` command: the bundled real examples."""

import json
from pathlib import Path
from typing import Any

from bayes_extremes.cli._flags import Output, Sampling

_DATA = Path(__file__).parents[1] / "data"


def _examples() -> dict[str, tuple[str, dict[str, Any]]]:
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
            },
        ),
    }


def demo(*, sampling: Sampling = Sampling(), output: Output = Output()) -> int:
    """Run the bundled real examples. With --out, each gets a folder of its own."""
    from bayes_extremes.cli._jobs import checked_job
    from bayes_extremes.cli._output import answer_for, console, exit_status, show

    answers = {}
    for name, (introduction, content) in _examples().items():
        console(stderr=output.json).print(f"\n{introduction}\n", style="bold blue")
        job = checked_job(content | {"sampler": {"seed": 1}})
        answers[name] = answer_for(job, sampling, output.out and output.out / name)
        if not output.json:
            show(answers[name])
    if output.json:
        print(json.dumps({name: answer.summary() for name, answer in answers.items()}, indent=2))
    return max(map(exit_status, answers.values()))
