"""Running a job, printing its answer and writing its files."""

import sys
import tempfile
from collections.abc import Iterable, Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from bayes_extremes.cli._flags import Output, Sampling, given
from bayes_extremes.cli._job import Job
from bayes_extremes.errors import InputError

if TYPE_CHECKING:
    from bayes_extremes.inference.internal import Answer

NOT_CONVERGED = 3


def console(*, stderr: bool = False) -> Console:
    """A console that prints users' text as it is, and is wide enough for a table in a pipe."""
    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else 110
    return Console(file=stream, markup=False, highlight=False, emoji=False, width=width)


def check_folder(folder: Path, inputs: Sequence[Path], names: Iterable[str]) -> None:
    """Refuse before the work, not after it."""
    for target in (folder / name for name in names):
        if target.exists() and any(item.exists() and item.samefile(target) for item in inputs):
            raise InputError(f"--out would overwrite the input {target}. Choose another folder.")
    nearest = next(item for item in (folder, *folder.absolute().parents) if item.exists())
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(
            f"Cannot write in {folder}: {error.strerror}. Choose another folder for --out."
        ) from None


def result_files(answer: "Answer", names: Sequence[str]) -> dict[str, bytes]:
    """The content of those of an answer's files that are among ``names``."""
    found = {name: text.encode() for name, text in answer.files().items()}
    if "report.html" in names:
        from bayes_extremes.report._page import render

        found["report.html"] = render(answer).encode()
    if "fit.nc" in names and answer.fit is not None:
        found["fit.nc"] = answer.fit.to_bytes()
    return found | {"summary.json": answer.to_json().encode()}


def show_tables(items: Iterable[Any]) -> None:
    """Print tables."""
    out = console()
    for item in items:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for column in item.columns:
            table.add_column(Text(column), overflow="fold")
        for row in item.rows:
            table.add_row(*map(Text, row))
        out.print(f"\n{item.title}", style="bold")
        out.print(table)
        if item.note:
            out.print(item.note, style="dim")


def show(answer: "Answer") -> None:
    """Print an answer."""
    out = console()
    out.print(answer.title, style="bold")
    for name, text in answer.facts().items():
        out.print(f"  {name}: {text}")
    show_tables(answer.tables() + answer.parameter_tables())
    if answer.fit is not None:
        out.print(f"\nSampler: {answer.fit.diagnostics}; seed {answer.fit.seed}.")
    for warning in answer.warnings:
        out.print(f"Warning {warning}", style="yellow")


def answer_for(job: Job, sampling: Sampling, folder: Path | None) -> "Answer":
    """Run a job and write its files."""
    if folder is not None:
        check_folder(folder, job._inputs, job._writes)
    with redirect_stdout(sys.stderr):
        answer = job.run(job.settings(given(sampling)))
    if folder is not None:
        from bayes_extremes.inference.internal import write_files

        files = result_files(answer, job._writes)
        write_files({folder / name: content for name, content in files.items()})
        print(f"Wrote {', '.join(files)} in {folder}", file=sys.stderr)
    return answer


def exit_status(answer: "Answer") -> int:
    """0, or 3 when the sampler did not converge."""
    return 0 if answer.converged else NOT_CONVERGED


def carry_out(job: Job, sampling: Sampling, output: Output) -> int:
    """Run a job, give its results as the flags ask, and return the exit status."""
    answer = answer_for(job, sampling, output.out)
    if output.json:
        sys.stdout.write(answer.to_json())
        for warning in answer.warnings:
            print(f"Warning {warning}", file=sys.stderr)
    else:
        show(answer)
    return exit_status(answer)
