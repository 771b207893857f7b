"""What a file says of itself, beyond its cells. It travels with the table, in ``attrs``."""

from typing import TypedDict, Unpack

import pandas as pd


class Declared(TypedDict, total=False):
    """Plain values only, so that a table can still be saved with its ``attrs``."""

    layout: str  # the publisher's format, in words
    time: list[str]  # the columns of times, from the largest unit down
    value: str  # the column that the file is about
    site: str  # the column that names each row's site
    flags: dict[str, str]  # for a column of values, the column of its quality flags
    occasional: list[str]  # columns that are blank when there was nothing to report
    keep_flagged: bool  # the user wants the flags ignored
    series: bool  # each row is one step of a series, however many are absent
    year_start: int  # each row is the maximum of a year that begins in this month
    trigger: float  # each row is an event above this level
    days: float  # those events stand for so many days from the first, outages included
    outages: list[str]  # START/END of each stretch that was not observed


def declared(table: pd.DataFrame) -> Declared:
    """What the table's file declared, less what concerns columns that it no longer has."""
    facts: Declared = table.attrs.get("declared", {}).copy()
    if not all(name in table.columns for name in facts.get("time", ())):
        del facts["time"]
    if facts.get("value") not in table.columns:
        facts.pop("value", None)
    if facts.get("site") not in table.columns:
        facts.pop("site", None)
    return facts


def declare(table: pd.DataFrame, **facts: Unpack[Declared]) -> None:
    """Add to what is declared of a table, in place."""
    table.attrs["declared"] = {**table.attrs.get("declared", {}), **facts}
