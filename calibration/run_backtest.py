"""Score design loads on measured records: fit a few years, and test on all the others.

The records, and the rules for cutting and scoring them, are not part of this repository. Their
folder holds one Parquet file for each network, and ``backtest.py``.
"""

import argparse
import multiprocessing
import os
import sys
import time
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import pandas as pd
from _tables import markdown_table
from estimate_hazards import prior_without

import bayes_extremes as bx

RECORDS = Path(__file__).resolve().parents[2] / "shared" / "data" / "records"
LEVELS = np.array([0.9, 0.98, 0.998])
SINGLE = {"priors": {"xi": "Normal(0, 0.3)"}, "seasonal": False}
QUIET: dict[str, Any] = {"seed": 1, "cores": 1, "progress": False}
_networks: dict[tuple[str, int, int], bx.loads.NetworkFit] = {}


def _annual_quantiles(fit: bx.loads.LoadFit) -> np.ndarray:
    if any(warning.code == "not-converged" for warning in fit.warnings):
        raise bx.InputError("The fit did not converge.")
    return fit.maximum("1y").quantile(LEVELS)


def _ours(case: Any, **options: Any) -> np.ndarray:
    return _annual_quantiles(bx.LoadModel(case.record, **options).fit(**QUIET))


def _pooled(case: Any) -> np.ndarray:
    """With the same years at every other site of the network."""
    key = case.network, case.fold, len(case.sisters)
    if key not in _networks:
        _networks.clear()
        _networks[key] = bx.NetworkModel(case.sisters).fit(**QUIET)
    return _annual_quantiles(_networks[key].site(case.site))


def _with_hazard(case: Any) -> np.ndarray:
    """As ``hazard=`` does, but with a prior in which the site's own records had no part."""
    folder = Path(str(sys.modules["backtest"].__file__)).parent
    return _ours(case, network=prior_without(folder, case.network, case.site))


def _pyextremes(case: Any) -> np.ndarray:
    """Its maximum likelihood, given the threshold and run length of our single GPD."""
    from pyextremes import EVA

    record = case.record.dropna().rename("load")
    if case.network.startswith("maxima"):
        record.index = pd.date_range("1950", periods=record.size, freq="365.2425D")
        model = EVA.from_extremes(record, "BM", block_size="365.2425D")
        periods = 1 / (1 - LEVELS)
    else:
        chosen = bx.LoadModel(case.record, **SINGLE).data_summary()
        model = EVA(record)
        model.get_extremes("POT", threshold=chosen["threshold"], r=f"{24 * chosen['run_length']}h")
        periods = -1 / np.log(LEVELS)
    model.fit_model()
    return model.get_return_value(periods)[0]


METHODS: dict[str, Callable[[Any], np.ndarray]] = {
    "bayes-extremes": _ours,
    "bayes-extremes, pooled": _pooled,
    "bayes-extremes, hazard": _with_hazard,
    "Gumbel": lambda case: sys.modules["backtest"].gumbel(case),
    "pyextremes": _pyextremes,
}


@cache
def _rules(folder: Path) -> ModuleType:
    sys.path.insert(0, str(folder))
    sys.dont_write_bytecode = True
    return __import__("backtest")


@cache
def _cases(folder: Path, every_fold: bool) -> list[tuple[str, Any]]:
    """Each case, with the name of the table row that it belongs to."""
    return [
        (f"{years} annual maxima" if case.network.startswith("maxima") else f"{years} years", case)
        for years in (10, 3)
        for case in _rules(folder).cases(folder, years, every_fold)
    ]


def _score(task: tuple[Path, bool, str, int]) -> dict[str, Any]:
    folder, every_fold, method, number = task
    (record, case), start = _cases(folder, every_fold)[number], time.process_time()
    warnings.simplefilter("ignore")
    try:
        row = _rules(folder).score(case, METHODS[method](case))
    except ValueError as error:
        print(f"{method} failed on {case.network} {case.site}, {record}: {error}", file=sys.stderr)
        row = {"failed": True}
    return row | {"method": method, "record": record, "seconds": time.process_time() - start}


def _print_tables(rules: ModuleType, scores: pd.DataFrame) -> None:
    overall, by_hazard = [], {}
    for (record, method), rows in scores.groupby(["record", "method"], sort=False):
        done = rows.dropna(subset="hazard")
        summary = rules.summary(done.to_dict("records"))
        total = summary.loc["all"]
        cells = [f"{total.loss_50:.4f}", f"{total.passed_50:.2f}"]
        cells += [f"{total.loss_500:.4f}", f"{total.passed_500:.2f}"]
        overall.append([record, method, len(done), len(rows) - len(done), *cells])
        if method.startswith("bayes-extremes"):
            by_hazard[f"{record}{method.removeprefix('bayes-extremes')}"] = summary.passed_50.drop(
                "all"
            )
    header = ["Record", "Method", "Sites", "Failed", "Loss, 50 years", "Exceeded"]
    print(
        markdown_table(
            [*header, "Loss, 500 years", "Exceeded"], sorted(overall, key=lambda r: r[0])
        )
    )
    hazards = pd.DataFrame(by_hazard).T.map(lambda x: "" if np.isnan(x) else f"{x:.1f}")
    print("\n" + markdown_table(["Record", *hazards.columns], hazards.reset_index().to_numpy()))
    if not (seconds := scores.seconds[scores.method == "bayes-extremes"]).empty:
        print(f"\nOur slowest fit took {seconds.max() / seconds.median():.1f} times the median.")


def _warm_up(folder: Path, every_fold: bool) -> None:
    """Load the kernels and each kind of graph, so that no timed fit does."""
    kinds = {(record, case.network): case for record, case in _cases(folder, every_fold)}
    warnings.simplefilter("ignore")
    for case in kinds.values():
        _ours(case)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("methods", nargs="*", help=f"all unless named: {', '.join(METHODS)}")
    parser.add_argument("--records", type=Path, default=RECORDS)
    parser.add_argument("--every-fold", action="store_true", help="three cuts of each site")
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    given = parser.parse_args()
    if unknown := set(given.methods) - set(METHODS):
        parser.error(f"There is no method {', '.join(unknown)}.")
    if not (given.records / "backtest.py").is_file():
        parser.error(f"There are no records in {given.records}. Name their folder with --records.")
    source = given.records, given.every_fold
    numbers = range(len(_cases(*source)))
    tasks = [(*source, method, i) for method in given.methods or METHODS for i in numbers]
    with multiprocessing.get_context("spawn").Pool(given.workers, _warm_up, source) as pool:
        scores = pd.DataFrame(pool.map(_score, tasks, chunksize=4))
    _print_tables(_rules(given.records), scores)


if __name__ == "__main__":
    main()
