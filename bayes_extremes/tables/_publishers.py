"""What publishers mean by their cells: codes for no reading, units, and which column is which.

A layout is known by its column names, so a file is still recognised after it has been saved again
from a spreadsheet.
"""

import re
from collections.abc import Callable, Hashable, Iterable, Sequence

import numpy as np
import pandas as pd

from bayes_extremes.tables import _spelling
from bayes_extremes.tables._dates import iso_stamps
from bayes_extremes.tables._declared import Declared, declare, declared
from bayes_extremes.tables._layout import is_buoy_header
from bayes_extremes.tables._spelling import counted
from bayes_extremes.tables._units import unit_in_sentence

# NDBC fills a field with nines. 99 is a true direction, and 999 a true pressure.
_BUOY_COLUMNS = {
    "WD WDIR DIR MWD GDR": (999, "degT"),
    "WSPD SPD GST GSP": (99, "m/s"),
    "WVHT": (99, "m"),
    "DPD APD": (99, "s"),
    "BAR PRES": (9999, "hPa"),
    "ATMP WTMP DEWP": (999, "degC"),
    "VIS": (99, "nmi"),
    "TIDE": (99, "ft"),
    "GTIME GMN": (9999, None),
}
_USGS_UNITS = {"peak_va": "ft3/s", "gage_ht": "ft", "00060": "ft3/s", "00065": "ft", "00045": "in"}
_USGS_SERIES = re.compile(r"(?:\w+?_)?(\d{5})(_\d{5})?")
_USGS_NO_VALUE = "Ice Eqp Ssn Dis Bkw Rat Mnt Fld Pr Tst Zfl Dry *** --"
_STATED_CODE = re.compile(
    r"(?:missing|no[ _-]?data|fill[ _]?value|fehl(?:wert|kennung))[^\d\n]{0,120}?"
    r"(-9{2,}(?:\.\d+)?|9{4,}(?:\.\d+)?)(?!\d)",
    re.I,
)


def plain_name(name: Hashable) -> str:
    """A name in lower case with underscores, as it was before a spreadsheet's user tidied it."""
    return "_".join(str(name).casefold().split())


def holds_codes(name: Hashable) -> bool:
    """Whether a column is one of qualifying codes, in which 2,5 is two codes and not a number."""
    return plain_name(name).endswith(("_cd", "_attributes"))


def _blank(table: pd.DataFrame, codes: dict[Hashable, Sequence[str | float]], whose: str) -> None:
    """Empty the cells that hold each column's codes, and note how many they were."""
    total, seen = 0, []
    for name, own in codes.items():
        column = table[name]
        floats = column.dtype.kind == "f"
        if not floats and column.dtype.kind != "O":
            continue
        values = column.to_numpy() if floats else _either_mark(column)
        for code in own:
            coded = column.isin([code]).to_numpy() if isinstance(code, str) else values == code
            if coded.any():
                table[name] = table[name].mask(coded)
                total += int(coded.sum())
                seen.append(code if isinstance(code, str) else f"{code:g}")
    if total:
        listed = ", ".join(dict.fromkeys(seen))
        table.attrs["notes"].append(
            f"Read {counted(total, 'cell')} as missing, by {whose}: {listed}."
        )


def _either_mark(column: pd.Series) -> np.ndarray:
    """The numbers of a column of text, whose decimal mark has not been settled yet."""
    mark = _spelling.proven_mark(_spelling.number_texts(column)) or "."
    return _spelling.parse_column(column, mark)[0]


def _add_units(table: pd.DataFrame, units: Iterable[tuple[Hashable, str | None]]) -> None:
    table.attrs["units"] = {name: unit for name, unit in units if unit} | table.attrs["units"]


def _buoy(table: pd.DataFrame, names: list[str]) -> Declared | None:
    """The US National Data Buoy Center's files, archived or recent."""
    if not is_buoy_header(names):
        return None
    time = names[: 5 if names[4:5] == ["mm"] else 4]
    known = {name: fact for group, fact in _BUOY_COLUMNS.items() for name in group.split()}
    codes: dict[Hashable, Sequence[str | float]] = {
        name: ["MM", *known.get(name, ())[:1]] for name in names[len(time) :]
    }
    _blank(table, codes, "NDBC's codes")
    _add_units(table, ((name, known[name][1]) for name in names if name in known))
    return {"layout": "NDBC buoy", "time": time}


def _usgs_peaks(table: pd.DataFrame, names: list[str]) -> Declared | None:
    """The US Geological Survey's annual peak flows, one for each year from 1 October."""
    if not {"peak_dt", "peak_va"} <= set(names):
        return None
    dates = table["peak_dt"].map(_spelling.cell_text, na_action="ignore").astype("str")
    table["peak_dt"] = dates.str.replace(r"^(\d{4})$", r"\1-00-00", regex=True)
    _add_units(table, ((name, _USGS_UNITS.get(name)) for name in names))
    return {
        "layout": "USGS annual peaks",
        "time": ["peak_dt"],
        "value": "peak_va",
        "year_start": 10,
    }


