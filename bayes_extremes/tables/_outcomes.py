"""Which specimens survived their test, in the words of test houses and of survival analysis."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayes_extremes.errors import InputError
from bayes_extremes.tables._columns import distinct_texts, find_column, folded, refuse_rows

_YES_NO = {
    **dict.fromkeys(["1", "true", "t", "yes", "y"], True),
    **dict.fromkeys(["0", "false", "f", "no", "n"], False),
}
_SURVIVED = "censored rightcensored runout survived survivor survival suspended unbroken intact"
_FAILED = "uncensored failure failed fail broke broken fracture fractured ruptured observed event"
_SURVIVED += " alive suspension censor censoring cens withdrawn"
_FAILED += " dead death died deceased break breakage rupture"
_OUTCOMES = dict.fromkeys(_SURVIVED.split(), True) | dict.fromkeys(_FAILED.split(), False)
# These are clear in a cell, but would mean nothing in a column's name.
_SHORT = dict.fromkeys(["s", "c", "ro", "r/o", "+", "right"], True) | {"exact": False}
_EITHER_WAY = {"status", "delta", "e", "d"}


def outcome_named(name: Hashable) -> bool | None:
    """Whether a column's name speaks of surviving (True), of breaking (False) or of neither."""
    text = folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name)))
    words = re.findall(r"[a-z]+", re.sub(r"run[\s_-]+out", "runout", text))
    said = {_OUTCOMES.get(word, _OUTCOMES.get(word.removesuffix("s"))) for word in words} - {None}
    if len(said) != 1:
        return None
    return said.pop() != bool({"no", "not", "non"} & set(words))


def flags(table: pd.DataFrame, name: Hashable) -> NDArray[np.bool_]:
    """Read a column that says which specimens survived their test (are censored).

    Parameters
    ----------
    table : pandas.DataFrame
        The table, usually from `read_table`.
    name : str or int
        The column, as `find_column` takes it. ``"status=0"`` names the column and the one label
        in it that means survived.

    Returns
    -------
    numpy.ndarray
        True where the cell is 1, yes, survived, runout or the like.

    Raises
    ------
    InputError
        If a cell is unclear, or if the column has a name such as "failed", under which 1 would
        mean the opposite, or "status", under which it could mean either.
    """
    if isinstance(name, str) and "=" in name and name not in table.columns:
        return _labelled_as(table, *map(str.strip, name.rsplit("=", 1)))
    name = find_column(table, name)
    codes, texts = distinct_texts(table, name)
    words = [re.sub(r"(?<=[a-z])[\s_-]+", "", text.casefold()) for text in texts]
    meanings = [_survived(word) for word in words]

    def refuse(marked: list[bool], problem: str) -> None:
        refuse_rows(table, name, np.array(marked, dtype=bool)[codes], problem)

    refuse(
        [word.startswith(("left", "interval")) for word in words],
        "{} is a kind of censoring that is not modelled. Only a test that ended before the "
        "specimen broke is, which is right censoring. Correct or remove the row.",
    )
    column = str(name).replace("{", "{{").replace("}", "}}")
    refuse(
        [meaning is None for meaning in meanings],
        "{} does not say whether the specimen survived. Write 1, yes or survived if it did, "
        f"and 0, no or failed if it broke; or name the survivors' label, as in '{column}=LABEL'.",
    )
    # Beside S for suspended, F is for failed and not for false.
    unworded = [word in _YES_NO and (word != "f" or "t" in words) for word in words]
    zero = next(
        (text for text, word in zip(texts, words, strict=True) if _YES_NO.get(word) is False), "0"
    )
    if outcome_named(name) is False:
        refuse(
            unworded,
            "{} would be read the wrong way round, because 1 and yes mean that the specimen "
            f"survived. Give '{column}={zero}' to say that {zero} marks the survivors.",
        )
    if folded(name) in _EITHER_WAY:
        refuse(
            unworded,
            "{} could mean either, because survival analysis writes 1 for a failure. Name the "
            f"survivors' label, as in '{column}={zero}'.",
        )
    return np.array(meanings, dtype=bool)[codes]


def _survived(word: str) -> bool | None:
    """What one cell says, such as "runout" or "nofailure"; None if that is not clear."""
    meanings = _YES_NO | _OUTCOMES | _SHORT | {"eventobserved": False, "eventoccurred": False}
    if word in meanings:
        return meanings[word]
    denied = re.fullmatch("(?:didnot|not|non|no)(.+)", word)
    return not _OUTCOMES[denied[1]] if denied and denied[1] in _OUTCOMES else None


def _labelled_as(table: pd.DataFrame, name: str, label: str) -> NDArray[np.bool_]:
    """Which rows hold the survivors' label. The others must all hold one other label."""
    codes, texts = distinct_texts(table, find_column(table, name))
    if len({folded(text) for text in texts} - {folded(label)}) > 1:
        raise InputError(
            f"Column {name!r} holds {', '.join(texts[:8])}. It must hold {label} for the specimens "
            "that survived, and one other label for those that broke."
        )
    return np.array([folded(text) == folded(label) for text in texts], dtype=bool)[codes]
