"""The ``predict`` command."""

from pathlib import Path

from bayes_extremes.cli._flags import AskWithTrend, Output, Sampling, members


def predict(
    fit: Path,
    /,
    *,
    predict: list[str] | None = None,
    ask: AskWithTrend = AskWithTrend(),
    at_stress: list[float] | None = None,
    at_cycles: list[float] | None = None,
    output: Output = Output(),
) -> int:
    """New predictions, or a new report, from a saved fit. Nothing is sampled again.

    Parameters
    ----------
    fit
        A fit.nc. It takes the questions of the command that made it.
    predict
        For strength: a member, such as width=24,length=72,loading=third-point. Repeatable.
    at_stress
        For an S-N fit: give the life at this stress. Repeatable.
    at_cycles
        For an S-N fit: give the fatigue strength at this life. Repeatable.
    """
    from bayes_extremes.cli._jobs import validated
    from bayes_extremes.cli._output import carry_out
    from bayes_extremes.cli._predict_job import PredictJob

    asked = {"predict": members(predict or []), "at_stress": at_stress, "at_cycles": at_cycles}
    given = {name: value for name, value in asked.items() if value} | ask.keywords()
    job = validated(PredictJob, {"model": "predict", "fit": fit, **given}, None)
    return carry_out(job, Sampling(), output)
