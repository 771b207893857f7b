"""A part of a million cells, with all draws, against reading its mesh and a warm fit."""

import sys
import tempfile
import time
import warnings
from importlib.resources import files
from pathlib import Path

import meshio
import numpy as np
from _common import measure_command, print_header, print_row, verdict

import bayes_extremes as bx

BARS = files("bayes_extremes") / "data" / "simulated_ceramic_bars.csv"
COLUMNS = {"strength": "strength_MPa", "length": "span_mm", "width": "width_mm"}
COLUMNS |= {"depth": "depth_mm", "loading": "four-point:0.5", "flaws": "volume"}
CUBE = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]


def block(n: int) -> meshio.Mesh:
    """A cube of n³ hexahedra, with a made-up stress tensor on its nodes."""
    axis = np.linspace(0, 1, n + 1)
    points = np.stack(np.meshgrid(axis, axis, axis, indexing="ij"), axis=-1).reshape(-1, 3)
    index = np.arange(len(points)).reshape(3 * [n + 1])
    cells = np.column_stack([index[i : i + n, j : j + n, k : k + n].ravel() for i, j, k in CUBE])
    x, y, z = points.T
    bending = np.sin(np.pi * x) * (2 * z - 1)
    stress = 120 * np.column_stack([bending, 0.6 * y * z, 0.3 * x, 0.2 * y, 0.1 * z, 0.1 * x * y])
    return meshio.Mesh(50 * points, [("hexahedron", cells)], point_data={"stress": stress})


def timed(function):
    """The result and the processor time, which other work on the machine does not disturb."""
    start = time.process_time()
    return function(), time.process_time() - start


def main() -> bool:
    def fitted():
        return bx.StrengthModel(BARS, **COLUMNS).fit(seed=1, progress=False)

    fitted().answer(predict=[{"field": block(4)}]).summary()  # compile everything first
    with tempfile.TemporaryDirectory() as folder:
        block(100).write(path := Path(folder) / "block.vtu")
        mesh, reading = timed(lambda: meshio.read(path))
        fit, fitting = timed(fitted)
        _, predicting = timed(lambda: fit.answer(predict=[{"field": mesh}]).summary())
        fit.save(saved := Path(folder) / "fit.nc")
        question = ("--predict", f"field={path}", "--out", Path(folder) / "out")
        peak = measure_command("predict", saved, *question).peak_bytes
    ratio = predicting / (reading + fitting)
    print_header("Reading", "Warm fit", "The part", "Ratio", "Peak memory, with report and VTU")
    seconds = [f"{each:.1f} s" for each in (reading, fitting, predicting)]
    print_row(*seconds, f"{ratio:.1f}", f"{peak / 1e6:.0f} MB")
    quick = verdict("at most three times as long as reading the mesh and a warm fit", ratio <= 3)
    return verdict("under 2 GB", peak < 2e9) and quick


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore", category=bx.AnalysisWarning):
        sys.exit(not main())
