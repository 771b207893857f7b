"""The process model file."""

from typing import TYPE_CHECKING, Any

from bayes_extremes.cli._job import Job, Questions, SampledFile, Section

if TYPE_CHECKING:
    from bayes_extremes.inference.internal import Answer


class _Options(Section):
    spectrum: str = "flexible"
    transform: str = "none"


class ProcessJob(Job):
    """``model = "process"``."""

    data: SampledFile
    options: _Options = _Options()
    priors: dict[str, Any] = {}
    ask: Questions = Questions()

    def run(self, settings: dict[str, Any]) -> "Answer":
        from bayes_extremes.inference.internal import listed
        from bayes_extremes.processes.internal import ProcessModel
        from bayes_extremes.tables import duration

        for period in [*listed(self.ask.life or ()), *listed(self.ask.return_period or ())]:
            duration(period)  # refuse before the work, not after it
        options = self.options.model_dump()
        model = ProcessModel(self.data.read(), **self.data.roles(), **options, priors=self.priors)
        return model.fit(**settings).answer(**self.ask.model_dump(exclude_none=True))
