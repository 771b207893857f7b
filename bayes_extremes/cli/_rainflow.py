"""The ``rainflow`` command."""

from typing import Literal

from bayes_extremes.cli._flags import Clock, File, Output, Reading, Sampled, Sampling, given


def rainflow(
    file: File,
    /,
    *,
    value: str,
    record: Sampled = Sampled(),
    residue: Literal["half", "repeat", "full", "discard"] = "half",
    hysteresis: float = 0.0,
    slope: list[float] | None = None,
    seed: int | None = None,
    reading: Reading = Reading(),
    clock: Clock = Clock(),
    output: Output = Output(),
) -> int:
    """Count the cycles of a record. With --out they are written to cycles.csv.

    Parameters
    ----------
    file
        The record.
    value
        Column of samples.
    residue
        What becomes of the ranges that never close.
    hysteresis
        Leave out cycles with a smaller range.
    slope
        Give the damage-equivalent range for this S-N slope; 3 and 5 unless given. Repeatable.
    seed
        Accepted as by every analysis. Nothing here is random.
    """
    from bayes_extremes.cli._jobs import checked_job
    from bayes_extremes.cli._output import carry_out

    data = {"file": file, "value": value, **given(reading), **given(record), **clock.keywords()}
    job = {
        "model": "rainflow",
        "data": data,
        "options": {"residue": residue, "hysteresis": hysteresis},
        "ask": {"slope": slope} if slope else {},
    }
    return carry_out(checked_job(job), Sampling(seed=seed), output)
