"""From a load's own unit and mean to the stress range that an S-N curve expects."""

import math
import re
from dataclasses import dataclass

from bayes_extremes.errors import InputError
from bayes_extremes.fatigue._curve import CurveBasis
from bayes_extremes.fatigue._mean_stress import MeanCorrection
from bayes_extremes.inference.internal import CodedWarning
from bayes_extremes.processes.internal import Values, positive

_PSI = 6894.757293168e-6
_MEGAPASCALS = {
    "pa": 1e-6,
    "n/m2": 1e-6,
    "kpa": 1e-3,
    "kn/m2": 1e-3,
    "mpa": 1.0,
    "n/mm2": 1.0,
    "mn/m2": 1.0,
    "kn/cm2": 10.0,
    "gpa": 1e3,
    "kn/mm2": 1e3,
    "psi": _PSI,
    "ksi": 1e3 * _PSI,
}
_STRAINS = {
    **dict.fromkeys(["microstrain", "ustrain", "μstrain", "με", "μe", "ue", "μm/m", "um/m"], 1e-6),
    **dict.fromkeys(["mm/m", "millistrain"], 1e-3),
    **dict.fromkeys(["%", "percent", "pct"], 1e-2),
    **dict.fromkeys(["strain", "m/m", "mm/mm", "in/in"], 1.0),
}
_LEAST_MODULUS = 500.0  # MPa: a bare number below this was meant in GPa


def _key(unit: str | None) -> str:
    return re.sub(r"[\s^]", "", unit or "").replace("²", "2").casefold()


def unit_in_name(name: str) -> str | None:
    """The unit of a column such as ``strain_ue`` or ``MPa``, which `split_unit` does not see."""
    words = [word for word in re.split(r"[\s_()\[\]]+", name) if _key(word) != "strain"]
    return next((word for word in words if _key(word) in _STRAINS | _MEGAPASCALS), None)


def megapascals(unit: str | None) -> float | None:
    """The size of a unit of stress, or None if it is none that is known."""
    return _MEGAPASCALS.get(_key(unit))


def same_unit(first: str, second: str) -> bool:
    """Whether these are one unit, as MPa and N/mm² are."""
    return (megapascals(first) or _key(first)) == (megapascals(second) or _key(second))


def _modulus(given: float | str, unit: str | None) -> float:
    """Young's modulus in this unit of stress, or in MPa if there is none."""
    size = megapascals(unit) or 1.0
    parts = re.fullmatch(r"\s*(\d+\.?\d*(?:[eE][+-]?\d+)?)\s*(.*?)\s*", str(given))
    if not parts or (parts[2] and not megapascals(parts[2])):
        raise InputError(f"Cannot read the modulus {given!r}. Write it as 210GPa or 29000ksi.")
    modulus = positive(float(parts[1]), "The modulus")
    if written := megapascals(parts[2]):
        return modulus * written / size
    if modulus * size < _LEAST_MODULUS:
        raise InputError(
            f"A modulus of {modulus:g} {unit or 'MPa'} is too low for a structural material. "
            f"Write its unit, as in {modulus:g}GPa."
        )
    return modulus


@dataclass(frozen=True)
class Stress:
    """The stress is ``static + factor * load``, and ``correction`` moves it to zero mean."""

    factor: float
    correction: MeanCorrection | None = None
    static: float = 0.0
    warnings: tuple[CodedWarning, ...] = ()

    def ranges(self, ranges: Values, means: Values) -> Values:
        """The ranges with which to enter the curve, from the load's own ranges and means."""
        stresses = abs(self.factor) * ranges
        if self.correction is None:
            return stresses
        return self.correction.ranges(stresses, self.static + self.factor * means)


