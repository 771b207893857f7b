"""What an answer says of the members that are stress fields."""

from collections.abc import Sequence

from bayes_extremes.inference.internal import Table, by_figures, labelled, number
from bayes_extremes.strength._data import StrengthData
from bayes_extremes.strength._prediction import StrengthPrediction


def part_summary(prediction: StrengthPrediction) -> dict[str, object]:
    """The keys that a depth or a stress field adds to an entry of ``predictions``."""
    if (part := prediction.part) is None:
        return {"depth": prediction.depth} if prediction.depth else {}
    return {
        "length": None,
        "width": None,
        "field": part.field.name,
        "cells": part.field.cells,
        "peak_stress": part.field.peak,
        "effective_volume": part.effective_volume,
        "effective_area": part.effective_area,
        "critical_cells": part.critical_cells,
    }


def part_tables(data: StrengthData, predictions: Sequence[StrengthPrediction]) -> list[Table]:
    """The parts' effective sizes, and how their fields were read."""
    parts = [prediction.part for prediction in predictions if prediction.part]
    rows, unit = [], data.size_unit
    write = by_figures(
        [x for part in parts for x in (part.effective_volume, part.effective_area)], 3
    )
    for part in parts:
        sizes = {("volume", "³"): part.effective_volume, ("area", "²"): part.effective_area}
        rows += [
            [
                part.field.name,
                number(part.field.peak, 3),
                labelled(kind, unit and unit + power),
                *write.cells(size),
                f"{part.critical_cells:,} of {part.field.cells:,}",
            ]
            for (kind, power), size in sizes.items()
            if size
        ]
    columns = ["Part", labelled("Peak stress", data.strength_unit), "Flaws in", "Effective size"]
    columns += ["95 % interval", "Cells with half the risk"]
    readings = dict.fromkeys(f"{part.field.name}: {part.field.details.reading}." for part in parts)
    note = (
        "A part's strength is its peak stress at failure. Its lengths are taken to be in "
        f"{unit or 'the unit of the specimens'} and its stresses in "
        f"{data.strength_unit or 'the unit of their strength'}. {' '.join(readings)}"
    )
    return [Table("Parts", columns, rows, note)] if parts else []


def part_files(predictions: Sequence[StrengthPrediction]) -> dict[str, str]:
    """A VTU file for each part that has a mesh: risk.vtu, then risk-2.vtu and so on."""
    parts = [x.part for x in predictions if x.part and x.part.field.details.source is not None]
    return {f"risk{f'-{i + 1}' * bool(i)}.vtu": part.to_vtu() for i, part in enumerate(parts)}
