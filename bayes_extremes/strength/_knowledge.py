"""What is known before the tests: a scatter, a concrete grade, or the tests of an earlier fit."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from bayes_extremes.errors import InputError, unknown_name
from bayes_extremes.inference.internal import CodedWarning, number
from bayes_extremes.ops.internal import MARGINALS, Array
from bayes_extremes.strength._data import StrengthData
from bayes_extremes.strength._grades import GRADES
from bayes_extremes.strength._specimens import Specimens, check_enough

_LEAST_WITH_SIZES = 5
_LEAST_OF_ONE_SIZE = 3
_OTHER_UNIT = 3.0  # a ratio of mean strengths that no new batch of the same material shows


def _check_like(strength: Array, expected: float, whose: str) -> None:
    if not 1 / _OTHER_UNIT < (typical := float(np.median(strength))) / expected < _OTHER_UNIT:
        raise InputError(
            f"These strengths are near {number(typical)}, and those of {whose} near "
            f"{number(expected)}. Convert them to that unit, or fit them alone."
        )


def check_knowledge(data: StrengthData, priors: Collection[str]) -> None:
    """Raise `InputError` unless the specimens and what is known beforehand make a fit possible."""
    scatter_prior = not {"sigma", "shape"}.isdisjoint(priors)
    if data.sized and (data.cov is not None or data.grade is not None):
        raise InputError("cov and grade describe specimens of one size. Leave out the length.")
    if data.cov is not None:
        if not 0 < data.cov < 1:
            raise InputError(f"cov is {data.cov}, but must lie between 0 and 1. Write 10 % as 0.1.")
        if data.grade is not None or scatter_prior:
            raise InputError("cov fixes the scatter, so a grade or prior cannot set it. Keep one.")
    if data.grade is not None:
        if data.grade not in GRADES:
            raise unknown_name("grade", data.grade, GRADES)
        if data.form != MARGINALS["lognormal"]:
            raise InputError("A grade's prior is lognormal. Leave out the law and the marginal.")
        _check_like(
            data.specimens.strength, np.exp(GRADES[data.grade].mean), f"{data.grade} in MPa"
        )
    if data.sized:
        remedy = "Add test results or, for specimens of one size, leave out the length."
        check_enough(data.specimens, _LEAST_WITH_SIZES, remedy)
    elif data.cov or data.grade or scatter_prior:
        check_enough(data.specimens, 1, "Add test results.", scatter_known=True)
    else:
        remedy = "Add test results, or give a known cov, a concrete grade or an earlier fit."
        check_enough(data.specimens, _LEAST_OF_ONE_SIZE, remedy)


def after_earlier(data: StrengthData, earlier: StrengthData) -> StrengthData:
    """The earlier tests with these as one more batch, which predictions are then for.

    Fitting both is the same as taking the earlier posterior for a prior, under every law.
    """
    new, old = data.specimens, earlier.specimens
    if (data.sized, new.has_width) != (earlier.sized, old.has_width):
        had = "length and width" if old.has_width else "length" if earlier.sized else "no size"
        raise InputError(f"The earlier fit was given {had}. Describe these specimens likewise.")
    if (data.flaws, new.has_depth) != (earlier.flaws, old.has_depth):
        raise InputError("The earlier fit has other flaws, or differs in having a depth. Match it.")
    if new.count is not None or old.count is not None:
        raise InputError("Group means cannot be joined to another fit. Give the single results.")
    if new.batch_labels:
        raise InputError("An earlier fit is the prior for one new batch. Fit them one by one.")
    for ours, theirs in [
        (data.strength_unit, earlier.strength_unit),
        (data.size_unit, earlier.size_unit),
    ]:
        if ours and theirs and ours.lower() != theirs.lower():
            raise InputError(f"These tests are in {ours}, the earlier in {theirs}. Convert these.")
    _check_like(new.strength, float(np.median(old.strength)), "the earlier fit")
    before = ["earlier"] * old.strength.size if old.batch is None else old.batch.tolist()
    label = "new" if new.batch is None else str(new.batch[0])
    while label.casefold() in {name.casefold() for name in before}:
        label += "+"
    if new.origin is not None or old.origin is not None:
        new, old = (replace(each, origin=each.origins) for each in (new, old))
    columns: dict[str, Any] = {
        name: np.concatenate([old.columns()[name], values])
        for name, values in new.columns().items()
        if name != "batch"
    }
    columns["batch"] = np.array(before + [label] * new.strength.size)
    return replace(
        data,
        specimens=Specimens(**columns),
        own_batch=label,
        whole_span=data.whole_span or earlier.whole_span,
        strength_unit=data.strength_unit or earlier.strength_unit,
        size_unit=data.size_unit or earlier.size_unit,
    )


def knowledge_warnings(data: StrengthData) -> list[CodedWarning]:
    """Warn if the tests contradict the grade, or scatter more than is said to be known."""
    logs = np.log(data.specimens.strength)
    if data.grade is not None:
        grade = GRADES[data.grade]
        allowed = 3 * grade.sd * np.sqrt(1 / grade.tests_of_mean + 1 / logs.size)
        if abs(logs.mean() - grade.mean) > allowed:
            message = (
                f"The tests are near {number(np.exp(logs.mean()), 3)} MPa, far from the "
                f"{np.exp(grade.mean):.0f} MPa expected of {data.grade}, and the answer is drawn "
                "towards that. Check the grade, or fit without it."
            )
            return [CodedWarning("prior-conflict", message)]
    if data.cov is not None and logs.size > 1 and not data.specimens.batch_labels:
        seen = logs.std(ddof=1)
        if seen > data.cov * (1 + 2.5 / np.sqrt(2 * (logs.size - 1))):
            message = (
                f"The tests have a coefficient of variation near {seen:.2g}, well above the "
                f"{data.cov:g} given as known, so the answer is too high. Fit without cov."
            )
            return [CodedWarning("prior-conflict", message)]
    return []
