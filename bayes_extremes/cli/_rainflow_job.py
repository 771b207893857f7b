"""The options of ``rainflow``, as flags and as keys of its model file."""

from typing import TYPE_CHECKING, Annotated, Literal

from bayes_extremes.cli._job import ALWAYS_WRITTEN, FitSettings, TableJob
from bayes_extremes.cli._sections import Flag, SampledFile, Sampler, Section

if TYPE_CHECKING:
    from bayes_extremes.inference.internal import Answer


class _Options(Section):
    residue: Literal["half", "repeat", "full", "discard"] = "half"
    "What becomes of the ranges that never close."
    hysteresis: float = 0.0
    "Leave out cycles with a smaller range."


class _Ask(Section):
    heading = "Questions"
    slope: list[float] | float = [3.0, 5.0]
    "Give the damage-equivalent range for this S-N slope; 3 and 5 unless given. Repeatable."


class _Unsampled(Sampler):
    seed: int | None = None
    "Accepted as by every analysis. Nothing here is random."


class RainflowJob(TableJob):
    """Count the cycles of a record. With --out they are written to cycles.csv."""

    writes = (*ALWAYS_WRITTEN, "cycles.csv")
    data: SampledFile
    options: _Options = _Options()
    sampler: Annotated[_Unsampled, Flag(only=("seed",))] = _Unsampled()
    ask: _Ask = _Ask()

    def run(self, settings: FitSettings) -> "Answer":
        from bayes_extremes.fatigue import count_record

        return count_record(self.data.read(), **self.arguments(), slope=self.ask.slope)


JOB = RainflowJob
