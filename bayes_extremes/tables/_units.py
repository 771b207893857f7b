"""Units written in column names or in a row of their own."""

import re
import unicodedata
from collections.abc import Hashable

import pandas as pd

_SYMBOLS = """
    Pa hPa kPa MPa GPa psi ksi psf ksf bar mbar N kN MN lb lbs lbf kip kips kgf Nm kNm Nmm
    nm um µm mm cm m km in inch inches ft feet mm2 cm2 m2 in2 ft2 mm3 m3 g kg t tonne tonnes tons
    ms s sec seconds min minutes h hr hours days yr years Hz kHz rpm rad deg degC degF °C °F
    mph kph kmh knots microstrain µε cycles kilocycles megacycles percent pct % mV kW
    N/mm2 N/mm² N/m2 kN/m2 kN/m² kN/m N/mm kg/m3 km/h m/s m/s2 m/s² ft/s m3/s rad/s um/m µm/m mm/m
    cfs cumecs ft3/s m³/s
"""
_UNITS = {symbol.casefold(): symbol for symbol in _SYMBOLS.split()}
# As lower-case suffixes these are mostly something else: strength_min, sample_n, load_t.
_NOT_SUFFIXES = {"min", "n", "mn", "t", "g", "H", "S", "M", "T", "G", "Min", "MIN"}
_BRACKETED = re.compile(r"(.*?)[\s_]*(?:\[([^\[\]]*)\]|\(([^()]*)\))")
# These stand in a row of units, but are too like words to be taken from the end of a name.
_IN_ROWS = {"mo", "dy", "degt", "nmi", "kts", "kt", "degrees", "metres", "meters", "mb", "day"}
_SPELLED = {
    "cubic feet per second": "ft3/s",
    "cubic meters per second": "m3/s",
    "cubic metres per second": "m3/s",
    "meters per second": "m/s",
    "metres per second": "m/s",
    "degrees celsius": "degC",
    "graden celsius": "degC",
    "degree c": "degC",
    "degrees c": "degC",
    "deg c": "degC",
    "millimetres": "mm",
    "millimeters": "mm",
    "meters/second": "m/s",
    "mps": "m/s",
    "cumec": "m3/s",
    "m3s": "m3/s",
}
# Symbols that are a unit only after the name of a temperature, or of a speed.
_BY_QUANTITY = {
    r"(^|[\W_])(temp(erature)?|t_?(min|max|avg|mean|air|2m)|tas(min|max)?|dew_?point)([\W_]|$)": {
        "c": "degC",
        "f": "degF",
        "k": "K",
    },
    r"^(?!.*(load|force|drag|thrust|time|duration))"
    r"(.*((?<!au)gust|wind(?!ow)|speed|spd|velocity)|ws$)": {
        "ms": "m/s",
        "kn": "knots",
        "kt": "knots",
        "kts": "knots",
    },
}
# A unit may be followed by the datum of a level, or by what was taken of each interval.
_DATUM = r"navd_?(?:88)?|ngvd_?(?:29)?|igld_?(?:85)?|mllw|mhhw|a?msl|asl|a?od|odn|ahd|nap|nhn"
_THEN_QUALIFIED = re.compile(rf"(.+?)([\s_]+(?:(?:above[\s_])?({_DATUM})|max|avg|mean|peak))", re.I)
VALUE_NAMES = ("value", "data_value", "original", "calculated")  # which name no quantity
_UNIT_COLUMNS = ("unit", "units", "unit_of_measure")
_NO_UNIT = {"", "-", "–", "—", "1"}
_POWER = re.compile(r"(?<![\d.])(?:10 ?(?:\^|\*\*) ?|10?e|(?<=[x×*(\[ ])e)[({]?[-−+]?0?(\d)(?!\d)")
_WRITTEN_OUT = re.compile(
    r"(?:[x×*/(\[]|\bin) ?1(?:00+|(?:[ ,.']000)+)(?!\d)|\b1,?000 ?(?:s\b|cyc)|'000"
)
_MULTIPLES = {
    1e3: r"kilo[ -]?cyc|(\b|life)k[ -]?cyc|thousand|[(\[]k[)\]]",
    1e6: r"mega[ -]?cyc|(\b|life)mcyc|million|\bmio\b|[(\[]m[)\]]",
}


def is_unit(text: str) -> bool:
    """Whether a cell could stand in a units row: a known unit, or anything in brackets."""
    match = _BRACKETED.fullmatch(text)
    symbol = text.lstrip("#").casefold()
    return symbol in _UNITS or symbol in _IN_ROWS or bool(match and not match[1])


def bare_unit(text: str) -> str | None:
    """A unit without its brackets; None for a dash."""
    match = _BRACKETED.fullmatch(text)
    text = (match[2] or match[3] or "").strip() if match and not match[1] else text.lstrip("#")
    return None if text in _NO_UNIT else _usual_case(text)


def cf_unit(text: str) -> str | None:
    """A unit as netCDF files write it, in its usual form: "m s-1" is m/s. None for none."""
    text = text.strip()
    if text in _NO_UNIT or " since " in text.lower():
        return None
    plain = re.sub(r"\*\*|\^", "", text)
    if ratio := re.fullmatch(r"(\w+)[ .](\w+)-([12])", plain):
        return f"{ratio[1]}/{ratio[2]}{ratio[3].strip('1')}"
    return plain


