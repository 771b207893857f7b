"""The rainflow model file."""

from typing import TYPE_CHECKING, Any

from bayes_extremes.cli._job import ALWAYS_WRITTEN, Job, SampledFile, Section

if TYPE_CHECKING:
    from bayes_extremes.inference.internal import Answer


class _Options(Section):
    residue: str = "half"
    hysteresis: float = 0.0


class _Questions(Section):
    slope: list[float] | float = [3.0, 5.0]


class RainflowJob(Job):
    """``model = "rainflow"``."""

    data: SampledFile
    options: _Options = _Options()
    ask: _Questions = _Questions()
    _writes = (*ALWAYS_WRITTEN, "cycles.csv")

    def run(self, settings: dict[str, Any]) -> "Answer":
        from bayes_extremes.fatigue import count_record

        options = self.options.model_dump() | self.ask.model_dump()
        return count_record(self.data.read(), **self.data.roles(), **options)
