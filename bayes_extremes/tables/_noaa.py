"""The layouts of NOAA's weather stations and tide gauges. Its buoys are in `_publishers`."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from bayes_extremes.errors import InputError
from bayes_extremes.tables._declared import Declared
from bayes_extremes.tables._layout import Layout
from bayes_extremes.tables._legend import (
    add_units,
    blank_codes,
    by_name,
    cell_numbers,
    cell_texts,
    name_columns,
    zero_traces,
)
from bayes_extremes.tables._sources import Cells

_GHCN_COLUMNS = ["ID", "DATE", "ELEMENT", "DATA_VALUE", "M_FLAG", "Q_FLAG", "S_FLAG", "OBS_TIME"]
_GHCN_STATION = r"[A-Z]{2}[0-9A-Z_-]{9}"
_GHCN_MONTH = re.compile(rf"{_GHCN_STATION}\d{{6}}[A-Z0-9]{{4}}(?:[ -][ \d-]{{3}}\d.{{3}}){{18}}")
_GHCN_UNITS = by_name(
    {
        "PRCP MDPR WESD WESF EVAP": "0.1 mm",
        "SNOW SNWD": "mm",
        "TMAX TMIN TAVG TOBS": "0.1 degC",
        "AWND WSF1 WSF2 WSF5 WSFG WSFI WSFM": "0.1 m/s",
    }
)
_GSOD_COLUMNS = by_name(
    {
        "TEMP DEWP MAX MIN": ((9999.9,), "degF"),
        "SLP": ((9999.9,), "hPa"),
        "STP": ((9999.9,), None),  # The CSV files drop its thousands.
        "VISIB": ((999.9,), "miles"),
        "WDSP MXSPD GUST": ((999.9,), "knots"),
        "PRCP": ((99.99,), "in"),
        "SNDP": ((999.9,), "in"),
    }
)
# A group of the Integrated Surface Database, the place in it of a value that its quality follows,
# and that value's column, divisor and unit.
_ISD_VALUES = [
    ("WND", 0, "wind_direction", 1, "deg"),
    ("WND", 3, "wind_speed", 10, "m/s"),
    ("OC1", 0, "gust", 10, "m/s"),
    ("TMP", 0, "TMP", 10, "degC"),
    ("DEW", 0, "DEW", 10, "degC"),
    ("SLP", 0, "SLP", 10, "hPa"),
]
_ISD_QUALITY = {"2": "suspect", "6": "suspect", "3": "erroneous", "7": "erroneous"}
_ISD_LITE = {
    **dict.fromkeys(["year", "month", "day", "hour"]),
    **dict.fromkeys(["temperature", "dew_point"], "0.1 degC"),
    "pressure": "0.1 hPa",
    "wind_direction": "deg",
    "wind_speed": "0.1 m/s",
    "sky_cover": None,
    **dict.fromkeys(["rain_1h", "rain_6h"], "0.1 mm"),
}


def is_ghcn_months(head: bytes) -> bool:
    """Whether a file that begins with these bytes is one of GHCN's .dly files."""
    return bool(_GHCN_MONTH.match(head.decode("ascii", errors="replace")))


def ghcn_month_cells(path: Path) -> Cells:
    """A .dly file has a line for each month of each element. Give a row for each day instead."""
    rows, lines = [], []
    for number, line in enumerate(path.read_text("ascii", "replace").splitlines(), start=1):
        if line.strip() and (len(line) < 266 or not _GHCN_MONTH.match(line)):
            raise InputError(
                f"Line {number} of {path.name} is not a month of GHCN's values. Download it again."
            )
        for day, start in enumerate(range(21, len(line), 8), start=1):
            if (value := line[start : start + 5].strip()) not in ("-9999", ""):
                date = f"{line[11:15]}-{line[15:17]}-{day:02}"
                rows.append([line[:11], date, line[17:21], value, line[start + 6 : start + 7]])
                lines.append(number)
    names = [*_GHCN_COLUMNS[:4], "Q_FLAG"]
    frame = pd.DataFrame(rows, lines, range(len(names)), dtype="str")
    return Cells(frame, Layout(names, 0, None, 1), ",")


def _ghcn_elements(table: pd.DataFrame, names: list[str]) -> Declared | None:
    """GHCN's daily files with a row for each element on each day, with or without a header."""
    if names[:4] == ["1", "2", "3", "4"] and all(x.isdecimal() and int(x) < 9 for x in names):
        first = ",".join(cell_texts(table.iloc[0, :3]).fillna(""))
        if re.fullmatch(rf"{_GHCN_STATION},\d{{8}},[A-Z][A-Z0-9]{{3}}", first):
            name_columns(table, _GHCN_COLUMNS)
    if list(table.columns[:4]) != _GHCN_COLUMNS[:4]:
        return None
    blank_codes(table, {"DATA_VALUE": (-9999,)}, "GHCN's code")
    table["unit"] = table["ELEMENT"].map(_GHCN_UNITS)
    return {"layout": "GHCN daily", "time": ["DATE"], "value": "DATA_VALUE", "site": "ID"}


def _ghcn_columns(table: pd.DataFrame, names: list[str]) -> Declared | None:
    """GHCN's daily files with a column for each element."""
    elements = [name for name in names if name in _GHCN_UNITS]
    if not elements or not {"STATION", "DATE"} <= set(names):
        return None
    blank_codes(table, dict.fromkeys(elements, (-9999,)), "GHCN's code")
    # An order is in the units that its buyer chose. The archive's own files are in whole tenths.
    archived = names[:6] == ["STATION", "DATE", "LATITUDE", "LONGITUDE", "ELEVATION", "NAME"]
    if archived and not any((cell_numbers(table[name]) % 1 > 0).any() for name in elements):
        add_units(table, _GHCN_UNITS.items())
    return {"layout": "GHCN daily", "time": ["DATE"], "site": "STATION"}


