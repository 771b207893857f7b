"""Getting at a file's bytes: streams, limits on size, and progress."""

import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from bayes_extremes import _limits
from bayes_extremes.errors import InputError

STANDARD_INPUT = "-"
SMALLER = "Split it, or keep only the columns you need."
_BLOCK = 1 << 20
_LONG_ROWS = 1_000_000


def _check_size(size: int, name: str) -> None:
    _limits.at_most(size, _limits.FILE_BYTES, name + " has {} bytes", SMALLER)


@contextmanager
def on_disk(path: Path) -> Iterator[Path]:
    """A file that can be read more than once. Standard input or a pipe is copied to one first."""
    piped = str(path) == STANDARD_INPUT
    try:
        with ExitStack() as stack:
            if piped and (sys.stdin is None or sys.stdin.isatty()):
                raise InputError(
                    "Nothing is piped to standard input. Pipe a table, or name a file."
                )
            if not piped and not path.exists():
                raise InputError(f"There is no file {str(path)!r}. Check its name and folder.")
            if not piped and not (path.is_file() or path.is_fifo()):
                raise InputError(f"{str(path)!r} is a folder or a device. Name a saved file.")
            readable = path
            if piped or path.is_fifo():
                stream = sys.stdin.buffer if piped else stack.enter_context(path.open("rb"))
                folder = stack.enter_context(tempfile.TemporaryDirectory())
                readable = Path(folder) / ("standard input" if piped else path.name)
                with readable.open("wb") as copy:
                    while block := stream.read(_BLOCK):
                        copy.write(block)
                        _check_size(copy.tell(), readable.name)
            _check_size(readable.stat().st_size, readable.name)
            yield readable
    except OSError as error:
        raise InputError(
            f"Cannot read {str(path)!r}: {error.strerror}. Check its permissions, and close any "
            "program that holds it open."
        ) from None


def check_shape(rows: int, columns: int, name: str) -> None:
    """Refuse a table that is too wide or too large to hold."""
    remedy = "Give one row per observation and one column per quantity."
    _limits.at_most(columns, _limits.COLUMNS, name + " has {} columns", remedy)
    _limits.at_most(rows * columns, _limits.CELLS, name + " has {} cells", SMALLER)


@contextmanager
def reading_progress(rows: int, name: str) -> Iterator[Callable[[int], object]]:
    """A bar on standard error for a long file. Call what it gives with each chunk's rows."""
    if rows < _LONG_ROWS:
        yield lambda _: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), redirect_stdout=False) as bar:
        task = bar.add_task(f"Reading {rows:,} rows of {escape(name)}", total=rows)
        yield lambda count: bar.advance(task, count)
