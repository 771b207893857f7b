"""Crossland's criterion against simulated stress histories."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bayes_extremes import InputError
from bayes_extremes.fatigue import crossland

HZ = np.arange(4097) / 100
LIMITS = {"unit": "Hz", "duration": 100, "tension_limit": 250, "torsion_limit": 180}
FIRST, SECOND = (np.exp(-(((HZ - peak) / 0.8) ** 2)) for peak in (2, 3))
APART = np.einsum("f,ij->fij", FIRST, [[1, 0], [0, 0]]) + np.einsum(
    "f,ij->fij", SECOND, [[0, 0], [0, 1]]
)
LAGGING = np.einsum("f,ij->fij", FIRST, [[1, 1j], [-1j, 1]])
MODES = np.array(
    [[[40, 0], [0, 0], [0, 0]], [[40, 0], [0, 0], [0, 23]], [[30, 9], [-8, 25], [5, 9]]]
)


def simulated(spectra):
    rng, (values, vectors) = np.random.default_rng(1), np.linalg.eigh(spectra / 100)
    noise = rng.normal(size=(300, HZ.size, 2)) + 1j * rng.normal(size=(300, HZ.size, 2))
    waves = np.einsum("fij,nfj->nif", vectors * np.sqrt(np.abs(values))[:, None], noise)
    x, y, xy = np.einsum("pcm,nmt->cpnt", MODES, np.fft.irfft(waves) * 4096)
    mises = np.sqrt(x**2 + y**2 - x * y + 3 * xy**2).max(axis=-1)
    alpha = (180 - 250 / np.sqrt(3)) / (250 / 3)
    return (mises / np.sqrt(3) + alpha * ((x + y) / 3).max(axis=-1)).mean(axis=-1) / 180


@pytest.mark.parametrize("spectra", [APART, LAGGING], ids=["independent", "out of phase"])
def test_the_expected_criterion_is_that_of_simulation(spectra):
    expected = simulated(spectra)
    assert_allclose(crossland(HZ, spectra, modes=MODES, **LIMITS), expected, rtol=0.03)
    papers = crossland(HZ, spectra, modes=MODES, method="largest", **LIMITS)
    assert papers[0] == pytest.approx(expected[0], rel=0.03) and papers[1] < expected[1]


def test_points_modes_and_units_agree_over_a_mesh():
    modes = np.random.default_rng(2).normal(size=(2500, 3, 2))
    modes[0] = 0
    full = np.einsum("pim,fmn,pjn->pfij", modes, LAGGING[:600:20], modes)
    modal = crossland(HZ[:600:20], LAGGING[:600:20], modes=modes, **LIMITS)
    radians = crossland(2 * np.pi * HZ[:600:20], full / (2 * np.pi), **LIMITS | {"unit": "rad/s"})
    assert_allclose(radians, modal, rtol=1e-3)
    assert modal[0] == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cross_spectra": np.triu(LAGGING)}, "Hermitian"),
        ({"modes": None}, "shape"),
        ({"torsion_limit": 100}, "0.577 to 1"),
        ({"duration": 1}, "under 10 waves"),
    ],
)
def test_bad_input_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        crossland(HZ, **{"cross_spectra": APART, "modes": MODES, **LIMITS, **change})
