"""Bars with a depth and meshed parts, at known parameters, against closed forms and simulation."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from peaks import euler_characteristic, separable
from scipy import integrate

import bayes_extremes as bx
from bayes_extremes.ops import internal as ops
from bayes_extremes.strength import simulate_field
from bayes_extremes.strength._data import checked_member
from bayes_extremes.strength._posterior import StrengthPosterior

SIDES = {"length": 40.0, "width": 4.0, "depth": 3.0}
LAWS = {
    "normal": ({"law": "field", "marginal": "normal"}, {"mu": 600, "sigma": 60, "gamma": 3}),
    "lognormal": (
        {"law": "field", "marginal": "lognormal"},
        {"mu": 6.4, "sigma": 0.15, "gamma": 3},
    ),
    "weibull": ({"law": "weibull"}, {"shape": 10, "scale": 400}),
}
MOMENTS = {
    "uniform": None,
    "centre-point": ([0, 0.5, 1], [0, 1, 0]),
    "four-point:0.5": ([0, 0.25, 0.75, 1], [0, 1, 1, 0]),
}
CUBE = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
BASES = [(0, 1, 2, 3), (7, 6, 5, 4), (0, 4, 5, 1), (1, 5, 6, 2), (2, 6, 7, 3), (3, 7, 4, 0)]
SPLITS = {
    "hexahedron": [range(8)],
    "wedge": [(0, 1, 2, 4, 5, 6), (0, 2, 3, 4, 6, 7)],
    "pyramid": [(*base, 8) for base in BASES],  # node 8 is the centre
    "tetra": [(0, a, b, 6) for a, b in [(1, 2), (2, 3), (3, 7), (7, 4), (4, 5), (5, 1)]],
}


def strengths(law, flaws, question, *, positive=False, **changes):
    """A member's strength at the law's known parameters."""
    options, values = LAWS[law]
    model = bx.StrengthModel(strength=[3.0, 4, 5, 6, 7], **SIDES, flaws=flaws, **options)
    draws = {name: np.array([float(value)]) for name, value in (values | changes).items()}
    posterior = StrengthPosterior(model.data, draws, positive)
    return posterior.of_member(checked_member(model.data, question))


def mesh_of(points, kind, cells, stress, on="nodes"):
    """What `StressField.from_mesh` needs of a meshio.Mesh. ``stress`` is a function of place."""
    at_nodes = {"stress": stress(*points.T)} if on == "nodes" else {}
    in_cells = {} if at_nodes else {"stress": [stress(*points[cells].mean(axis=1).T)]}
    blocks = [SimpleNamespace(type=kind, data=cells)]
    return SimpleNamespace(points=points, cells=blocks, point_data=at_nodes, cell_data=in_cells)


def meshed_block(axes, stress, kind="hexahedron", on="nodes"):
    """A grid of boxes with these coordinates, each split into cells of one kind."""
    points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 3)
    index = np.arange(len(points)).reshape([len(axis) for axis in axes])
    a, b, c = (len(axis) - 1 for axis in axes)
    cubes = np.column_stack([index[i : i + a, j : j + b, k : k + c].ravel() for i, j, k in CUBE])
    if kind == "pyramid":
        centres = points[cubes].mean(axis=1)
        cubes = np.column_stack([cubes, len(points) + np.arange(len(cubes))])
        points = np.vstack([points, centres])
    cells = np.vstack([cubes[:, list(corners)] for corners in SPLITS[kind]])
    return mesh_of(points, kind, cells, stress, on)


def meshed_bar(loading, kind="hexahedron", counts=(40, 2, 24), on="nodes"):
    axes = [np.linspace(0, side, n + 1) for side, n in zip(SIDES.values(), counts, strict=True)]

    def stress(x, y, z):
        return (
            np.interp(x / 40, *MOMENTS[loading]) * (z / 1.5 - 1) if MOMENTS[loading] else 1 + 0 * x
        )

    return meshed_block(axes, stress, kind, on)


def effective_size(bar):
    """With a hazard of (size / reference) (x / scale)^m, this is the size over the reference."""
    return -bar.log_tail(400.0, upper=True).item()


@pytest.mark.parametrize("m", [4.0, 10.0, 25.0])
def test_bars_have_the_closed_form_effective_volumes(m):
    shares = {
        "centre-point": 1 / (2 * (m + 1) ** 2),
        "four-point:0.5": (m + 2) / (4 * (m + 1) ** 2),
        "third-point": (m + 3) / (6 * (m + 1) ** 2),
        "profile:1/1": 1 / (2 * (m + 1)),
    }
    pulled = effective_size(strengths("weibull", "volume", SIDES, shape=m))
    for loading, share in shares.items():
        bent = strengths("weibull", "volume", SIDES | {"loading": loading}, shape=m)
        assert effective_size(bent) / pulled == pytest.approx(share, rel=1e-9)


def test_bars_have_the_effective_areas_of_their_faces():
    sides = 2 * integrate.quad(lambda z: (z / 1.5) ** 10, 0, 1.5)[0]
    bent = strengths("weibull", "surface", SIDES | {"loading": "centre-point"})
    ratio = effective_size(bent) / effective_size(strengths("weibull", "surface", SIDES))
    assert ratio == pytest.approx((4 + sides) / 11 / (2 * (4 + 3)), rel=1e-9)


@pytest.mark.parametrize("kind", SPLITS)
def test_a_meshed_bar_has_the_closed_form_effective_sizes(kind):
    bodies = bx.StressField.from_mesh(meshed_bar("four-point:0.5", kind)).details.bodies
    assert bodies["volume"].size == pytest.approx(480, rel=1e-5)
    assert bodies["surface"].size == pytest.approx(584, rel=1e-5)
    volume, area = (body.effective_size(np.array([10.0]))[0] for body in bodies.values())
    assert volume == pytest.approx(480 * 12 / (4 * 11**2), rel=0.005)
    assert area == pytest.approx(20 * 12 / 11 * (4 + 3 / 11), rel=0.005)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("flaws", ["volume", "surface"])
@pytest.mark.parametrize("loading", MOMENTS)
def test_a_meshed_bar_is_as_strong_as_the_bar(law, flaws, loading):
    """In tension the mesh has two end faces as well, which are 4 % of its surface."""
    bar = strengths(law, flaws, SIDES | {"loading": loading})
    part = strengths(law, flaws, {"field": meshed_bar(loading)})
    for probability in (1e-4, 0.05, 0.5):
        assert part.quantiles(probability) == pytest.approx(bar.quantiles(probability), rel=0.01)
    assert np.exp(part.log_tail(part.quantiles(0.05))) == pytest.approx(0.05, rel=1e-5)


@pytest.mark.parametrize("loading", MOMENTS)
def test_a_bar_and_its_mesh_share_the_positive_tail(loading):
    """The bar takes the level as linear in the stress, which is a little cautious."""
    bar, part = (
        strengths("normal", "volume", question, positive=True, sigma=120)
        for question in (SIDES | {"loading": loading}, {"field": meshed_bar(loading)})
    )
    for probability in (1e-9, 1e-4, 0.5):
        assert bar.quantiles(probability) == pytest.approx(part.quantiles(probability), rel=0.05)
        for each in (bar, part):
            stress = each.quantiles(probability)
            assert np.exp(each.log_tail(stress)) == pytest.approx(probability, rel=1e-3)


def test_a_large_idle_volume_does_not_break_a_part():
    """Under the plain normal field it does, since some of it has negative strength."""
    fields = [{"volume": [1.0, idle], "stress": [100.0, 2.0]} for idle in (0.0, 1e5)]
    for positive in (True, False):
        alone, attached = (
            strengths("normal", "volume", {"field": field}, positive=positive, sigma=100)
            for field in fields
        )
        ratio = np.exp(attached.log_tail(100.0) - alone.log_tail(100.0))
        assert ratio < 1.01 if positive else ratio > 100


@pytest.mark.parametrize("law", [ops.NORMAL, ops.MARGINALS["lognormal"], ops.WEIBULL])
@pytest.mark.parametrize("loading", ["uniform", "four-point:0.5"])
@pytest.mark.parametrize("place", [0.0, ops.ON_SURFACE])
def test_the_density_and_gradients_of_a_bar_match_differences(law, loading, place):
    table, (first,), _ = ops.profile_table([bx.Loading.named(loading)], law, deep=True)
    x, mu, sigma = (4.0, 7.0, 0.9) if law == ops.NORMAL else (4.0, 2.0, 0.17)

    def log_probability(which, step=0.0, row=0):
        rows = np.array([x, mu, sigma, 30, 5, 4, first + place, law, which])
        rows[row] += step
        values, jacobian = ops.strength_log_probability(rows[:, None].copy(), table)
        return values[0], jacobian[:6, 0]

    for which in (ops.SURVIVAL, ops.DENSITY):
        ends = [
            [log_probability(which, step, row)[0] for row in range(6)] for step in (-1e-6, 1e-6)
        ]
        differences = np.diff(ends, axis=0)[0] / 2e-6
        assert log_probability(which)[1] == pytest.approx(differences, rel=1e-4, abs=1e-6)
    survival, slopes = log_probability(ops.SURVIVAL)
    assert log_probability(ops.DENSITY)[0] == pytest.approx(survival + np.log(-slopes[0]))


def simulated(law, fields, stress):
    """The least ratio of local strength to relative stress in each field."""
    values = LAWS[law][1]
    local = values["mu"] + values["sigma"] * fields[:, stress > 0.02]
    return ((local if law == "normal" else np.exp(local)) / stress[stress > 0.02]).min(axis=1)


@pytest.mark.parametrize("law", ["normal", "lognormal"])
def test_a_bent_bar_is_as_strong_as_simulated_ones(law):
    """To within 3 %, which is about a third of the scatter of strength."""
    fields = simulate_field(gamma=1, length=20, width=4, depth=3, step=0.2, size=600, seed=1)
    x, _, z = np.meshgrid(*(np.linspace(0, 1, n) for n in fields.shape[1:]), indexing="ij")
    sample = simulated(law, fields, np.interp(x, *MOMENTS["four-point:0.5"]) * z)
    question = {"length": 20, "width": 4, "depth": 6, "loading": "four-point:0.5"}
    bar = strengths(law, "volume", question, gamma=1)
    for probability in (0.1, 0.5):
        assert bar.quantiles(probability) == pytest.approx(
            np.quantile(sample, probability), rel=0.03
        )


def kirsch(x, y, _=None):
    """The stresses xx, yy and xy round a hole of radius 1, under a far tension of 1 along x."""
    a, t = 1 / np.maximum(x * x + y * y, 1), 2 * np.arctan2(y, x)
    cos, sin = (1.5 * a * a * wave(2 * t) for wave in (np.cos, np.sin))
    xx = 1 - a * (1.5 * np.cos(t) + np.cos(2 * t)) + cos
    yy = -a * (0.5 * np.cos(t) - np.cos(2 * t)) - cos
    return np.stack([xx, yy, -a * (0.5 * np.sin(t) + np.sin(2 * t)) + sin], axis=-1)


@pytest.mark.parametrize("law", ["normal", "lognormal"])
@pytest.mark.parametrize("gamma", [3, 8])
def test_a_plate_with_a_hole_is_as_strong_as_simulated_ones(law, gamma):
    """To within 3 %, as for the bar."""
    r, t = np.meshgrid(np.geomspace(1, 2, 30), np.arange(120) * np.pi / 60, indexing="ij")
    points = np.column_stack([(r * np.cos(t)).ravel(), (r * np.sin(t)).ravel()])
    index = np.arange(r.size).reshape(r.shape)
    turned = np.roll(index, -1, axis=1)
    cells = np.column_stack([x.ravel() for x in (index[:-1], index[1:], turned[1:], turned[:-1])])
    field = bx.StressField.from_mesh(mesh_of(points, "quad", cells, kirsch), components="xx/yy/xy")
    assert field.peak == pytest.approx(3)

    # The fields are taken at the mesh's own nodes, so that the rim of the hole is among them.
    grid = np.arange(-2 * gamma - 4, 2 * gamma + 4.1, 0.5)
    along = [np.exp(-((gamma * x[:, None] - grid) ** 2)) for x in points.T]
    along = [x / np.linalg.norm(x, axis=1, keepdims=True) for x in along]
    noise = np.random.default_rng(1).standard_normal((600, grid.size, grid.size))
    fields = np.array([((along[0] @ each) * along[1]).sum(axis=1) for each in noise])
    xx, yy, xy = kirsch(*points.T).T
    sample = simulated(law, fields, ((xx + yy) / 2 + np.hypot((xx - yy) / 2, xy)) / 3)
    part = strengths(law, "surface", {"field": field}, gamma=gamma)
    for probability in (0.1, 0.5):
        assert part.quantiles(probability) == pytest.approx(
            np.quantile(sample, probability), rel=0.03
        )


SHARP = {
    "notch": [("peak", 2), ("even", 8), ("fall", 2)],
    "sharp notch": [("peak", 20), ("even", 8), ("fall", 20)],
    "notch in a sheet": [("peak", 5), ("even", 0.1), ("fall", 5)],
    "spot": [("peak", 3), ("peak", 3), ("fall", 3)],
    "long spot": [("peak", 20), ("peak", 2), ("fall", 5)],
    "spot on an edge": [("peak", 3), ("fall", 3), ("fall", 3)],
    "spot through a plate": [("peak", 30), ("peak", 30), ("even", 3)],
    "buried spot": [("peak", 2), ("peak", 2), ("peak", 2)],
}


@pytest.mark.parametrize("sides", SHARP.values(), ids=SHARP)
def test_a_sharp_peak_fails_as_often_as_simulated_ones(sides):
    """The simulation's own standard error is 3 % of the probability."""
    axes, stress = separable(sides, 7)
    roots = []
    for axis in axes:
        values, vectors = np.linalg.eigh(np.exp(-0.5 * np.subtract.outer(axis, axis) ** 2))
        roots.append(vectors[:, values > 1e-4] * np.sqrt(values[values > 1e-4]))
    rng, sample = np.random.default_rng(1), []
    for _ in range(10):
        fields = rng.standard_normal((1000, *(root.shape[1] for root in roots)))
        for root in roots:
            fields = np.tensordot(fields, root, (1, 1))
        sample.append(simulated("lognormal", fields, stress(*np.meshgrid(*axes, indexing="ij"))))
    part = strengths("lognormal", "volume", {"field": meshed_block(*separable(sides, 14))}, gamma=1)
    assert np.exp(part.log_tail(np.quantile(sample, 0.1))) == pytest.approx(0.1, rel=0.15)


