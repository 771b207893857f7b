"""The ``strength`` command."""

from typing import Literal

from bayes_extremes.cli._flags import File, Output, Reading, Sampling, given, members, priors


def strength(
    file: File,
    /,
    *,
    strength: str,
    length: str,
    width: str | None = None,
    loading: str = "uniform",
    batch: str | None = None,
    censored: str | None = None,
    count: str | None = None,
    sd: str | None = None,
    marginal: Literal["normal", "lognormal"] = "normal",
    law: Literal["field", "weibull"] = "field",
    whole_span: bool = False,
    compare: bool = False,
    predict: list[str] | None = None,
    prior: list[str] | None = None,
    reading: Reading = Reading(),
    sampling: Sampling = Sampling(),
    output: Output = Output(),
) -> int:
    """Strength of a full-size member from tests on specimens.

    Parameters
    ----------
    file
        Table with one row per specimen.
    strength
        Column of peak stresses at failure.
    length
        Span or gauge length: a column or a number.
    width
        Width of the stressed face: a column or a number. Without it a specimen is a line.
    loading
        A column, or uniform, third-point, centre-point, four-point:SHARE or profile:S0/S1/...
    batch
        Column naming each specimen's mix, heat or lot.
    censored
        Column that is 1 or yes where the specimen survived its stress.
    count
        For a table of group means: specimens per group, a column or a number.
    sd
        For a table of group means: column of standard deviations.
    marginal
        Distribution of strength at a point.
    law
        Gaussian field, or Weibull's weakest link.
    whole_span
        Count the outer thirds under third-point loading too.
    compare
        Fit the other laws as well, and rank them by leave-one-out prediction.
    predict
        A member, such as width=24,length=72,loading=third-point. Add batch=NAME for a tested
        batch, or stress=X for a failure probability. Repeatable.
    prior
        Replace a prior, such as 'gamma=LogNormal(mu=0, sigma=0.5)'. Repeatable.
    """
    from bayes_extremes.cli._jobs import checked_job
    from bayes_extremes.cli._output import carry_out

    columns = {"strength": strength, "length": length, "width": width, "loading": loading}
    columns |= {"batch": batch, "censored": censored, "count": count, "sd": sd}
    job = {
        "model": "strength",
        "data": {"file": file, **given(reading), **columns},
        "options": {"marginal": marginal, "law": law, "whole_span": whole_span, "compare": compare},
        "priors": priors(prior or []),
        "predict": members(predict or []),
    }
    return carry_out(checked_job(job), sampling, output)
