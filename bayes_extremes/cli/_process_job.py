"""The options of ``process``, as flags and as keys of its model file."""

from typing import TYPE_CHECKING, Literal

from bayes_extremes.cli._job import FitSettings, TableJob
from bayes_extremes.cli._sections import MaximumQuestions, Priors, SampledFile, Section

if TYPE_CHECKING:
    from bayes_extremes.inference.internal import Answer


class _Options(Section):
    spectrum: Literal["flexible", "jonswap", "pierson-moskowitz", "oscillator"] = "flexible"
    "The family of spectra to fit."
    transform: Literal["none", "hermite"] | None = None
    "none for a Gaussian process, hermite for a skewed one; as the record calls for unless given."


class ProcessJob(TableJob):
    """Crossing rates and maxima from a sampled stress or wave record."""

    questions = MaximumQuestions
    data: SampledFile
    options: _Options = _Options()
    priors: Priors = {}
    "Replace a prior, such as 'damping=LogNormal(mu=-4, sigma=0.5)'. Repeatable."
    ask: MaximumQuestions = MaximumQuestions()

    def run(self, settings: FitSettings) -> "Answer":
        from bayes_extremes.inference.internal import listed
        from bayes_extremes.processes import ProcessModel
        from bayes_extremes.tables import duration

        for period in [*listed(self.ask.life or ()), *listed(self.ask.return_period or ())]:
            duration(period)  # refuse before the work, not after it
        return self.ask.put_to(ProcessModel(self.data.read(), **self.arguments()).fit(**settings))


JOB = ProcessJob
