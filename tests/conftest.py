"""Settings for the whole suite: figures without a display, and the optional reference data."""

import gc
from pathlib import Path

import matplotlib
import pytest

import bayes_extremes as bx
from bayes_extremes.cli import main

matplotlib.use("Agg")
gc.set_threshold(200_000)  # the libraries' objects are many, and never garbage

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
ABSENT = "needs the reference data in ../shared/data, which is not part of the repository"


def pytest_runtest_setup(item):
    if item.get_closest_marker("shared") and not SHARED_DATA.is_dir():
        pytest.skip(ABSENT)


@pytest.fixture(scope="session")
def shared_data():
    """The folder of reference data beside the checkout."""
    if not SHARED_DATA.is_dir():
        pytest.skip(ABSENT)
    return SHARED_DATA


@pytest.fixture(scope="session")
def bundled():
    """The folder of data that ships with the package."""
    return Path(bx.__file__).parent / "data"


@pytest.fixture(scope="session")
def fibres(bundled):
    """The default fit of the carbon fibres."""
    table = bundled / "carbon_fibres.csv"
    model = bx.StrengthModel(table, strength="strength_GPa", length="gauge_length_mm")
    return model.fit(seed=1, progress=False)


@pytest.fixture(scope="session")
def normal_fibres(fibres):
    """The carbon fibres under the normal field alone."""
    return fibres.model.with_law("field").fit(seed=1, progress=False)


@pytest.fixture(scope="session")
def beams(bundled):
    """The default fit of the simulated beams."""
    sizes = {"width": "width_in", "length": "span_in", "loading": "third-point"}
    table = bundled / "simulated_beams.csv"
    model = bx.StrengthModel(table, strength="rupture_psi", batch="mix", **sizes)
    return model.fit(seed=1, progress=False)


@pytest.fixture
def command(capsys):
    """Run the command in this process; give its exit status, standard output and error."""

    def run(*arguments):
        status = main([str(item) for item in arguments])
        return (status, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def surge(bundled):
    """The default fit of the Newlyn surges."""
    model = bx.LoadModel(bundled / "newlyn_surge.csv", value="surge_m", step="15h")
    return model.fit(seed=1, progress=False)
