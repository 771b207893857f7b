import pytest

from bayes_extremes.errors import InputError
from bayes_extremes.ops import Loading


@pytest.mark.parametrize(
    ("name", "positions", "stresses"),
    [
        ("Uniform", (0, 1), (1, 1)),
        (" Center_Point ", (0, 0.5, 1), (0, 1, 0)),
        ("four-point:0.5", (0, 0.25, 0.75, 1), (0, 1, 1, 0)),
        ("four point: 1/3", (0, 1 / 3, 2 / 3, 1), (0, 1, 1, 0)),
        ("profile:0/4/2", (0, 0.5, 1), (0, 1, 0.5)),
        ("profile:0@10/5@13/0@20", (0, 0.3, 1), (0, 1, 0)),
    ],
)
def test_names(name, positions, stresses):
    loading = Loading.named(name)
    assert loading.positions == pytest.approx(positions)
    assert loading.stresses == pytest.approx(stresses)
    assert Loading.named(loading.name) == loading
    assert Loading.named(loading) is loading


def test_third_point_counts_its_middle_third_unless_asked():
    middle, whole = Loading.named("third-point"), Loading.named("third-point", whole_span=True)
    assert (middle.is_even, middle.counted_share) == (True, 1 / 3)
    assert (whole.stresses, whole.counted_share) == ((0, 1, 1, 0), 1)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("centrepoint", "Did you mean 'centre-point'"),
        ("four-point", "four-point:SHARE"),
        ("four-point:wide", "Unknown loading"),
        ("four-point:1/0", "Unknown loading"),
        ("four-point:1.5", "between 0 and 1"),
        ("uniform:2", "Unknown loading"),
        ("profile:1", "two or more"),
        ("profile:1/nan", "two or more"),
        ("profile:1@0/2", "Unknown loading"),
        ("profile:1@0@0/2@1@1", "Unknown loading"),
        ("profile:1@1/1@0", "must increase"),
        ("profile:0/0", "must be positive"),
        ("profile:-1/1", "compression"),
        (None, "Unknown loading"),
    ],
)
def test_bad_names(name, message):
    with pytest.raises(InputError, match=message):
        Loading.named(name)
