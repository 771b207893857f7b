"""The commands that run one analysis: its own, from flags, and ``run``, from a model file."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from bayes_extremes._kinds import KINDS
from bayes_extremes.cli._flags import (
    Output,
    as_content,
    options_of,
    with_flags,
    with_sampling_flags,
)
from bayes_extremes.cli._jobs import checked_job, job_class, model_file_content, with_conditions
from bayes_extremes.cli._output import carry_out

_FILE_HELP = "The table: text, a workbook, Parquet or netCDF. A hyphen stands for standard input."
File = Annotated[Path, Parameter(help=_FILE_HELP, allow_leading_hyphen=True)]


def analysis_command(kind: str) -> Callable[..., int]:
    """The command whose flags are the keys of this kind of model file."""
    options = list(options_of(job_class(kind)))

    @with_flags(options)
    def command(file: File, /, *, output: Output = Output(), **flags: object) -> int:
        content = as_content(options, flags)
        content.setdefault("data", {})["file"] = file
        return carry_out(checked_job({"model": kind, **content}), {}, output)

    return command


def __getattr__(name: str) -> Callable[..., int]:
    """Each analysis's command under its name, which is how Cyclopts finds one when it is needed."""
    if name not in KINDS:
        raise AttributeError(name)
    return analysis_command(name)


@with_sampling_flags
def run(
    model_file: Path,
    /,
    *,
    where: list[str] | None = None,
    output: Output = Output(),
    **sampling: float,
) -> int:
    """Run the analysis that a TOML model file describes.

    Parameters
    ----------
    model_file
        Paths inside it are relative to it. Sampling flags override its own settings.
    where
        Keep only the rows in which a column holds a value, such as station=A. Repeatable.
    """
    content = with_conditions(model_file_content(model_file), where)
    return carry_out(checked_job(content, model_file), sampling, output)
