"""Corrections that move a cycle to the one of equal damage at zero mean stress."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.processes.internal import Values, as_given, positive

CORRECTIONS = ("goodman", "walker", "swt")
_SWT_EXPONENT = 0.5


def goodman(stress: ArrayLike, mean: ArrayLike, ultimate: float) -> Values:
    """The range, or amplitude, that does the same damage at zero mean stress.

    A compressive mean is given no credit.

    Parameters
    ----------
    stress : array_like
        Ranges or amplitudes.
    mean : array_like
        The mean stress of each, in the same unit. Tension is positive.
    ultimate : float
        The ultimate strength, in that unit.

    Returns
    -------
    float or ndarray
        The equivalent stress, in the measure and unit given.

    Raises
    ------
    InputError
        Unless the ultimate strength is positive and above every mean.

    Examples
    --------
    >>> from bayes_extremes.fatigue import goodman
    >>> goodman(100, mean=250, ultimate=500)
    200.0
    """
    share = np.maximum(mean, 0.0) / positive(ultimate, "The ultimate strength")
    if np.any(share >= 1):
        raise InputError(
            f"A mean stress of {share.max() * ultimate:g} is not below the ultimate strength, "
            f"{ultimate:g}. Check their units."
        )
    return as_given(np.asarray(stress, dtype=float) / (1 - share))


@dataclass(frozen=True)
class MeanCorrection:
    """One of `CORRECTIONS`. Its constant is the ultimate strength, or else Walker's exponent."""

    name: str
    constant: float

    @classmethod
    def chosen(
        cls, name: str | None, ultimate: float | None, exponent: float | None
    ) -> "MeanCorrection | None":
        """The correction that these options ask for. A constant alone implies its correction."""
        if name is None:
            if ultimate is None and exponent is None:
                return None
            name = "walker" if ultimate is None else "goodman"
        if name not in CORRECTIONS:
            raise unknown_name("mean-stress correction", name, CORRECTIONS)
        constants = {
            "goodman": ("--ultimate", ultimate),
            "walker": ("--walker-exponent", exponent),
        }
        for owner, (flag, value) in constants.items():
            if owner == name and value is None:
                raise InputError(f"The {name} correction needs {flag}. Give it.")
            if owner != name and value is not None:
                raise InputError(f"{flag} has no meaning for the {name} correction. Leave it out.")
        if name == "goodman":
            return cls(name, positive(ultimate, "The ultimate strength"))
        if exponent is not None and not 0 < exponent <= 1:
            raise InputError(f"Walker's exponent is {exponent}. Give one above 0 and at most 1.")
        return cls(name, exponent or _SWT_EXPONENT)

    def ranges(self, ranges: Values, means: Values) -> Values:
        """The stress ranges that do the same damage at zero mean.

        Walker's is ``(2 peak) ** (1 - exponent) * range ** exponent``, and Smith, Watson and
        Topper's is that with an exponent of 0.5. By both, a cycle that stays in compression does
        no damage.
        """
        if self.name == "goodman":
            return goodman(ranges, means, self.constant)
        return np.maximum(ranges + 2 * means, 0.0) ** (1 - self.constant) * ranges**self.constant

    def __str__(self) -> str:
        return {
            "goodman": f"Goodman's line with an ultimate strength of {self.constant:g}",
            "walker": f"Walker's formula with an exponent of {self.constant:g}",
            "swt": "the formula of Smith, Watson and Topper",
        }[self.name]