def _usgs_series(table: pd.DataFrame, names: list[str]) -> Declared | None:
    """The US Geological Survey's daily and instantaneous values."""
    if not {"agency_cd", "site_no", "datetime"} <= set(names):
        return None
    series = {name: match[1] for name in names if (match := _USGS_SERIES.fullmatch(name))}
    for name in (name for name, parameter in series.items() if parameter == "00060"):
        if (dry := table[name].isin(["Dry", "ZFl", "Zfl"])).any():
            table[name] = table[name].mask(dry, "0")
            table.attrs["notes"].append(f"Read {counted(int(dry.sum()), 'dry step')} as no flow.")
    _blank(table, dict.fromkeys(series, (*_USGS_NO_VALUE.split(), -999999)), "USGS's codes")
    _add_units(table, ((name, _USGS_UNITS.get(parameter)) for name, parameter in series.items()))
    if "tz_cd" in names and (summer := table["tz_cd"].astype("str").str.endswith("DT")).any():
        clock = table["datetime"]
        stamps = clock.to_numpy() if clock.dtype.kind == "M" else iso_stamps(clock.astype("str"))
        if stamps is not None:
            table["datetime"] = stamps - summer.to_numpy(dtype=int) * np.timedelta64(1, "h")
            table["tz_cd"] = table["tz_cd"].str.replace("DT", "ST")
            table.attrs["notes"].append("Put the times of daylight saving on standard time.")
    facts: Declared = {"layout": "USGS series", "time": ["datetime"]}
    flows = [name for name, parameter in series.items() if parameter == "00060"]
    return facts | {"value": flows[0]} if len(flows) == len(series) == 1 else facts


def _met_office(table: pd.DataFrame, names: list[str]) -> Declared | None:
    """The UK Met Office's monthly station data."""
    if names[:2] != ["yyyy", "mm"] or len(names) < 3 or names[2].lower() in ("dd", "day"):
        return None
    marked = 0
    for name in names[2:]:
        table[name], count = _spelling.without_marks(table[name])
        marked += count
    if marked:
        table.attrs["notes"].append(
            f"Kept {counted(marked, 'value')} with a mark after them, such as the * of an estimate."
        )
    return {"layout": "Met Office monthly data", "time": names[:2]}


def _dwd(table: pd.DataFrame, names: list[str]) -> Declared | None:
    """The station files of the Deutscher Wetterdienst."""
    if not {"STATIONS_ID", "MESS_DATUM"} <= set(names):
        return None
    _blank(table, dict.fromkeys(names, (-999,)), "DWD's code")
    _add_units(table, [("FX", "m/s"), ("FM", "m/s"), ("RSK", "mm"), ("SHK_TAG", "cm")])
    return {"layout": "DWD station data", "time": ["MESS_DATUM"]}


def _tide_gauge(table: pd.DataFrame, names: list[str]) -> Declared | None:
    """The British Oceanographic Data Centre's sea levels, with a letter after doubtful values."""
    if names[:3] != ["Cycle", "Date", "Time"] or not str(table["Cycle"].iloc[0]).endswith(")"):
        return None
    for name in names[3:]:
        if table[name].dtype.kind == "O":
            cells = table[name].astype("str")
            letters = cells.str[-1]
            table[name] = cells.str.rstrip("MNT").mask(letters == "N")
            table[f"{name}_flag"] = letters.map({"M": "bad", "T": "estimated", "N": "missing"})
    _add_units(table, ((name, "m") for name in names[3:]))
    return {"layout": "BODC tide gauge", "time": names[1:3]}


def _river_archive(table: pd.DataFrame, names: list[str]) -> Declared | None:
    """The UK National River Flow Archive's files, whose sections have been read already."""
    if not declared(table).get("layout", "").startswith("NRFA"):
        return None
    _blank(table, dict.fromkeys(["flow", "stage"], (-9999, -999, -9.999)), "the archive's codes")
    _add_units(table, [("flow", "m3/s"), ("stage", "m")])
    return {}


_LAYOUTS: list[Callable[[pd.DataFrame, list[str]], Declared | None]] = [
    _buoy,
    _usgs_peaks,
    _usgs_series,
    _met_office,
    _dwd,
    _tide_gauge,
    _river_archive,
]


def apply_conventions(table: pd.DataFrame, preamble: Sequence[str]) -> None:
    """Apply, in place, what a known layout means and what the lines above the table state."""
    names = [str(name) for name in table.columns]
    plain = [plain_name(name) for name in names]
    if {"peak_dt", "peak_va"} <= set(plain) and len(set(plain)) == len(plain):
        table.columns = pd.Index(names := plain)
    for layout in _LAYOUTS:
        if (facts := layout(table, names)) is not None:
            declare(table, **facts)
            break
    stated = [float(code) for line in preamble for code in _STATED_CODE.findall(line)]
    if stated:
        codes = tuple(dict.fromkeys(stated))
        _blank(table, dict.fromkeys(names, codes), "the code that the file states")
    # A legend has a line for each column, such as "FXX = Maximum wind gust (in 0.1 m/s)".
    entries = (re.match(r"[#\s]*(?:\d+-\d+\s+)?(\w+)\s*[:=\s](.*)", line) for line in preamble)
    legend = [(x[1], unit_in_sentence(x[2])) for x in entries if x and x[1] in names]
    _add_units(table, legend)