@pytest.mark.parametrize("sides", SHARP.values(), ids=SHARP)
@pytest.mark.parametrize("kind", ["hexahedron", "tetra"])
def test_a_sharp_peak_has_the_expected_euler_characteristic(sides, kind):
    mesh = meshed_block(*separable(sides, 14), kind)
    part = strengths("lognormal", "volume", {"field": mesh}, gamma=1)
    for level in (3, 5):
        probability = np.exp(part.log_tail(np.exp(6.4 - 0.15 * level)))
        assert probability == pytest.approx(euler_characteristic(sides, level), rel=0.05)


@pytest.mark.parametrize("sides", [SHARP["spot"], SHARP["long spot"]])
def test_surface_flaws_under_a_spot_count_its_face_alone(sides):
    mesh = meshed_block(*separable(sides, 14))
    part = strengths("lognormal", "surface", {"field": mesh}, gamma=1)
    probability = np.exp(part.log_tail(np.exp(6.4 - 0.15 * 4)))
    assert probability == pytest.approx(euler_characteristic(sides[:2], 4), rel=0.05)


def test_every_tensile_principal_stress_counts_however_the_tensor_is_turned():
    turn = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))[0]
    tensor = turn @ np.diag([200.0, 180, -300]) @ turn.T
    six = tensor[[0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
    names = ["sxx", "syy", "szz", "sxy", "syz", "sxz"]
    fields = [
        bx.StressField.from_arrays([tensor], volume=[5]),
        bx.StressField.from_arrays([six], volume=[5]),
        bx.StressField.from_arrays(
            [six[[0, 1, 2, 3, 5, 4]]], volume=5, components="xx/yy/zz/xy/xz/yz"
        ),
        bx.StressField.read(pd.DataFrame([[5, *six]], columns=["volume_mm3", *names])),
        bx.StressField.read({"volume": [2.5], "s1": [180], "s2": [200]}, copies=2),
    ]
    for field in fields:
        size = field.details.main.effective_size(np.array([10.0]))[0]
        assert (field.peak, size) == pytest.approx((200, 5 * (1 + 0.9**10)), rel=1e-4)


def test_a_flat_mesh_with_a_thickness_is_a_plate():
    points = np.array([[0.0, 0], [4, 0], [4, 3], [0, 3]])
    mesh = mesh_of(
        points, "triangle", np.array([[0, 1, 2], [0, 3, 2]]), lambda x, y: 1 + 0 * x, "cells"
    )
    plate = bx.StressField.from_mesh(mesh, thickness=40)
    assert [body.size for body in plate.details.bodies.values()] == pytest.approx([480, 584])
    box = strengths("normal", "volume", SIDES).quantiles(0.05)
    assert strengths("normal", "volume", {"field": plate}).quantiles(0.05) == pytest.approx(
        box, rel=1e-5
    )


def test_competing_populations_survive_together():
    question, surface = SIDES | {"loading": "centre-point"}, {"shape": 5, "scale": 500}
    both = strengths("weibull", "both", question, surface_shape=5, surface_scale=500)
    apart = (
        strengths("weibull", "volume", question),
        strengths("weibull", "surface", question, **surface),
    )
    stress = both.quantiles(0.3)
    assert sum(each.log_tail(stress, upper=True) for each in apart) == pytest.approx(np.log(0.7))
    assert both.log_tail(stress) == pytest.approx(np.log(0.3))


def spoilt(change):
    mesh = meshed_bar("uniform", counts=(2, 1, 1))
    change(mesh)
    return mesh


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"stress": [1.0]}, "no column 'volume' or 'area'"),
        ({"volume": [1.0], "mises": [1.0]}, "no column 'stress', only volume, mises"),
        ({"volume": [1.0, -1], "stress": [1.0, 1]}, "missing or negative in 1 cells"),
        ({"volume": [1.0], "stress": [-1.0]}, "no tension anywhere"),
        ({"area": [1.0], "stress": [1.0]}, "has no volumes"),
        (
            spoilt(lambda m: np.copyto(m.cells[0].data[1], np.roll(m.cells[0].data[1], 4))),
            "inverted",
        ),
        (
            spoilt(lambda m: setattr(m.cells[0], "type", "polygon")),
            "polygon, which are not supported",
        ),
        (spoilt(lambda m: setattr(m, "point_data", {"U": 0, "E": 0})), "Its fields are: U, E"),
        (spoilt(lambda m: m.point_data["stress"].put(3, np.nan)), "missing or infinite"),
    ],
)
def test_a_bad_field_is_refused(source, message):
    with pytest.raises(bx.InputError, match=message):
        strengths("weibull", "volume", {"field": source})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"depth": 3}, "say where the flaws are"),
        ({"flaws": "volume"}, "need the specimens' depth"),
        ({"depth": 3, "flaws": "bulk"}, "volume"),
        ({"depth": 3, "flaws": "both", "law": "field"}, "Weibull's law only"),
        ({"depth": 3, "flaws": "volume", "origin": list("vvsss")}, "Give flaws as both"),
        ({"depth": 3, "flaws": "both", "law": "weibull", "origin": list("vvsse")}, "is 'e'"),
    ],
)
def test_flaws_and_sizes_must_go_together(options, message):
    with pytest.raises(bx.InputError, match=message):
        bx.StrengthModel(strength=[3.0, 4, 5, 6, 7], length=40, width=4, **options)
