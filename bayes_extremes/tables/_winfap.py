"""The UK National River Flow Archive's files of annual maxima (.AM) and of peaks (.PT).

They are made of sections, each under a name in square brackets. One holds the values, and the
others say which years or periods not to use.
"""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from bayes_extremes.errors import InputError
from bayes_extremes.tables._dates import month_number
from bayes_extremes.tables._declared import Declared
from bayes_extremes.tables._encoding import find_encoding
from bayes_extremes.tables._layout import Layout
from bayes_extremes.tables._sources import Cells, empty_file
from bayes_extremes.tables._times import times

type Section = dict[int, list[str]]  # the cells of each line, by its number

_FIRST_SECTION = re.compile(r"\W*\[(station number|(am|pot) \w+)\]", re.I)
_DAY = pd.Timedelta(days=1)
_WATER_DAY_BEGINS = pd.Timedelta(hours=9)


def is_winfap(head: bytes) -> bool:
    """Whether a file that begins with these bytes is one of the archive's."""
    return bool(_FIRST_SECTION.match(head.decode("ascii", errors="ignore").replace("\0", "")))


def _sections(path: Path, encoding: str) -> dict[str, Section]:
    sections: dict[str, Section] = {}
    current: Section = {}
    for number, line in enumerate(path.read_text(encoding).splitlines(), start=1):
        if heading := re.fullmatch(r'[\s"]*\[(.+)\][\s",]*', line):
            name = heading[1].strip().lower()
            if name in sections:
                raise InputError(f"{path.name} has [{heading[1]}] twice. Give one station a file.")
            current = {} if name == "end" else sections.setdefault(name, {})
        elif line.strip(' \t,"\x1a'):
            current[number] = [cell.strip(' \t"') for cell in line.rstrip(", \t").split(",")]
    return sections


def _dates(cells: dict[int, str], source: str) -> pd.DatetimeIndex:
    table = pd.DataFrame({"date": list(cells.values())}, pd.Index(list(cells), name="line"))
    table.attrs["source"] = source
    clock = times(table, "date", day_first=True)
    if clock.start is None:
        raise InputError(f"{source} has no dates on line {next(iter(cells))}. Download it again.")
    return pd.DatetimeIndex(clock.start + pd.to_timedelta(clock.seconds, "s"))


def _rejected(dates: pd.DatetimeIndex, month: int, section: Section, source: str) -> np.ndarray:
    """Which maxima lie in the rejected water years. A year is named for that in which it begins."""
    years = dates.year.to_numpy() - (dates.month.to_numpy() < month)
    # The year turns at 09:00, so a peak on its first day may be the last of the year before.
    clock = dates - dates.normalize()
    shared = pd.Index(years).duplicated(keep=False)
    early = (clock < _WATER_DAY_BEGINS) & ((clock > pd.Timedelta(0)) | shared)
    years = years - ((dates.month == month) & (dates.day == 1) & early)
    rejected = np.zeros(years.size, dtype=bool)
    for number, cells in section.items():
        if not all(re.fullmatch(r"\d{4}", cell) for cell in cells):
            raise InputError(
                f"Line {number} of {source} does not give rejected years. Write them as 1985,1987."
            )
        for first in range(0, len(cells), 2):
            ends = [int(cell) for cell in cells[first : first + 2]]
            rejected |= (years >= min(ends)) & (years <= max(ends))
    return rejected


def _periods(section: Section, source: str) -> list[tuple[pd.Timestamp, pd.Timestamp]]:
    """The first and the last day of the period on each line."""
    if not section:
        return []
    if short := [number for number, cells in section.items() if len(cells) < 2]:
        raise InputError(f"Line {short[0]} of {source} needs a first and a last date. Add them.")
    first, last = (_dates({n: x[i] for n, x in section.items()}, source) for i in (-2, -1))
    return list(zip(first.normalize(), last.normalize(), strict=True))


def _peaks_facts(
    sections: dict[str, Section], dates: pd.DatetimeIndex, source: str, keep_flagged: bool
) -> Declared:
    """The threshold, and the time for which the peaks stand."""
    lost = pd.DatetimeIndex([])
    for name in ("pot gaps", "pot rejected")[: 1 if keep_flagged else 2]:
        for first, last in _periods(sections.get(name, {}), source):
            days = pd.date_range(first, last)
            # A day with a peak was observed, even in a gap.
            lost = lost.union(days.difference(dates.normalize()) if name == "pot gaps" else days)
    runs = np.split(lost.to_numpy(), np.flatnonzero(np.diff(lost) > _DAY) + 1) if len(lost) else []
    facts: Declared = {"outages": [f"{str(run[0])[:10]}/{str(run[-1])[:10]}" for run in runs]}
    for number, cells in sections.get("pot details", {}).items():
        if cells[0].lower() == "threshold" and re.fullmatch(r"\d*\.?\d+", cells[-1]):
            facts["trigger"] = float(cells[-1])
        elif cells[0].lower() == "record period":
            ((first, last),) = _periods({number: cells[1:]}, source)
            first, last = min(first, dates.min().normalize()), max(last, dates.max().normalize())
            # A record's clock starts at its first peak, so the days observed before that go last.
            unseen = int(((lost >= first) & (lost < dates.min())).sum())
            facts["days"] = (last - first) / _DAY + 1 - unseen
    return facts


def winfap_cells(path: Path, encoding: str | None, keep_flagged: bool, notes: list[str]) -> Cells:
    """The columns date, flow and stage and, for annual maxima, whether each was rejected."""
    sections = _sections(path, find_encoding(path, encoding, notes))
    annual = "am values" in sections
    if not (rows := sections.get("am values" if annual else "pot values")):
        raise empty_file(path.name)
    for number, cells in rows.items():
        if not 2 <= len(cells) <= 3:
            raise InputError(
                f"Line {number} of {path.name} is not a date, a flow and a stage. Correct it."
            )
    frame = pd.DataFrame([[*cells, None][:3] for cells in rows.values()], list(rows), dtype="str")
    dates = _dates({number: cells[0] for number, cells in rows.items()}, path.name)
    names, facts = ["date", "flow", "stage"], Declared(time=["date"], value="flow")
    if annual:
        details = [cells[-1] for cells in sections.get("am details", {}).values()]
        calendar = any(
            "calendar" in " ".join(x).lower() for x in sections.get("am details", {}).values()
        )
        month = next(filter(None, map(month_number, details)), 1 if calendar else 10)
        rejected = _rejected(dates, month, sections.get("am rejected", {}), path.name)
        frame[3], names = np.where(rejected, "yes", "no"), [*names, "rejected"]
        facts |= Declared(layout="NRFA annual maxima", year_start=month)
    else:
        facts |= Declared(layout="NRFA peaks over a threshold")
        facts |= _peaks_facts(sections, dates, path.name, keep_flagged)
    return Cells(frame, Layout(names, 0, None, 1), ",", declared=facts)
