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
}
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
    return None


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
    return quantity, from_row or unit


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


def _split(name: str) -> tuple[str, str | None]:
    if (match := _BRACKETED.fullmatch(name)) and match[1]:
        inside = (match[2] or match[3] or "").strip()
        known = inside.casefold() in _UNITS and inside != "min"
        if match[2] is not None or known or inside in _NO_UNIT - {"1"} or set(inside) & set("/\\"):
            return match[1], bare_unit(inside)
        return name, None
    for gap in re.finditer(r"(?<=\S)(?:\s+in\s+|[\s_,/]+)", name):  # Longest suffix first.
        suffix = re.sub(r"_per_|_", "/", name[gap.end() :])
        if suffix.casefold() in _SPELLED:
            return name[: gap.start()], _SPELLED[suffix.casefold()]
        if suffix.casefold() in _UNITS and suffix not in _NOT_SUFFIXES:
            quantity = name[: gap.start()]
            symbol = suffix == "N" and quantity.casefold() in {"cycles", "life"}
            if symbol or re.search(r"[\s_]per$", quantity):
                break
            return quantity, _usual_case(suffix)
    return name, None
