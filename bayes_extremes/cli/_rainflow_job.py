"""The options of ``rainflow``, as flags and as keys of its model file."""

from typing import TYPE_CHECKING, Annotated, Literal

from bayes_extremes.cli._job import ALWAYS_WRITTEN, FitSettings, TableJob
from bayes_extremes.cli._sections import Flag, SampledFile, Sampler, Section

if TYPE_CHECKING:
    from bayes_extremes.inference.internal import Answer


class CountOptions(Section):
    """How cycles are counted, here and in ``life``."""

    residue: Literal["half", "repeat", "full", "discard"] = "half"
    "What becomes of the ranges that never close."
    hysteresis: float = 0.0
    "Leave out cycles with a smaller range."
    longest_hole: int | None = None
    "Count cycles across holes of at most so many samples; 10 or one mean period unless given."


class _Ask(Section):
    heading = "Questions"
    slope: list[float] | float = [3.0, 5.0]
    "Give the damage-equivalent range for this S-N slope; 3 and 5 unless given. Repeatable."
    equivalent_cycles: float | None = None
    "The number of cycles of that range; as many as were counted unless given."


class Unsampled(Sampler):
    """The ``[sampler]`` table of an analysis that fits nothing."""

    seed: int | None = None
    "Accepted as by every analysis. The results do not depend on it."


class RainflowJob(TableJob):
    """Count the cycles of a record. With --out they are written to cycles.csv."""

    writes = (*ALWAYS_WRITTEN, "cycles.csv")
    data: SampledFile
    options: CountOptions = CountOptions()
    sampler: Annotated[Unsampled, Flag(only=("seed",))] = Unsampled()
    ask: _Ask = _Ask()

    def run(self, settings: FitSettings) -> "Answer":
        from bayes_extremes.fatigue import count_record

        return count_record(self.data.read(), **self.arguments(), **self.ask.model_dump())


JOB = RainflowJob
