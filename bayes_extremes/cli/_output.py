"""Running a job, printing its answer and writing its files."""

import sys
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from bayes_extremes.cli._flags import Output
from bayes_extremes.cli._job import Job
from bayes_extremes.errors import InputError

if TYPE_CHECKING:
    from bayes_extremes.inference.internal import Answer, Table

NOT_CONVERGED = 3


def console(*, stderr: bool = False) -> Console:
    """A console that prints users' text as it is, and is wide enough for a table in a pipe."""
    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else 110
    return Console(file=stream, markup=False, highlight=False, emoji=False, width=width)


def check_folder(folder: Path, inputs: Sequence[Path], names: Iterable[str]) -> None:
    """Refuse before the work, not after it."""
    for target in (folder / name for name in names):
        if target.exists() and any(path.exists() and path.samefile(target) for path in inputs):
            raise InputError(f"--out would overwrite the input {target}. Choose another folder.")
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(
            f"Cannot write in {folder}: {error.strerror}. Choose another folder for --out."
        ) from None


def result_files(answer: "Answer", names: Sequence[str]) -> dict[str, bytes]:
    """The content of those of an answer's files that are among ``names``."""
    files = {name: text.encode() for name, text in answer.files().items()}
    if "report.html" in names:
        from bayes_extremes.report.internal import render

        files["report.html"] = render(answer).encode()
    if "fit.nc" in names and answer.fit is not None:
        files["fit.nc"] = answer.fit.to_bytes()
    return files | {"summary.json": answer.to_json().encode()}


def show_tables(tables: Iterable["Table"]) -> None:
    """Print tables."""
    out = console()
    for table in tables:
        shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for column in table.columns:
            shown.add_column(Text(column), overflow="fold")
        for row in table.rows:
            shown.add_row(*map(Text, row))
        out.print(f"\n{table.title}", style="bold")
        out.print(shown)
        if table.note:
            out.print(table.note, style="dim")


def show(answer: "Answer") -> None:
    """Print an answer."""
    from bayes_extremes.inference import Fit

    out = console()
    out.print(answer.title, style="bold")
    if answer.headline:
        out.print(answer.headline)
    for name, text in answer.facts().items():
        out.print(f"  {name}: {text}")
    show_tables(answer.tables() + answer.parameter_tables())
    if isinstance(answer.fit, Fit):
        out.print(f"\nSampler: {answer.fit.diagnostics}; seed {answer.fit.seed}.")
    for warning in answer.warnings:
        out.print(f"Warning {warning}", style="yellow")


def write_results(answer: "Answer", names: Sequence[str], folder: Path | None) -> None:
    """Write the answer's files, if there is a folder for them."""
    if folder is not None:
        from bayes_extremes.inference.internal import write_files

        files = result_files(answer, names)
        write_files({folder / name: content for name, content in files.items()})
        print(f"Wrote {', '.join(files)} in {folder}", file=sys.stderr)


def answer_for(job: Job, sampling: Mapping[str, float], folder: Path | None) -> "Answer":
    """Run a job with the sampling flags that were given, and write its files."""
    if folder is not None:
        check_folder(folder, job.inputs, job.writes)
    with redirect_stdout(sys.stderr):
        answer = job.run(job.settings(sampling))
    write_results(answer, job.writes, folder)
    return answer


def exit_status(answer: "Answer") -> int:
    """0, or 3 when the sampler did not converge."""
    return 0 if answer.converged else NOT_CONVERGED


def deliver(answer: "Answer", output: Output) -> int:
    """Print an answer as the flags ask, and return the exit status."""
    if output.json:
        sys.stdout.write(answer.to_json())
        for warning in answer.warnings:
            print(f"Warning {warning}", file=sys.stderr)
    else:
        show(answer)
    return exit_status(answer)


def carry_out(job: Job, sampling: Mapping[str, float], output: Output) -> int:
    """Run a job, give its results as the flags ask, and return the exit status."""
    return deliver(answer_for(job, sampling, output.out), output)
