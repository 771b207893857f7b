"""What publishers mean by their cells: codes for no reading, units, and which column is which.

A layout is known by its column names, so a file is still recognised after it has been saved again
from a spreadsheet.
"""

import re
from collections.abc import Callable, Hashable, Sequence

import numpy as np
import pandas as pd

from bayes_extremes.tables import _spelling
from bayes_extremes.tables._dates import iso_stamps
from bayes_extremes.tables._declared import Declared, declare, declared
from bayes_extremes.tables._layout import is_buoy_header
from bayes_extremes.tables._legend import (
    add_units,
    apply_legend,
    blank_codes,
    by_name,
    cell_numbers,
    cell_texts,
    name_columns,
    zero_traces,
)
from bayes_extremes.tables._noaa import NOAA_LAYOUTS
from bayes_extremes.tables._spelling import counted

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
    "HEIGHT": (9999, "m"),
    "GTIME GMN": (9999, None),
}
_USGS_UNITS = by_name(
    {
        "peak_va 00060 00061 72137": "ft3/s",
        "gage_ht 00062 00065 62614 62615 62619 62620 63160 72019 72279": "ft",
        "00045": "in",
        "00010 00020": "degC",
        "00035": "mph",
    }
)
_USGS_SERIES = re.compile(r"(?:\w+?_)?(\d{5})(_\d{5})?")
_USGS_NO_VALUE = "Ice Eqp Ssn Dis Bkw Rat Mnt Fld Pr Tst Zfl Dry *** --"
_DWD_UNITS = by_name(
    {
        "F FF FX FM FX_911 FF_10 FX_10 FMX_10 FNX_10 MX_FX JA_MX_FX": "m/s",
        "RSK RS R1 RWS_10 RS_01 RS_05 MO_RR MX_RS JA_RR JA_MX_RS WASH_6 WAAS_6": "mm",
        "SHK_TAG SH_TAG NSH_TAG": "cm",
        "TMK TXK TNK TGK TT_TU TT_10 MX_TX MX_TN JA_MX_TX JA_MX_TN": "degC",
    }
)
_METEO_FRANCE_UNITS = by_name(
    {
        "RR RR1 RRAB": "mm",
        "T TN TX TM TNAB TXAB": "degC",
        "FF FFM FXY FXI FXI2 FXI3S FXIAB FXYAB FXI3SAB": "m/s",
        "NEIGETOT NEIGETOTX NEIGETOT06 HNEIGEF": "cm",
    }
)


def plain_name(name: Hashable) -> str:
    """A name in lower case with underscores, as it was before a spreadsheet's user tidied it."""
    return "_".join(str(name).casefold().split())


def holds_codes(name: Hashable) -> bool:
    """Whether a column is one of qualifying codes, in which 2,5 is two codes and not a number."""
    return plain_name(name).endswith(("_cd", "_attributes"))


def _buoy(table: pd.DataFrame, names: list[str]) -> Declared | None:
    """The US National Data Buoy Center's files, archived or recent."""
    if not is_buoy_header(names):
        return None
    time = names[: 5 if names[4:5] == ["mm"] else 4]
    known = by_name(_BUOY_COLUMNS)
    codes: dict[str, Sequence[str | float]] = {
        name: ["MM", *known.get(name, ())[:1]] for name in names[len(time) :]
    }
    blank_codes(table, codes, "NDBC's codes")
    add_units(table, ((name, known[name][1]) for name in names if name in known))
    return {"layout": "NDBC buoy", "time": time}


def _usgs_peaks(table: pd.DataFrame, names: list[str]) -> Declared | None:
    """The US Geological Survey's annual peak flows, one for each year from 1 October."""
    if not {"peak_dt", "peak_va"} <= set(names):
        return None
    dates = cell_texts(table["peak_dt"])
    table["peak_dt"] = dates.str.replace(r"^(\d{4})$", r"\1-00-00", regex=True)
    add_units(table, ((name, _USGS_UNITS.get(name)) for name in names))
    return {
        "layout": "USGS annual peaks",
        "time": ["peak_dt"],
        "value": "peak_va",
        "year_start": 10,
    }


def _usgs_series(table: pd.DataFrame, names: list[str]) -> Declared | None:
    """The US Geological Survey's daily and instantaneous values."""
    time = next((name for name in names if name in ("datetime", "dateTime", "Date")), None)
    if time is None or not {"agency_cd", "site_no"} <= set(names):
        return None
    series = {name: match[1] for name in names if (match := _USGS_SERIES.fullmatch(name))}
    for name in (name for name, parameter in series.items() if parameter == "00060"):
        if (dry := table[name].isin(["Dry", "ZFl", "Zfl"])).any():
            table[name] = table[name].mask(dry, "0")
            table.attrs["notes"].append(f"Read {counted(int(dry.sum()), 'dry step')} as no flow.")
    blank_codes(table, dict.fromkeys(series, (*_USGS_NO_VALUE.split(), -999999)), "USGS's codes")
    add_units(table, ((name, _USGS_UNITS.get(parameter)) for name, parameter in series.items()))
    zones = table["tz_cd"].astype("str") if "tz_cd" in names else pd.Series(dtype="str")
    if (summer := zones.str.endswith("DT")).any():
        clock = table[time]
        stamps = clock.to_numpy() if clock.dtype.kind == "M" else iso_stamps(clock.astype("str"))
        if stamps is not None:
            table[time] = stamps - summer.to_numpy(dtype=int) * np.timedelta64(1, "h")
            table["tz_cd"] = table["tz_cd"].str.replace("DT", "ST")
            table.attrs["notes"].append("Put the times of daylight saving on standard time.")
    facts: Declared = {"layout": "USGS series", "time": [time]}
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
    time = [name for name in names if name in ("MESS_DATUM", "MESS_DATUM_BEGINN")]
    if "STATIONS_ID" not in names or not time:
        return None
    blank_codes(table, dict.fromkeys(names, (-999,)), "DWD's code")
    add_units(table, _DWD_UNITS.items())
    return {"layout": "DWD station data", "time": time[:1], "site": "STATIONS_ID"}


