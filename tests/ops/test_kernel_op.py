"""The kernels inside PyTensor graphs."""

import pickle

import numpy as np
import pytensor
import pytensor.tensor as pt
import pytest
from numpy.testing import assert_allclose
from pytensor.compile.mode import Mode
from pytensor.gradient import NullTypeGradError, pushforward
from pytensor.link.numba.dispatch.basic import numba_funcify_and_cache_key
from scipy import stats

from bayes_extremes import ops
from bayes_extremes.ops import _kernel_op
from bayes_extremes.ops import _strength as k
from bayes_extremes.ops._kernel_op import KernelOp

PYTHON = Mode(linker="py", optimizer=None)
FUNCTIONS = [ops.field_max_logcdf, ops.field_max_logsf, ops.field_max_logpdf]


def test_a_point_is_a_standard_normal():
    u = np.array([[-3.0, 0.1], [2.0, 9.0]])
    expected = [stats.norm.logcdf(u), stats.norm.logsf(u), stats.norm.logpdf(u)]
    assert_allclose([function(u, 0).eval(mode=PYTHON) for function in FUNCTIONS], expected)
    assert_allclose(ops.field_max_quantile(0.975, 0).eval(mode=PYTHON), stats.norm.ppf(0.975))


@pytest.mark.parametrize("function", [*FUNCTIONS, ops.field_max_quantile])
def test_pullback_and_pushforward_with_broadcasting(function):
    inputs = [pt.dvector(), pt.dcol(), pt.dscalar(), pt.dscalar()]
    point = [np.array([0.2, 0.5, 0.9]), np.array([[1.0], [4.0]]), 2.0, 0.5]
    rng = np.random.default_rng(0)
    direction = [rng.normal(size=np.shape(item)) for item in point]
    output = function(*inputs)
    tangents = [item.type.filter_variable(d) for item, d in zip(inputs, direction, strict=True)]
    forward = pushforward(output, inputs, tangents, use_op_pushforward=True)
    run = pytensor.function(inputs, [output, forward, *pt.grad(output.sum(), inputs)], mode=PYTHON)

    def moved(step):
        return run(*(p + step * d for p, d in zip(point, direction, strict=True)))[0]

    expected = (moved(1e-6) - moved(-1e-6)) / 2e-6
    _, found, *gradients = run(*point)
    assert_allclose(found, expected, rtol=1e-6, atol=1e-9)
    total = sum((g * d).sum() for g, d in zip(gradients, direction, strict=True))
    assert total == pytest.approx(expected.sum(), rel=1e-6)


def test_second_derivatives_are_refused():
    u = pt.dscalar()
    with pytest.raises(NullTypeGradError, match="first derivatives"):
        pt.grad(pt.grad(ops.field_max_logcdf(u, 3.0), u), u)


@pytest.mark.filterwarnings("error:Numba will use object mode")
def test_numba_agrees_with_python_and_calls_the_kernel_once():
    u = pt.dvector()
    value = ops.field_max_logpdf(u, 5.0, 2.0)
    outputs = [value, pt.grad(value.sum(), u)]
    fast = pytensor.function([u], outputs, mode="NUMBA")
    assert sum(isinstance(node.op, KernelOp) for node in fast.maker.fgraph.apply_nodes) == 1
    levels = np.linspace(-30, 37, 60)[::2]
    assert_allclose(fast(levels), pytensor.function([u], outputs, mode=PYTHON)(levels), rtol=1e-13)


def test_ops_pickle_by_name():
    op = KernelOp(k.strength_log_probability)
    copy = pickle.loads(pickle.dumps(op))
    assert copy == op != KernelOp(k.strength_at_hazard)
    assert copy.kernel is k.strength_log_probability
    graph = ops.field_max_logcdf(1.0, 4.0)
    assert pickle.loads(pickle.dumps(graph)).eval(mode=PYTHON) == graph.eval(mode=PYTHON)


def test_cache_key_follows_the_kernel_and_the_source(monkeypatch):
    def key(kernel):
        node = KernelOp(kernel).make_node(pt.dmatrix(), pt.dvector())
        return numba_funcify_and_cache_key(node.op, node=node)[1]

    before = key(k.strength_at_hazard)
    assert before == key(k.strength_at_hazard) != key(k.strength_log_probability)
    monkeypatch.setattr(_kernel_op, "source_hash", lambda module: "edited")
    assert key(k.strength_at_hazard) not in (before, None)
