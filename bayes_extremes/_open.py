"""Opening a saved fit of any kind."""

from os import PathLike
from typing import Any

import bayes_extremes as bx
from bayes_extremes.inference.internal import read_fit

_MODELS = {
    "strength": lambda: bx.StrengthModel,
    "loads": lambda: bx.LoadModel,
    "process": lambda: bx.ProcessModel,
    "sn": lambda: bx.SNModel,
}


def open_fit(path: str | PathLike[str]) -> Any:
    """Open what ``fit.save`` or ``--out`` wrote. Nothing in the file is executed."""
    return read_fit(path, _MODELS)
