"""The one list of analyses, from which commands, model files, starters and reports follow.

An analysis named NAME declares its options in ``cli/_NAME_job.py``, draws its report in
``report/_NAME.py`` and has the starter ``models/NAME.toml``. The subjects load lazily, so that
importing this module imports nothing numerical.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from bayes_extremes import fatigue, loads, processes, strength

type SavedFit = (
    strength.StrengthFit
    | loads.LoadFit
    | loads.EmpiricalLoadFit
    | loads.NetworkFit
    | processes.ProcessFit
    | fatigue.SNFit
)


@dataclass(frozen=True)
class Kind:
    """One analysis.

    Attributes
    ----------
    name : str
        Its command, the ``model`` of its model files, and the ``kind`` of its model and answer.
    summary : str, optional
        What ``--help`` says of its command. An analysis that reads no table has no command.
    model : callable, optional
        Gives the class of its model, if it has fits that can be saved and asked again.
    other_answers : tuple of str
        The ``kind`` of any further answer that it gives. Each has its own module in ``report``.
    other_models : mapping of str to callable
        Any further models that its command fits, by their ``kind``, which is also their answer's.
    """

    name: str
    summary: str | None = None
    model: Callable[[], type] | None = None
    other_answers: tuple[str, ...] = ()
    other_models: Mapping[str, Callable[[], type]] = field(default_factory=dict)


KINDS = {
    kind.name: kind
    for kind in (
        Kind(
            "strength",
            "Strength to design with, at the tested size or another, from tests on specimens.",
            lambda: strength.StrengthModel,
        ),
        Kind(
            "loads",
            "Design loads from a series, a list of events or block maxima.",
            lambda: loads.LoadModel,
            other_answers=("loads_paper",),
            other_models={"loads_empirical": lambda: loads.EmpiricalLoadModel},
        ),
        Kind(
            "network",
            "Design loads for many sites at once, each borrowing strength from the others.",
            lambda: loads.NetworkModel,
        ),
        Kind(
            "process",
            "Crossing rates and maxima from a sampled stress or wave record.",
            lambda: processes.ProcessModel,
        ),
        Kind("sn", "An S-N curve from fatigue tests.", lambda: fatigue.SNModel),
        Kind(
            "rainflow", "Count the cycles of a record. With --out they are written to cycles.csv."
        ),
        Kind(
            "life",
            "Miner's sum and a fatigue life, from stress or strain records, a histogram or a "
            "spectrum.",
        ),
        Kind("reliability"),
    )
}
MODELS = {kind.name: kind.model for kind in KINDS.values() if kind.model}
SAVED_MODELS = MODELS | {k: v for kind in KINDS.values() for k, v in kind.other_models.items()}
# The analysis that gives each kind of answer or fit.
ANSWERS = {
    answer: kind.name
    for kind in KINDS.values()
    for answer in (kind.name, *kind.other_answers, *kind.other_models)
}
