"""From a long or a wide table to each site's checked record."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bayes_extremes import _limits, tables
from bayes_extremes.errors import InputError
from bayes_extremes.inference.internal import CodedWarning, number
from bayes_extremes.loads._choices import Options
from bayes_extremes.loads._data import LoadData
from bayes_extremes.loads.record import read_record
from bayes_extremes.ops.internal import Array
from bayes_extremes.tables.internal import column_name, flag_columns, site_table

type Covariates = str | Sequence[str] | Mapping[str, Mapping[str, float]] | pd.DataFrame

_TOO_FEW_TO_READ = 5
_NAMED = 4
# The ratios between two groups of sites that call for a warning, a refusal, and a refusal however
# few the sites are.
_ODD, _PLAIN, _BEYOND_DOUBT = 2.5, 8.0, 200.0


def named(names: Sequence[str]) -> str:
    """Some sites in words, such as "A, B, C, D and 7 more"."""
    if len(names) > _NAMED + 1:
        return f"{', '.join(names[:_NAMED])} and {len(names) - _NAMED} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


@dataclass(frozen=True)
class SiteTask:
    """One site's rows, with the arguments of `read_record`."""

    name: str
    rows: pd.DataFrame
    reading: dict[str, Any]
    options: Options


def prepare(task: SiteTask) -> LoadData | None:
    """Read a site's record and choose its tails. None if it has next to no values."""
    try:
        record = read_record(task.rows, **task.reading)
    except InputError as error:
        if task.rows[task.reading["value"]].count() < _TOO_FEW_TO_READ:
            return None
        raise InputError(f"Site {task.name}: {error}") from None
    try:
        return LoadData.of(record, task.options, scant=True)
    except InputError as error:
        if np.unique(record.values).size < _TOO_FEW_TO_READ:
            return None
        raise InputError(f"Site {task.name}: {error}") from None


@dataclass(frozen=True)
class SiteTable:
    """A table, with the rows and the column that belong to each site."""

    frame: pd.DataFrame
    time: list[str]
    parts: dict[str, tuple[Any, Any]]
    long: bool

    @classmethod
    def of(cls, table: object, site: str | None, value: str | None, time: object) -> "SiteTable":
        """Find the sites of a long table, which has ``site``, or else of a wide one."""
        frame, site, value, names = site_table(table, site, value, time)
        if names == [frame.index.name] and names[0] not in frame:
            frame = frame.reset_index()
        times: list[Any] = [tables.find_column(frame, name) for name in names]
        years = frame.index.dtype.kind == "i" and frame.index.name is None
        if years and not frame.empty and 1000 < frame.index.min() <= frame.index.max() < 2500:
            frame = frame.rename_axis("year")
        parts: dict[str, tuple[Any, Any]]
        if site is None:
            if value is not None:
                raise InputError(
                    "A column of values needs --site, the column that names each row's site. For "
                    "a table with a column for each site, leave out both."
                )
            if twice := [k for k, n in Counter(map(str, frame.columns)).items() if n > 1]:
                raise InputError(f"Two columns are named {twice[0]!r}. Rename one.")
            parts = {str(k): (slice(None), k) for k in frame.columns if k not in times}
        else:
            site_column = tables.find_column(frame, site)
            others = [k for k in frame.columns if k != site_column and k not in times]
            if value is None and len(others) != 1:
                listed = ", ".join(map(str, others))
                raise InputError(f"Name the column of loads with --value. Choose from: {listed}.")
            column = others[0] if value is None else tables.find_column(frame, value)
            codes, labels = pd.factorize(tables.labels(frame, site_column))
            rows = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
            parts = {str(label): (own, column) for label, own in zip(labels, rows, strict=False)}
        remedy = "Check that --site names a column of labels."
        _limits.at_most(len(parts), _limits.BATCH_ITEMS, "That makes {} sites", remedy)
        if len(parts) < 2:
            raise InputError(
                f"There is {f'only one site, {next(iter(parts))}' if parts else 'no site'}, and "
                "pooling needs two or more. Fit one record with LoadModel, or loads without "
                "--site; --hazard gives it a prior from other records."
            )
        return cls(frame, times, parts, site is not None)

    def tasks(self, reading: Mapping[str, Any], options: Options) -> Iterator[SiteTask]:
        """What preparing each site takes."""
        for name, (rows, column) in self.parts.items():
            own = self.frame[
                [*self.time, column, *flag_columns(self.frame, column) * self.long]
            ].iloc[rows]
            roles = {"value": column, "time": ",".join(map(str, self.time)) or None}
            if not isinstance(column, str):
                own, roles["value"] = own.rename(columns={column: name}), name
            yield SiteTask(name, own, {**reading, **roles}, options)

    def covariates(self, given: Covariates) -> dict[str, Array]:
        """Each covariate's value at every site, from columns of a long table or by site."""
        if isinstance(given, pd.DataFrame | Mapping):
            values = {str(k): self._by_site(str(k), dict(given[k].items())) for k in given}  # type: ignore[index]
        else:
            names = [k for k in given.split(",") if k] if isinstance(given, str) else given
            values = {column_name(self.frame, k) or k: self._column(k) for k in names}
        for name, column in values.items():
            if not np.isfinite(column).all():
                lacking = [k for k, x in zip(self.parts, column, strict=True) if not np.isfinite(x)]
                raise InputError(
                    f"{name} is not known for {named(lacking)}. Give it for each site."
                )
            if not np.ptp(column):
                raise InputError(f"{name} is the same at every site. Leave it out.")
        return values

    def _by_site(self, name: str, given: Mapping[Any, Any]) -> Array:
        by_name = {str(site): value for site, value in given.items()}
        try:
            return np.array([by_name.get(site, np.nan) for site in self.parts], dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"{name} must be a number at each site. Correct it.") from None

    def _column(self, name: str) -> Array:
        if not self.long:
            raise InputError(
                "A table with a column for each site cannot hold site covariates. Give a long "
                "table with --site or, in Python, {'height': {'A': 10, 'B': 24}}."
            )
        column, values = tables.numbers(self.frame, name, allow_missing=True), []
        for site, (rows, _) in self.parts.items():
            if (own := np.unique(column[rows][~np.isnan(column[rows])])).size > 1:
                raise InputError(
                    f"{name} changes within site {site}, from {own[0]:g} to {own[-1]:g}. A site "
                    "covariate has one value at each site."
                )
            values.append(own[0] if own.size else np.nan)
        return np.array(values)


