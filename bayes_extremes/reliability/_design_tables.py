"""A design point, as tables for people and as keys of ``summary.json``."""

from typing import Any

from bayes_extremes.inference.internal import Table, number
from bayes_extremes.reliability._design_point import DesignPoint


def design_summary(point: DesignPoint | None, *, factors: bool = False) -> dict[str, Any] | None:
    """One entry for each variable. Partial ``factors`` belong only to a point at the target."""
    if point is None:
        return None
    columns = {"design_value": point.values, "sensitivity_factor": point.sensitivity_factors}
    columns["characteristic_value"] = point.characteristic_values
    if factors:
        columns["partial_factor"] = point.partial_factors
    variables = [
        {"name": name} | {key: column[name] for key, column in columns.items()}
        for name in point.values
    ]
    return {"first_order_index": point.first_order_index, "variables": variables}


def design_table(point: DesignPoint, life: str, *, new: bool) -> Table:
    """``new`` says that the member assessed is new, as that of a design point always is."""
    rows = [
        [name, number(point.values[name], 3), f"{alpha:+z.2f}", f"{100 * alpha**2:.0f} %"]
        for name, alpha in point.sensitivity_factors.items()
    ]
    note = (
        "These are the likeliest values at a failure by overload, with each load as a stress. "
        f"They come from a first-order analysis, whose index is {point.first_order_index:.2f}."
    )
    note += " It takes no account of what this member has survived." * (not new)
    columns = ["Variable", "Design value", "Sensitivity factor", "Share of the variance"]
    return Table(f"Design point of a new member, for {life}", columns, rows, note)


def factor_table(point: DesignPoint, life: str, target: float, share_left: float) -> Table:
    """``share_left`` is the share of the resistance that degradation leaves."""
    characteristic, factors = point.characteristic_values, point.partial_factors
    rows = [
        [name, number(characteristic[name], 3), number(value, 3), f"{factors[name]:.2f}"]
        for name, value in point.values.items()
    ]
    note = "Multiply each load by its factor, and divide the resistance by its own"
    if "model uncertainty" in factors:
        note += " and by that of the model uncertainty"
    if (mean := characteristic.get("model uncertainty", 1)) != 1:
        note += f". Multiply it by the model uncertainty's mean, {number(mean, 3)}"
    if share_left != 1:
        note += f". Count {number(share_left, 3)} of it, for degradation"
    note += (
        ". A member that just passes has the target index. The factors hold for this mix of "
        "loads, and include the combination factors. The characteristic resistance is the 5 % "
        "quantile, and a variable load's is exceeded with 2 % a year unless it was given."
    )
    columns = ["Variable", "Characteristic value", "Design value", "Partial factor"]
    return Table(f"Partial factors for an index of {target:g} in {life}", columns, rows, note)
