"""The ``sn`` command."""

from typing import Literal

from bayes_extremes.cli._flags import File, Output, Reading, Sampling, given, priors


def sn(
    file: File,
    /,
    *,
    cycles: str,
    amplitude: str | None = None,
    range: str | None = None,
    runout: str | None = None,
    mean: str | None = None,
    ultimate: float | None = None,
    curve: Literal["basquin", "two-slope", "limit"] = "basquin",
    at_stress: list[float] | None = None,
    at_cycles: list[float] | None = None,
    probability: float = 0.05,
    prior: list[str] | None = None,
    reading: Reading = Reading(),
    sampling: Sampling = Sampling(),
    output: Output = Output(),
) -> int:
    """An S-N curve from fatigue tests.

    Parameters
    ----------
    file
        Table with one row per test.
    cycles
        Column of the cycles at which each test ended.
    amplitude
        Column of stress amplitudes. Give this or --range.
    range
        Column of stress ranges.
    runout
        Column that is 1, yes or RunOut where the specimen had not broken.
    mean
        Column of mean stresses, for Goodman's correction.
    ultimate
        The ultimate strength, for Goodman's correction.
    curve
        One line, a flatter line below a knee, or a fatigue limit.
    at_stress
        Give the life at this stress, an amplitude or range as the tests are. Repeatable.
    at_cycles
        Give the fatigue strength at this life. Repeatable.
    probability
        The share broken on the design curve.
    prior
        Replace a prior, such as slope=3. Repeatable.
    """
    from bayes_extremes.cli._jobs import checked_job
    from bayes_extremes.cli._output import carry_out

    columns = {"cycles": cycles, "amplitude": amplitude, "range": range, "runout": runout}
    asked = {"range" if range else "amplitude": at_stress or [], "cycles": at_cycles or []}
    job = {
        "model": "sn",
        "data": {"file": file, **given(reading), **columns, "mean": mean},
        "options": {"curve": curve, "ultimate": ultimate},
        "priors": priors(prior or []),
        "ask": {**asked, "probability": probability},
    }
    return carry_out(checked_job(job), sampling, output)