@dataclass(frozen=True)
class StressOptions:
    """The arguments of `fatigue_life` that turn a load into stress, for a curve of this basis."""

    basis: CurveBasis
    factor: float | None = None
    modulus: float | str | None = None
    scf: float = 1.0
    asked: MeanCorrection | None = None
    mean_stress: float | None = None

    def __post_init__(self) -> None:
        if self.factor is not None and self.modulus is not None:
            raise InputError("--factor and --modulus both turn the load into stress. Give one.")
        if self.asked and self.basis.correction not in (None, self.asked):
            raise InputError(
                f"The curve's tests were moved to zero mean by {self.basis.correction}, so the "
                "load must be too. Leave out the correction, or fit the curve again with this one."
            )
        if self.mean_stress is not None and not (
            self.correction and math.isfinite(self.mean_stress)
        ):
            raise InputError(
                "--mean-stress is a number that acts only through a mean-stress correction. Give "
                "--correction too, or leave it out."
            )

    @property
    def correction(self) -> MeanCorrection | None:
        """A curve that was moved to zero mean takes every load there by the same rule."""
        return self.basis.correction or self.asked

    def _conversion(self, unit: str | None) -> float | None:
        """The curve's units in one of the load's, if both are stresses or both are strains."""
        load, curve = _key(unit), _key(self.basis.unit)
        sizes = next((x for x in (_MEGAPASCALS, _STRAINS) if load in x and curve in x), None)
        return sizes[load] / sizes[curve] if sizes else None

    def _per_unit(self, unit: str | None) -> float:
        if self.factor is not None:
            return math.copysign(positive(abs(self.factor), "The size of the factor"), self.factor)
        strain, wanted = _STRAINS.get(_key(unit)), self.basis.unit
        if self.modulus is not None:
            if strain is None:
                raise InputError(
                    f"--modulus is for strains, but the record's unit is {unit or 'not known'}. "
                    "Give --unit microstrain or --unit strain, or leave the modulus out."
                )
            if wanted and not megapascals(wanted):
                raise InputError(
                    f"--modulus gives a stress, but the curve is in {wanted}. Drop it."
                )
            return strain * _modulus(self.modulus, wanted)
        if conversion := self._conversion(unit):
            return conversion
        if unit and wanted and _key(unit) != _key(wanted):
            remedy = f"--factor, in {wanted} per {unit}"
            remedy = "--modulus, such as 210GPa" if strain and megapascals(wanted) else remedy
            raise InputError(f"The load is in {unit} and the curve in {wanted}. Give {remedy}.")
        return 1.0

    def stress_unit(self, unit: str | None) -> str | None:
        """The unit in which a load of this ``unit`` enters the curve, if that is known."""
        if self.basis.unit or self.factor is not None:
            return self.basis.unit
        if self.modulus is None:
            return unit
        return "MPa" if str(self.modulus).rstrip()[-1:].isalpha() else None

    def for_load(self, unit: str | None, *, has_means: bool) -> Stress:
        """The rule for one load, with a warning for whatever it has to assume."""
        factor, conversion, warnings = self._per_unit(unit), self._conversion(unit), []
        if conversion not in (None, 1) and not 0.95 < abs(factor) / (conversion or 1) < 1.05:
            message = (
                f"The load is in {unit} and the curve in {self.basis.unit}, {conversion:.4g} to "
                f"one. The factor {factor:g} was taken to include that. If it does not, leave it "
                "out and give --scf."
            )
            warnings.append(CodedWarning("units", message))
        if _key(unit) in _STRAINS and (self.factor, self.modulus, self.basis.unit) == (None,) * 3:
            message = (
                f"The load is in {unit}, and the curve, which names no unit, was taken to be too. "
                "If it is a curve of stress, give --modulus."
            )
            warnings.append(CodedWarning("units", message))
        if self.basis.unit is None and self.factor is None and megapascals(unit) not in (None, 1):
            message = (
                f"The load is in {unit}, and the curve, which names no unit, was taken to be too. "
                "If it is in another, give the curve its unit, such as unit=MPa."
            )
            warnings.append(CodedWarning("units", message))
        if self.correction and not has_means and self.mean_stress is None:
            message = (
                "The curve holds at zero mean stress, and this load has no mean, so zero was "
                "taken. A tensile mean shortens the life: give it as --mean-stress."
            )
            warnings.append(CodedWarning("mean-stress", message))
        if self.correction and self.basis.design:
            message = (
                "A code's curve already allows for the tension left by welding, and takes the "
                "whole range. Leave out the mean-stress correction unless the code calls for it."
            )
            warnings.append(CodedWarning("mean-stress", message))
        factor *= positive(self.scf, "The stress concentration factor")
        return Stress(factor, self.correction, self.mean_stress or 0.0, tuple(warnings))
