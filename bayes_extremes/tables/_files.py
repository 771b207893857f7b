"""Getting at a file's bytes: streams, compression, limits on size, and progress."""

import bz2
import gzip
import lzma
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from io import BufferedIOBase
from pathlib import Path
from typing import IO

from bayes_extremes import _limits
from bayes_extremes.errors import InputError

STANDARD_INPUT = "-"
SMALLER = "Split it, or keep only the columns you need."
_BLOCK = 1 << 20
_LONG_ROWS = 1_000_000


def _check_size(size: int, name: str) -> None:
    _limits.at_most(size, _limits.FILE_BYTES, name + " has {} bytes", SMALLER)


def _copy(stream: IO[bytes] | BufferedIOBase, target: Path) -> None:
    with target.open("wb") as copy:
        while block := stream.read(_BLOCK):
            copy.write(block)
            _check_size(copy.tell(), target.name)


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
                _copy(stream, readable)
            _check_size(readable.stat().st_size, readable.name)
            yield readable
    except OSError as error:
        raise InputError(
            f"Cannot read {str(path)!r}: {error.strerror}. Check its permissions, and close any "
            "program that holds it open."
        ) from None


def _zstandard(path: Path) -> IO[bytes]:
    import pyarrow as pa

    return pa.input_stream(str(path), compression="zstd")


_OPENERS: dict[bytes, Callable[[Path], IO[bytes] | BufferedIOBase]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ": lzma.open,
    b"\x28\xb5\x2f\xfd": _zstandard,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
}


def _archived(path: Path) -> list[str]:
    """The files in a zip archive. A workbook is one too, but has none in this sense."""
    if not zipfile.is_zipfile(path):
        return []
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
    if {"[Content_Types].xml", "xl/workbook.xml", "content.xml"} & set(names):
        return []
    return [x for x in names if not x.endswith("/") and not Path(x).name.startswith(".")]


def _member(path: Path, names: list[str], wanted: str | int | None) -> str:
    part = str(wanted).casefold()
    matches = [name for name in names if part == name.casefold()]
    matches = matches or [name for name in names if wanted is None or part in name.casefold()]
    if len(matches) != 1:
        raise InputError(
            f"{path.name} is an archive of {', '.join(names)}. Choose one with --sheet and its "
            "name, or a part of its name."
        )
    return matches[0]


@contextmanager
def unpacked(
    path: Path, sheet: str | int | None, notes: list[str]
) -> Iterator[tuple[Path, str | int | None]]:
    """The file, or its content if it is compressed, and ``sheet`` unless that chose the content."""
    with path.open("rb") as file:
        head = file.read(8)
    opener = next((_OPENERS[mark] for mark in _OPENERS if head.startswith(mark)), None)
    with ExitStack() as stack:
        try:
            names = _archived(path) if head.startswith(b"PK") else []
            if opener or names:
                target = Path(stack.enter_context(tempfile.TemporaryDirectory())) / path.name
                if opener:
                    with opener(path) as stream:
                        _copy(stream, target)
                else:
                    name = _member(path, names, sheet) if names[1:] else names[0]
                    archive = stack.enter_context(zipfile.ZipFile(path))
                    _copy(stack.enter_context(archive.open(name)), target)
                    notes.append(f"Read {name} in the archive.")
                    sheet = None if names[1:] else sheet
                path = target
        except (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile):
            raise InputError(
                f"{path.name} cannot be unpacked: it is damaged, cut short or locked. Download it "
                "again, or unpack it yourself."
            ) from None
        yield path, sheet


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
