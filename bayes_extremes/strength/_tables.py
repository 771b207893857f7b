"""Predicted strengths as the terminal and the report show them, the design number first."""

from collections.abc import Sequence

from bayes_extremes.inference.internal import Digits, Table, by_decimals, labelled, number
from bayes_extremes.strength._codes import CHARACTERISTIC, CODES, DESIGN, CodeValues
from bayes_extremes.strength._data import StrengthData
from bayes_extremes.strength._fractiles import Fractile
from bayes_extremes.strength._prediction import StrengthPrediction

type Predictions = Sequence[StrengthPrediction]

_ESTIMATE = ["Estimated 5 % fractile", "Its 95 % interval"]


def strength_digits(shown: Predictions) -> Digits:
    """One style for these members' strengths, in every table and in the headline."""
    return by_decimals(prediction.characteristic() for prediction in shown)


def code_table(data: StrengthData, code: CodeValues, tested: StrengthPrediction) -> Table:
    """The code's values, beside the fit's for a member like the specimens."""
    if code.design is None:
        ours, how = tested.lower_bound(CHARACTERISTIC, 0.75), "bound at 75 % confidence"
    else:
        ours, how = tested.quantile(CHARACTERISTIC), "predictive"
    write = strength_digits([tested])
    characteristic = [write(code.characteristic), number(code.k_characteristic, 3), write(ours)]
    rows = [["Characteristic (5 %)", *characteristic]]
    if code.design is not None:
        design = write(code.design) if code.design > 0 else "none"
        ours = tested.quantile(DESIGN)
        rows.append(["Design (0.1 %)", design, number(code.k_design, 3), write(ours)])
    note = (
        f"Where the code governs, design with its column. It takes {code.specimens} "
        f"test{'s' * (code.specimens > 1)} as {code.distribution}"
    )
    note += f", with a known coefficient of variation of {code.known_cov}" * bool(code.known_cov)
    note += ". The characteristic value still needs its partial factor, and no conversion factor "
    note += "is applied."
    if code.at_advised_cov is not None:
        note += (
            " The code advises a coefficient of variation of at least 0.10 unless it is known; "
            f"with that the characteristic value is {write(code.at_advised_cov)}."
        )
    title = labelled(f"Strength by {CODES[code.name]}", data.strength_unit)
    return Table(title, ["Value", "By the code", "Its factor k", f"This fit, {how}"], rows, note)


def strength_table(data: StrengthData, title: str, shown: Predictions, *, leads: bool) -> Table:
    """Each member's predictive 5 % quantile. It ``leads`` unless a code gives its number."""
    first = "Design with: predictive 5 %" if leads else "Predictive 5 %"
    write = strength_digits(shown)
    rows = [
        [
            prediction.details.member.label,
            write(prediction.quantile(CHARACTERISTIC)),
            *write.cells(prediction.characteristic()),
            write(prediction.quantile(0.5)),
        ]
        for prediction in shown
    ]
    note = (
        "A member is weaker than the predictive value with probability 5 %, counting what the "
        "tests leave unknown. It is a characteristic value as EN 1990 defines one, and still needs "
        "its partial factor. The estimated fractile leaves that uncertainty out: it is not for "
        "design, but its interval shows whether more tests would pay."
    )
    if data.specimens.batch_labels and data.own_batch is None:
        note += " A member is from a new batch unless one is named."
    columns = [labelled("Member", data.size_unit), first, *_ESTIMATE, "Median"]
    return Table(labelled(title, data.strength_unit), columns, rows, note)


def fractile_table(data: StrengthData, shown: Predictions, fractiles: Sequence[Fractile]) -> Table:
    """The fractiles asked for, with their one-sided bounds if any has one."""
    bounded, rows = any(fractile.confidence for fractile in fractiles), []
    write = strength_digits(shown)
    for prediction in shown:
        for fractile in fractiles:
            share, confidence, bound = fractile.probability, fractile.confidence, ""
            if confidence:
                bound = write(prediction.lower_bound(share, confidence))
                bound += f" at {100 * confidence:g} %"
            head = [prediction.details.member.label, fractile.label, *[bound] * bounded]
            estimate = write.cells(prediction.characteristic(share))
            rows.append([*head, write(prediction.quantile(share)), *estimate])
    columns = [labelled("Member", data.size_unit), "Fractile", *["Lower bound"] * bounded]
    columns += ["Predictive", "Estimated", "Its 95 % interval"]
    note = "The fractile lies above its lower bound with the confidence shown. " * bounded
    note += "A basis value is that bound. " * any(fractile.basis for fractile in fractiles)
    note += "The estimate is not for design."
    return Table(labelled("Other fractiles", data.strength_unit), columns, rows, note)


def law_table(data: StrengthData, shown: Predictions) -> Table:
    """Each law's weight, and what it alone would predict."""
    write = strength_digits(shown)
    rows = [
        [
            prediction.details.member.label * (place == 0),
            form.name,
            f"{100 * form.weight:.0f} %",
            write(alone.quantile(CHARACTERISTIC)),
            *write.cells(alone.characteristic()),
        ]
        for prediction in shown
        for place, (form, alone) in enumerate(prediction.details.by_form)
    ]
    columns = [labelled("Member", data.size_unit), "Law", "Weight", "Predictive 5 %", *_ESTIMATE]
    note = (
        "The results above average over these laws. A weight says how well the law predicts "
        "specimens left out; with fewer than ten the weights are equal."
    )
    return Table(labelled("Each law alone", data.strength_unit), columns, rows, note)
