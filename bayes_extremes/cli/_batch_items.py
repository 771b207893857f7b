"""The items of a batch: their names, folders and data, and whether each is done already."""

import glob
import hashlib
import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from bayes_extremes import _limits, tables
from bayes_extremes.cli._job import FitSettings, TableJob
from bayes_extremes.cli._jobs import checked_job, model_file_content, with_conditions
from bayes_extremes.cli._output import check_folder
from bayes_extremes.cli._sections import DataFile
from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import Settings, versions
from bayes_extremes.tables.internal import on_disk

FILES = ("index.html", "comparison.csv", "summary.json")
STAMP = "done.txt"


@dataclass(frozen=True)
class Item:
    """One file, or with ``rows`` one group of it. ``error`` says why it could not be split."""

    name: str
    path: Path
    rows: pd.DataFrame | None = None
    error: str | None = None

    @property
    def folder(self) -> str:
        """A safe name that no other item has, even where the file system ignores case."""
        plain = re.sub(r"[^\w-]+", "-", self.name).strip("-")[:40]
        return f"{plain}-{hashlib.sha256(self.name.encode()).hexdigest()[:8]}".lstrip("-")


@dataclass(frozen=True)
class Task:
    """All that a worker needs: it shares no files with the machine that sends it."""

    content: dict[str, Any]
    settings: FitSettings
    writes: tuple[str, ...]
    file_name: str
    data: bytes | pd.DataFrame
    shared: dict[str, bytes]  # the content of the files that options name

    @property
    def stamp(self) -> str:
        """A fingerprint of everything that the results depend on."""
        about: list[object] = [self.content, self.settings, self.writes, self.file_name, versions()]
        about += [hashlib.sha256(content).hexdigest() for content in self.shared.values()]
        if isinstance(data := self.data, pd.DataFrame):
            about += [list(data.columns), data.attrs]
            data = pd.util.hash_pandas_object(data, index=False).to_numpy().tobytes()
        described = json.dumps(about, sort_keys=True, default=str).encode()
        return hashlib.sha256(described + hashlib.sha256(data).digest()).hexdigest()


@dataclass(frozen=True)
class Plan:
    """A checked batch."""

    content: dict[str, Any]
    settings: FitSettings
    writes: tuple[str, ...]
    items: list[Item]
    out: Path
    shared: dict[str, bytes]

    def folder(self, item: Item) -> Path:
        """Where the item's results go."""
        return self.out / "items" / item.folder

    def task(self, item: Item) -> Task:
        """The item's task, with its data read."""
        if item.error:
            raise InputError(item.error)
        common = (self.content, self.settings, self.writes)
        if item.rows is not None:
            return Task(*common, item.path.name, item.rows, self.shared)
        with on_disk(item.path) as path:
            return Task(*common, path.name, path.read_bytes(), self.shared)


def _expanded(given: Sequence[Path]) -> list[Path]:
    """Patterns are expanded here too, because not every shell does it."""
    paths = []
    for path in given:
        if path.is_dir():
            if not (inside := sorted(item for item in path.glob("[!.]*") if item.is_file())):
                raise InputError(f"The folder {path} holds no files. Name another.")
            paths += inside
        else:
            matches = [] if path.exists() else sorted(glob.glob(str(path)))
            paths += map(Path, matches or [str(path)])
    return list({path.resolve(): path for path in paths}.values())


def _groups(whole: Item, data: DataFile, group: str, prefix: str) -> Iterator[Item]:
    try:
        frame = data.model_copy(update={"file": whole.path}).read()
        labels = tables.labels(frame, group)
    except InputError as error:
        if not prefix:
            raise
        yield Item(whole.name, whole.path, error=str(error))
        return
    remedy = "Check that --group names a column of labels."
    _limits.at_most(len(set(labels)), _limits.BATCH_ITEMS, "That makes {} groups", remedy)
    for label, rows in frame.groupby(labels, sort=False):
        rows.attrs["notes"] = [*frame.attrs["notes"], f"Took the rows whose {group} is {label}."]
        yield Item(f"{prefix}{label}", whole.path, rows)


def plan(
    model_file: Path,
    files: Sequence[Path],
    group: str | None,
    where: list[str] | None,
    flags: Mapping[str, float],
    left_out: Sequence[str],
    out: Path,
) -> Plan:
    """Check what all items share, so that one mistake is not reported for each of them."""
    content = with_conditions(model_file_content(model_file), where)
    if files and isinstance(content.get("data"), dict):
        content["data"]["file"] = "-"
    job = checked_job(content, model_file)
    if not isinstance(job, TableJob):
        raise InputError(f"A {job.model} model has no [data] to vary. Run each with `run`.")
    if not files and group is None:
        raise InputError("Name the files to run the model on, or give --group.")
    paths = _expanded(files) or [job.data.file]
    stems = Counter(path.stem for path in paths)
    items = [Item(path.stem if stems[path.stem] == 1 else path.as_posix(), path) for path in paths]
    if group is not None:
        several = len(items) > 1
        items = [
            part
            for whole in items
            for part in _groups(whole, job.data, group, f"{whole.name} " * several)
        ]
    _limits.at_most(len(items), _limits.BATCH_ITEMS, "That is {} items", "Split the batch.")
    if twice := [name for name, count in Counter(x.name for x in items).items() if count > 1]:
        raise InputError(f"Two items are named {twice[0]!r}. Rename one of their files.")
    check_folder(out, [model_file, *paths], FILES)
    if inside := [path for path in paths if path.resolve().is_relative_to(out.resolve() / "items")]:
        raise InputError(f"--out could overwrite the input {inside[0]}. Choose another folder.")
    settings: FitSettings = {"seed": 1, **job.settings(flags)}
    Settings(**settings)
    writes = tuple(name for name in job.writes if name not in left_out)
    shared = {}
    for key, named in job.shared_files().items():
        with on_disk(named) as path:
            shared[key] = path.read_bytes()
    return Plan(content, settings, writes, items, out, shared)