def _knmi_rain(table: pd.DataFrame, names: list[str]) -> Declared | None:
    """KNMI's rain gauges, whose depth of snow ends in three codes for patches and drifts."""
    if names != ["STN", "YYYYMMDD", "RD", "SX"]:
        return None
    zero_traces(table, "SX", 997)
    blank_codes(table, {"SX": (998, 999)}, "KNMI's codes for patchy and drifted snow")
    add_units(table, [("RD", "0.1 mm"), ("SX", "cm")])
    return {"layout": "KNMI rain gauge", "time": ["YYYYMMDD"], "site": "STN"}


def _meteo_france(table: pd.DataFrame, names: list[str]) -> Declared | None:
    """Météo-France's open climate data, which come with all the stations of a department."""
    time = [name for name in names if name.startswith("AAAAMM")]
    if "NUM_POSTE" not in names or not time:
        return None
    if "NOM_USUEL" in names:  # Other exports may be in tenths.
        add_units(table, _METEO_FRANCE_UNITS.items())
    return {"layout": "Météo-France climate data", "time": time[:1], "site": "NUM_POSTE"}


def _canadian_climate(table: pd.DataFrame, names: list[str]) -> Declared | None:
    """Environment Canada's hourly, daily and monthly climate data."""
    time = [name for name in names if name.startswith("Date/Time")]
    if (
        not time
        or not {"Year", "Month"} <= set(names)
        or not any(name.endswith(" Flag") for name in names)
    ):
        return None
    occasional = [name for name in names if name.startswith(("Spd of Max Gust", "Snow on Grnd"))]
    return {"layout": "Environment Canada climate data", "time": time[:1], "occasional": occasional}


def _canadian_rivers(table: pd.DataFrame, names: list[str]) -> Declared | None:
    """The Water Survey of Canada's daily flows and levels, which come in one column."""
    if names[:2] != ["ID", "PARAM"] or not {"Date", "Value"} <= set(names):
        return None
    table["unit"] = cell_texts(table["PARAM"]).map({"1": "m3/s", "2": "m"})
    return {"layout": "Water Survey of Canada", "time": ["Date"], "value": "Value", "site": "ID"}


def _australian_climate(table: pd.DataFrame, names: list[str]) -> Declared | None:
    """The Bureau of Meteorology's station files, in which each value is followed by its quality."""
    if names[1:2] != ["Station Number"] or not re.fullmatch("[a-z]{2}", names[0]):
        return None
    return {"layout": "Bureau of Meteorology station data", "site": "Station Number"}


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
    add_units(table, ((name, "m") for name in names[3:]))
    return {"layout": "BODC tide gauge", "time": names[1:3]}


def _river_archive(table: pd.DataFrame, names: list[str]) -> Declared | None:
    """The UK National River Flow Archive's files, whose sections have been read already."""
    if not declared(table).get("layout", "").startswith("NRFA"):
        return None
    blank_codes(
        table, dict.fromkeys(["flow", "stage"], (-9999, -999, -9.999)), "the archive's codes"
    )
    add_units(table, [("flow", "m3/s"), ("stage", "m")])
    return {}


_LAYOUTS: list[Callable[[pd.DataFrame, list[str]], Declared | None]] = [
    _buoy,
    _usgs_peaks,
    _usgs_series,
    _met_office,
    _dwd,
    _knmi_rain,
    _meteo_france,
    _canadian_climate,
    _canadian_rivers,
    _australian_climate,
    _tide_gauge,
    _river_archive,
    *NOAA_LAYOUTS,
]


def _by_preamble(table: pd.DataFrame, names: list[str], preamble: Sequence[str]) -> Declared:
    """The layouts that only the lines above the table give away."""
    if preamble and re.match(r'"?TOA5\b', preamble[0]):
        # Campbell's two-byte numbers have no NAN, and store their least value in its place.
        blank_codes(table, dict.fromkeys(names[2:], (-7999,)), "the logger's code")
        return {"layout": "Campbell TOA5"}
    marks = {line[:12] for line in preamble}
    if names == list("12345") and {"# FORMAT VER", "# NULL VALUE"} <= marks:
        name_columns(table, ["date", "time", "sea_level", "contributor_code", "sea_level_flag"])
        table["sea_level_flag"] = np.where(cell_numbers(table["sea_level_flag"]), "good", "bad")
        add_units(table, [("sea_level", "m")])
        return {"layout": "GESLA sea levels", "time": ["date", "time"], "value": "sea_level"}
    return {}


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
    else:
        if facts := _by_preamble(table, names, preamble):
            declare(table, **facts)
    apply_legend(table, preamble)
