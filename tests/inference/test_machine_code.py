"""The machine code of each op, against NumPy and SciPy."""

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest
import xarray as xr
from scipy import special

from bayes_extremes.inference.backend._machine_code import Density, UnusableCode, load
from bayes_extremes.inference.backend._translate import Formulas, translate

RNG = np.random.default_rng(1)
DATA = {
    "m": RNG.normal(size=(5, 7)),
    "v": RNG.normal(size=7),
    "i": np.array([3, 0, -1, 3]),
    "wide": np.array([-800, -30, -1e-9, 0, 1e-9, 0.3, 8, 24.99, 25, 40, 800, 1e8]),
    "odd": np.array([np.nan, np.inf, -np.inf, 1.0]),
}


def evaluated(expressions, **changed):
    """Compile functions of the data together. Give all their elements, or None on a refusal."""
    with pm.Model() as graph:
        data = {name: pytensor.shared(values, name) for name, values in DATA.items()}
        pm.Normal("x")
    (x,) = graph.value_vars
    outputs = [pt.as_tensor(expression(**data)) for expression in expressions]
    formulas = Formulas([x], [-(x**2), -2 * x, *outputs])
    arrays = {k: ([f"{k}{a}" for a in range(v.ndim)], v) for k, v in (DATA | changed).items()}
    density = Density(load(*translate(graph, formulas)), xr.Dataset(arrays))
    density.size = 2000  # room for outputs that are not the graph's
    results = density.evaluate(np.zeros(1))
    return None if results is None else results[2:]


def assert_same(pairs):
    """Each pair is a function of PyTensor's data, and the same function of NumPy's."""
    results, start = evaluated([ours for ours, _ in pairs]), 0
    for number, (_, theirs) in enumerate(pairs):
        with np.errstate(all="ignore"):
            expected = np.ravel(theirs(**DATA)).astype(float)
        actual, start = results[start : start + expected.size], start + expected.size
        np.testing.assert_allclose(actual, expected, rtol=1e-12, err_msg=f"pair {number}")
    assert np.isnan(results[start:]).all()


def of(name, *functions):
    return [lambda f=f, **data: f(data[name]) for f in functions]


def test_special_functions_keep_their_digits_over_the_whole_range():
    assert_same(
        [
            of("wide", pt.sigmoid, special.expit),
            of("wide", pt.softplus, special.softplus),
            of("wide", pt.sign, np.sign),
            of("wide", pt.erfc, special.erfc),
            of("wide", lambda x: pt.erfcx(x[2:]), lambda x: special.erfcx(x[2:])),
            of("wide", lambda x: pt.psi(x[4:]), lambda x: special.digamma(x[4:])),
            of("wide", lambda x: pt.gammaln(x[4:]), lambda x: special.gammaln(x[4:])),
            of(
                "wide",
                lambda x: pt.log1mexp(x[:3]),
                lambda _: [0, -np.exp(-30), np.log(1e-9) - 5e-10],
            ),
            of("wide", lambda x: pt.logsumexp(x[:6]), lambda x: special.logsumexp(x[:6])),
            of("wide", lambda x: pt.logaddexp(x, 3), lambda x: np.logaddexp(x, 3)),
            of("v", pt.special.softmax, special.softmax),
            of("v", lambda x: x.astype("int64"), lambda x: x.astype("int64")),
            of("odd", lambda x: pt.maximum(x, 0), lambda x: np.maximum(x, 0)),
            of("odd", lambda x: pt.minimum(0, x), lambda x: np.minimum(0, x)),
            of("odd", lambda x: pt.isinf(x) | pt.isnan(x), lambda x: ~np.isfinite(x)),
        ]
    )


def test_indexing_reducing_and_reshaping_follow_numpy():
    expressions = [
        lambda m, v, i, **_: m[1:-1, ::-2] * v[i],
        lambda m, i, **_: m[:, i] + m[i[0], -2],
        lambda m, i, **_: m[i, i] // 0.3 + i % 2,
        lambda m, i, **_: m[4:1:-1, i[1] : 100].T,
        lambda v, **_: v[5:2].sum() + v[-100:2],
        lambda m, v, **_: m @ v + (m * v).sum(axis=1),
        lambda m, **_: m.prod(axis=0) ** 5 + m.max(axis=0) + m.min() + m.argmax() + m.argmin(),
        lambda m, **_: (m > 0).all(axis=0) | (m > 1).any(axis=0) & ~(m[0] > 0),
        lambda m, **_: m.T.reshape((-1, 5)).cumsum(axis=1) + m.cumsum(axis=0).T,
        lambda m, v, **_: m.ravel()[::5] * v.clip(-0.5, 0.5) * m.shape[0],
        lambda m, v, **_: (m[:, None, :] * m[:3, :] * v).sum(axis=(0, 2)),
    ]
    assert_same([(expression, expression) for expression in expressions])


def test_arrays_are_joined_split_and_changed_as_in_numpy():
    def changed(m, v, **_):
        result = m.copy()
        result[1:3] = v
        return result

    assert_same(
        [
            (lambda m, v, **_: m[1:3].set(v), changed),
            (
                lambda v, i, **_: v[i].inc(pt.arange(i.size) + 1.0),
                lambda v, **_: v + np.array([2, 0, 0, 5, 0, 0, 3]),
            ),
            of("m", lambda m: pt.join(1, m, 2 * m[:, :2]), lambda m: np.hstack([m, 2 * m[:, :2]])),
            of("m", lambda m: pt.split(m, [3, 4], axis=1)[1], lambda m: m[:, 3:]),
            of("v", lambda v: pytensor.grad(v.cumsum()[2], v), lambda _: [1, 1, 1, 0, 0, 0, 0]),
        ]
    )


@pytest.mark.parametrize(
    "changed", [{"i": np.array([7])}, {"i": np.array([-8])}, {"v": np.ones(6)}]
)
def test_an_index_or_a_length_that_does_not_fit_is_refused(changed):
    assert evaluated([lambda m, v, i, **_: (m * v)[:, i]], **changed) is None


def test_an_op_without_machine_code_is_named():
    with pytest.raises(UnusableCode, match="no machine code for the op Sort"):
        evaluated([lambda v, **_: pt.sort(v)])