def check_kinds(sites: Mapping[str, LoadData]) -> None:
    """Raise `InputError` unless all records are of one kind and, as far as they say, one unit."""

    def kind(data: LoadData) -> str:
        if data.record.kind != "maxima":
            return "series or events"
        return f"maxima of {tables.duration_text(3600 * (data.record.step_hours or 0.0))}"

    for describe, what, remedy in [
        (kind, "of different kinds", "Give --kind or --step, or cut all to maxima with --blocks."),
        (lambda data: data.record.unit, "in different units", "Convert them to one unit."),
    ]:
        groups: dict[str, list[str]] = {}
        for name, data in sites.items():
            if text := describe(data):
                groups.setdefault(text, []).append(name)
        if len(groups) > 1:
            listed = "; ".join(f"{text} at {named(names)}" for text, names in groups.items())
            raise InputError(f"The sites are {what}: {listed}. {remedy}")


def unit_warnings(sites: Mapping[str, LoadData], explained: bool) -> list[CodedWarning]:
    """Warn if the sites fall into two groups of very different size; refuse if that is plain.

    Rivers differ a hundredfold too, but by degrees. ``explained`` says that the user has given
    covariates, which may account for the gap.
    """
    sizes = {name: np.quantile(np.abs(data.record.values), 0.99) for name, data in sites.items()}
    names = sorted((name for name in sizes if sizes[name] > 0), key=sizes.__getitem__)
    if len(names) < 2:
        return []
    logs = np.log([sizes[name] for name in names])
    split = int(np.diff(logs).argmax()) + 1
    gap, within = logs[split] - logs[split - 1], max(np.ptp(logs[:split]), np.ptp(logs[split:]))
    if gap < max(np.log(_ODD), within):
        return []
    ratio = float(np.exp(np.median(logs[split:]) - np.median(logs[:split])))
    few, side = (names[:split], "smaller") if 2 * split < len(names) else (names[split:], "larger")
    message = (
        f"The loads at {named(few)} are about {number(ratio, 2)} times {side} than at the other "
        "sites, as if in another unit. "
    )
    plain = gap > np.log(_PLAIN if len(names) > 3 else _BEYOND_DOUBT) and gap > 2 * within
    if plain and not explained:
        raise InputError(
            message + "Convert them. If the difference is real, give what explains it, such as "
            "the log of the span or the catchment, as --site-covariate."
        )
    return [CodedWarning("different-units", message + "Check that they are not.")]
