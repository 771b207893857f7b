"""Opening a saved fit of any kind."""

from os import PathLike
from typing import cast

from bayes_extremes._kinds import SAVED_MODELS, SavedFit
from bayes_extremes.inference.internal import read_fit


def open_fit(path: str | PathLike[str]) -> SavedFit:
    """Open a fit that ``fit.save`` or ``--out`` wrote. Nothing in the file is executed.

    Parameters
    ----------
    path : str or path-like
        The netCDF file, such as ``fit.nc``.

    Returns
    -------
    StrengthFit, LoadFit, EmpiricalLoadFit, NetworkFit, ProcessFit or SNFit
        The fit, with its model, data and draws. It answers new questions without sampling again.

    Raises
    ------
    InputError
        If the file is missing, damaged, or from a newer release.

    Examples
    --------
    >>> import bayes_extremes as bx
    >>> table = "bayes_extremes/data/carbon_fibres.csv"
    >>> model = bx.StrengthModel(table, strength="strength_GPa", length="gauge_length_mm")
    >>> model.fit(seed=1, progress=False).save("fibres.nc")
    >>> bx.open_fit("fibres.nc").seed
    1
    """
    return cast(SavedFit, read_fit(path, SAVED_MODELS))