def _summary_of_the_day(table: pd.DataFrame, names: list[str]) -> Declared | None:
    """The Global Surface Summary of the Day, as CSV or as the older .op files."""
    time = next((name for name in names if name in ("DATE", "YEARMODA")), None)
    if time is None or not {"MXSPD", "GUST", "FRSHTT"} <= set(names):
        return None
    if "PRCP" in names and "PRCP_ATTRIBUTES" not in names:
        cells = cell_texts(table["PRCP"])
        table["PRCP_ATTRIBUTES"] = cells.str.extract("([A-I])$")[0]
        table["PRCP"] = cells.str.rstrip("ABCDEFGHI")
    blank_codes(table, {name: fact[0] for name, fact in _GSOD_COLUMNS.items()}, "GSOD's codes")
    add_units(table, ((name, fact[1]) for name, fact in _GSOD_COLUMNS.items()))
    return {"layout": "GSOD", "time": [time], "site": names[0], "occasional": ["GUST", "SNDP"]}


def _integrated_surface(table: pd.DataFrame, names: list[str]) -> Declared | None:
    """The Integrated Surface Database's CSV files, where "+0123,1" is 12.3 with quality 1."""
    if not {"STATION", "DATE", "REPORT_TYPE", "QUALITY_CONTROL"} <= set(names):
        return None
    groups = {
        name: table[name].astype("str")
        for name in names
        if re.fullmatch(r"[A-Z]{2}[A-Z\d]", name) and table[name].dtype.kind == "O"
    }
    for name, cells in groups.items():  # A comma would pass for a decimal mark.
        table[name] = cells.str.replace(",", "/")
    for group, place, name, divisor, unit in _ISD_VALUES:
        if group in groups:
            parts = groups[group].str.extract(rf"^(?:[^,]*,){{{place}}}([+-]?\d+),(\w)")
            values = parts[0].mask(parts[0].str.fullmatch(r"\+?9+", na=False))
            table[name] = values.astype(float) / divisor
            table[f"{name}_flag"] = parts[1].map(_ISD_QUALITY)
            add_units(table, [(name, unit)])
    table.attrs["notes"].append(
        "Took the wind, gust, temperatures and pressure out of their groups, in whole units and "
        "with runs of nines as missing. The other groups are left as labels."
    )
    return {"layout": "ISD hourly", "time": ["DATE"], "site": "STATION", "occasional": ["gust"]}


def _integrated_surface_lite(table: pd.DataFrame, names: list[str]) -> Declared | None:
    """ISD-Lite has no header. It is known by the ranges of its twelve whole numbers."""
    if names != [str(number) for number in range(1, 13)]:
        return None
    top = np.column_stack([cell_numbers(table[name].iloc[:1000]) for name in names])
    least = [1900, 1, 1, 0, -950, -999, 8500, 0, 0, 0, -1, -1]
    most = [2100, 12, 31, 23, 650, 400, 11000, 360, 900, 19, 9998, 9998]
    within = (top >= least) & (top <= most) & (top % 1 == 0)
    if not (top == -9999).any() or not (within | (top == -9999)).all():
        return None
    name_columns(table, list(_ISD_LITE))
    blank_codes(table, dict.fromkeys(_ISD_LITE, (-9999,)), "ISD's code")
    for name in ("rain_1h", "rain_6h"):
        zero_traces(table, name, -1)
    add_units(table, _ISD_LITE.items())
    return {"layout": "ISD-Lite", "time": list(_ISD_LITE)[:4]}


def _local_climate(table: pd.DataFrame, names: list[str]) -> Declared | None:
    """Local Climatological Data, where an s follows a suspect value."""
    measured = [name for name in names if re.match("(Hourly|Daily|Monthly)[A-Z]", name)]
    if not measured or not {"STATION", "DATE"} <= set(names):
        return None
    for name in (name for name in measured if table[name].dtype.kind == "O"):
        cells = cell_texts(table[name])
        if (suspect := cells.str.fullmatch(r"(-?[\d.]+|T)s", na=False)).any():
            table[name] = cells.mask(suspect, cells.str[:-1])
            table[f"{name}_flag"] = suspect.map({True: "suspect"})
    blank_codes(table, dict.fromkeys(measured, ("*", "M")), "NOAA's codes")
    return {
        "layout": "Local Climatological Data",
        "time": ["DATE"],
        "site": "STATION",
        "occasional": ["HourlyWindGustSpeed"],
    }


def _water_levels(table: pd.DataFrame, names: list[str]) -> Declared | None:
    """The tide gauges of CO-OPS. A 1 under F, R or L says that a tolerance was exceeded."""
    if names[:1] == ["Date"] and names[-1].startswith("Verified ("):
        return {"layout": "CO-OPS water levels", "time": names[:2], "value": names[-1]}
    if names[:3] != ["Date Time", "Water Level", "Sigma"]:
        return None
    if checks := [cell_numbers(table[name]) == 1 for name in names if name in ("F", "R", "L")]:
        table["Water Level flag"] = np.where(np.any(checks, axis=0), "suspect", "good")
    return {"layout": "CO-OPS water levels", "time": names[:1], "value": "Water Level"}


NOAA_LAYOUTS = [
    _summary_of_the_day,
    _ghcn_elements,
    _ghcn_columns,
    _integrated_surface,
    _integrated_surface_lite,
    _local_climate,
    _water_levels,
]
