"""The ``process`` command."""

from typing import Literal

from bayes_extremes.cli._flags import (
    Ask,
    Clock,
    File,
    Output,
    Reading,
    Sampled,
    Sampling,
    given,
    priors,
)


def process(
    file: File,
    /,
    *,
    value: str,
    record: Sampled = Sampled(),
    spectrum: Literal["flexible", "jonswap", "pierson-moskowitz", "oscillator"] = "flexible",
    transform: Literal["none", "hermite"] = "none",
    prior: list[str] | None = None,
    ask: Ask = Ask(),
    reading: Reading = Reading(),
    clock: Clock = Clock(),
    sampling: Sampling = Sampling(),
    output: Output = Output(),
) -> int:
    """Crossing rates and maxima from a sampled stress or wave record.

    Parameters
    ----------
    file
        The record.
    value
        Column of samples.
    spectrum
        The family of spectra to fit.
    transform
        hermite for a skewed or heavy-tailed record.
    prior
        Replace a prior, such as 'damping=LogNormal(mu=-4, sigma=0.5)'. Repeatable.
    """
    from bayes_extremes.cli._jobs import checked_job
    from bayes_extremes.cli._output import carry_out

    job = {
        "model": "process",
        "data": {
            "file": file,
            "value": value,
            **given(reading),
            **given(record),
            **clock.keywords(),
        },
        "options": {"spectrum": spectrum, "transform": transform},
        "priors": priors(prior or []),
        "ask": given(ask),
    }
    return carry_out(checked_job(job), sampling, output)
