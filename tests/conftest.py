"""Settings for the whole suite: figures without a display, and the optional reference data."""

from pathlib import Path

import matplotlib
import pytest

matplotlib.use("Agg")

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
