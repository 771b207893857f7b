"""Numbers for people keep the digits that mean something, in one style within a column."""

import math

import pytest

from bayes_extremes import Estimate
from bayes_extremes.inference._digits import by_decimals, by_figures, by_interval, number


def estimate(median, lower, upper):
    return Estimate(median, 0.0, median, lower, upper)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([1.33e7, 5594415], ["13,000,000", "5,600,000"]),
        ([2e12, 5594415], ["2.0e+12", "5.6e+06"]),
        ([0.0021, 3.4e-5, 0], ["2.1e-03", "3.4e-05", "0"]),
        ([0.18, 0.00047], ["0.18", "0.00047"]),
        ([0.0996, math.inf, None], ["0.10", "inf", "none"]),
    ],
)
def test_lives_and_probabilities_all_take_an_exponent_or_none_does(values, expected):
    assert list(map(by_figures(values), values)) == expected


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([0.6312, 1.0549], ["0.63", "1.05"]),
        ([894.2, 2654.3], ["890", "2,650"]),
        ([3.217, 412.0], ["3.2", "412.0"]),
        ([-24.44, -0.001, 3.0], ["-24.4", "0.0", "3.0"]),
        ([2.134e-5, 4.5e-5], ["2.13e-05", "4.50e-05"]),
        ([99.96], ["100"]),
        ([0.0, None], ["0", "none"]),
    ],
)
def test_loads_share_their_decimal_places(values, expected):
    assert list(map(by_decimals(values), values)) == expected


def test_a_narrow_interval_far_from_zero_keeps_its_digits():
    assert str(estimate(312.456, 312.31, 312.72)) == "312.46 (95 % interval 312.31 to 312.72)"
    assert str(estimate(85.04, 61.2, math.inf)) == "85.0 (95 % interval 61.2 to inf)"


@pytest.mark.parametrize(
    ("ends", "expected"),
    [
        ((-0.1312, -0.2644, -0.0071), ["-0.13", "-0.26 to -0.01"]),
        ((771234, 661000, 903000), ["770,000", "660,000 to 900,000"]),
        ((2.41, 0.2613, 25.2), ["2.4", "0.26 to 25"]),
    ],
)
def test_a_parameter_is_as_precise_as_its_interval(ends, expected):
    assert by_interval(estimate(*ends)).cells(estimate(*ends)) == expected


def test_one_number_is_rounded_before_the_point_too():
    assert [number(5594415, 3), number(9.996, 3), number(1.234e-7)] == [
        "5,590,000",
        "10.0",
        "1.23e-07",
    ]