def unit_in_sentence(text: str) -> str | None:
    """The unit in a column's description, with any factor: "Gust (in 0.1 m/s)" gives 0.1 m/s."""
    for factor, words in re.findall(r"(?=\bin (0\.0*1 |)([^;:()]+))", text):
        spelled = (unit for name, unit in _SPELLED.items() if words.casefold().startswith(name))
        symbol = words.split()[0].rstrip(".,") if words.split() else ""
        if unit := next(spelled, symbol.casefold() in _UNITS and _usual_case(symbol)):
            return factor + unit
    closing = re.search(r"\(([^()]+)\)\s*$", text)
    return known_unit(closing[1]) if closing else None


def known_unit(text: str) -> str | None:
    """The usual form of a unit that is known; None for any other text."""
    if text.casefold() in _UNITS:
        return _usual_case(text)
    return (_SPELLED | {"kt": "knots"}).get(text.casefold())


def _usual_case(unit: str) -> str:
    """Mend Mpa and KN, but never turn milli into mega (mN) or Nm into nm."""
    if unit in _UNITS.values() or unit.casefold() in {"mn", "nm", "mv", "ms"} or len(unit) == 1:
        return unit
    return unit if unit == "mPa" else _UNITS.get(unit.casefold(), unit)


def split_unit(column_name: Hashable, table: pd.DataFrame | None = None) -> tuple[str, str | None]:
    """Split a column's name into its quantity and its unit.

    Anything in square brackets is a unit. A suffix, or text in round brackets, is one only if it
    is a known unit or a ratio.

    Parameters
    ----------
    column_name : str
        The name, such as "rupture_psi" or "Load [kN]".
    table : pandas.DataFrame, optional
        The column's table. If its file had a row of units, that row takes precedence.

    Returns
    -------
    quantity : str
        The name without its unit.
    unit : str or None
        The unit, if there is one.

    Examples
    --------
    >>> import bayes_extremes as bx
    >>> bx.tables.split_unit("rupture_psi")
    ('rupture', 'psi')
    """
    name = str(column_name).strip()
    quantity, unit = _split(name)
    from_row = table.attrs.get("units", {}).get(name) if table is not None else None
    return quantity, from_row or unit or (None if table is None else _from_column(name, table))


def unit_column(name: Hashable, table: pd.DataFrame) -> Hashable | None:
    """The column that gives the unit of each row of a column named just "value"."""
    if str(name).casefold() not in VALUE_NAMES:
        return None
    columns = [column for column in table.columns if str(column).casefold() in _UNIT_COLUMNS]
    return columns[0] if len(columns) == 1 else None


def _from_column(name: str, table: pd.DataFrame) -> str | None:
    if (column := unit_column(name, table)) is None:
        return None
    units = table[column].unique()
    return cf_unit(units[0]) if len(units) == 1 and isinstance(units[0], str) else None


def count_multiplier(column_name: Hashable, table: pd.DataFrame) -> float:
    """What 1 stands for in a column of counts, by its name or its row of units.

    ``N [10^3]``, ``N/1000``, ``N x 10^-3`` and ``kilocycles`` all give 1,000. The sign of a power
    is ignored: authors write it either way, and nobody counts in thousandths.
    """
    header = f"{column_name} {split_unit(column_name, table)[1] or ''}"
    header = re.sub("⁻?([³⁴⁵⁶⁷⁸⁹])", lambda raised: f"^{int(unicodedata.digit(raised[1]))}", header)
    header = header.casefold().replace("_", " ")
    if power := _POWER.search(header):
        return 10.0 ** int(power[1])
    if written_out := _WRITTEN_OUT.search(header):
        return 10.0 ** written_out[0].count("0")
    return next((size for size, words in _MULTIPLES.items() if re.search(words, header)), 1.0)


def _for_quantity(quantity: str, symbol: str) -> str | None:
    """The unit that a symbol stands for after this name: C is one in tmin_C, but not in site_C."""
    fitting = (units for name, units in _BY_QUANTITY.items() if re.search(name, quantity, re.I))
    return next(fitting, {}).get(symbol.casefold()) if symbol not in ("kN", "KN") else None


def _split(name: str) -> tuple[str, str | None]:
    if (match := _BRACKETED.fullmatch(name)) and match[1]:
        inside = (match[2] or match[3] or "").strip()
        if match[2] is None and ":" in inside:  # a logger's serial numbers, after the unit
            return name, _split(match[1])[1]
        if unit := _for_quantity(match[1], inside) or _SPELLED.get(inside.casefold()):
            return match[1], unit
        known = inside.casefold() in _UNITS and inside != "min"
        if match[2] is not None or known or inside in _NO_UNIT - {"1"} or set(inside) & set("/\\"):
            return match[1], bare_unit(inside)
        return name, None
    if match := _THEN_QUALIFIED.fullmatch(name):
        quantity, unit = _by_suffix(match[1])
        # H_s_max and change_in_mean have no unit.
        if unit and (unit in ("m", "cm", "mm", "ft") if match[3] else unit[1:] and unit != "in"):
            return quantity + match[2], unit
    return _by_suffix(name)


def _by_suffix(name: str) -> tuple[str, str | None]:
    for gap in re.finditer(r"(?<=\S)(?:\s+in\s+|[\s_,/]+)", name):  # Longest suffix first.
        quantity, suffix = name[: gap.start()], re.sub(r"_per_|_", "/", name[gap.end() :])
        if unit := _for_quantity(quantity, suffix) or _SPELLED.get(suffix.casefold()):
            return quantity, unit
        if suffix.casefold() in _UNITS and suffix not in _NOT_SUFFIXES:
            symbol = suffix == "N" and quantity.casefold() in {"cycles", "life"}
            if symbol or re.search(r"[\s_]per$", quantity):
                break
            return quantity, _usual_case(suffix)
    return name, None
