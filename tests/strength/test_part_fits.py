"""From simulated bend bars to larger bars and to parts, in Python and on the command line."""

import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from recovery import brackets, gumbel_error, sharp, standard_errors
from scipy import optimize, stats

import bayes_extremes as bx
from bayes_extremes.report import plot_risk_map

COLUMNS = {"strength": "strength_MPa", "length": "span_mm", "width": "width_mm"}
COLUMNS |= {"depth": "depth_mm", "loading": "four-point:0.5"}
TENFOLD = {"length": 400, "width": 40, "depth": 30}
BENT = {"loading": "profile:1/1", "flaws": "volume"}
QUICK = {"seed": 1, "progress": False, "chains": 2, "draws": 300, "tune": 200}
EVEN = {"volume": [480_000.0], "stress": [100.0]}


@pytest.fixture(scope="module")
def table(bundled):
    return bundled / "simulated_ceramic_bars.csv"


@pytest.fixture(scope="module")
def weibull(table):
    return bx.StrengthModel(table, **COLUMNS, flaws="volume", law="weibull").fit(
        seed=1, progress=False
    )


@pytest.fixture(scope="module")
def default(table):
    return bx.StrengthModel(table, **COLUMNS, flaws="volume").fit(seed=1, progress=False)


def codes(prediction):
    return {warning.code for warning in prediction.warnings}


def test_a_tenfold_bar_has_its_true_strength(weibull, table):
    """At the true modulus of 10 the 5 % values are 149 MPa in bending and 103 MPa in tension."""
    assert weibull.diagnostics.converged
    bars = pd.read_csv(table)["strength_MPa"]
    for loading, truth in [("four-point:0.5", 149), ("uniform", 103)]:
        reduced = 10 * np.log(truth / stats.gmean(bars)) - np.euler_gamma  # on Weibull paper
        error = truth / 10 * gumbel_error(-reduced, bars.size)
        prediction = weibull.predict(**TENFOLD, loading=loading)
        assert brackets(prediction.characteristic(), truth, error=error)
        assert "flaw-type" in codes(prediction)
    assert "flaw-type" not in codes(weibull.predict(length=80, loading="four-point:0.5"))


def test_a_table_of_one_cell_is_the_bar_in_tension(weibull):
    bar, prediction = weibull.predict(**TENFOLD), weibull.predict(field=EVEN)
    assert prediction.quantile(0.05) == pytest.approx(bar.quantile(0.05), rel=1e-6)
    assert prediction.part.failure_probability.mean == pytest.approx(bar.cdf(100), rel=1e-6)
    assert prediction.part.effective_volume.median == pytest.approx(480_000)
    assert not codes(prediction) & {"coarse-mesh", "units", "unknown-shape"}


def test_the_default_fit_predicts_a_part_as_it_does_the_bar(default):
    assert default.diagnostics.converged
    bar, cube = default.predict(length=20, width=20, depth=20), {"volume": [8000], "stress": [150]}
    prediction = default.predict(field=cube)
    assert prediction.quantile(0.05) == pytest.approx(bar.quantile(0.05), rel=1e-4)
    assert prediction.part.failure_probability.mean == pytest.approx(bar.cdf(150), rel=1e-3)
    assert prediction.part.risk_shares == pytest.approx([1])


def test_shares_of_the_risk_follow_the_hazards(weibull):
    volume, stress = np.array([1.0, 5, 40, 100]), np.array([200.0, 180, 100, -300])
    prediction = weibull.predict(field={"volume": volume, "stress": stress})
    shape, scale = (weibull.draws(name)[:, None] for name in ("shape", "unit_scale"))
    hazards = volume * (np.maximum(stress, 0) / scale) ** shape
    total = hazards.sum(axis=1)
    expected = -np.expm1(-total) / total @ hazards
    assert prediction.part.risk_shares == pytest.approx(expected / expected.sum(), rel=1e-3)
    assert "coarse-mesh" in codes(prediction)


@pytest.mark.parametrize("slip", [{"volume": [4.8e-4]}, {"stress": [1e8]}])
def test_metres_and_pascals_are_noticed(weibull, slip):
    assert "units" in codes(weibull.predict(field=EVEN | slip))


def test_a_part_is_the_resistance_of_a_reliability_model(weibull, command, tmp_path):
    weibull.save(tmp_path / "fit.nc")
    pd.DataFrame(EVEN).to_csv(tmp_path / "part.csv", index=False)
    (tmp_path / "model.toml").write_text("""
        model = "reliability"
        life = "1y"
        resistance = { fit = "fit.nc", field = "part.csv" }
        load = { distribution = "gumbel", mean = 50, sd = 5, per = "1y" }
    """)
    status, output, _ = command("run", tmp_path / "model.toml", "--json")
    scale = 5 * np.sqrt(6) / np.pi
    loads = np.linspace(30, 130, 201)
    density = stats.gumbel_r.pdf(loads, 50 - np.euler_gamma * scale, scale)
    expected = np.trapezoid(density * weibull.predict(**TENFOLD).cdf(loads), loads)
    assert status == 0
    assert json.loads(output)["results"][0]["failure_probability"] == pytest.approx(
        expected, rel=0.02
    )


def test_a_mesh_goes_in_and_its_risk_comes_out(default, command, tmp_path):
    meshio = pytest.importorskip("meshio")
    x, y = np.meshgrid(np.linspace(0, 40, 41), np.linspace(0, 10, 11), indexing="ij")
    index = np.arange(x.size).reshape(x.shape)
    corners = (index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:])
    cells = [("line", [[0, 1]]), ("quad", np.column_stack([each.ravel() for each in corners]))]
    points = np.column_stack([x.ravel(), y.ravel(), 0 * x.ravel()])
    meshio.Mesh(points, cells, point_data={"load": 5 * x.ravel()}).write(mesh := tmp_path / "a.vtu")
    default.save(fit := tmp_path / "fit.nc")

    status, _, error = command("predict", fit, "--predict", f"field={mesh},thickness=2")
    assert status == 2 and "Its fields are: load" in error
    question = f"field={mesh},name=load,thickness=2"
    assert command("predict", fit, "--predict", question, "--out", tmp_path / "out")[0] == 0
    (entry,) = json.loads((tmp_path / "out/summary.json").read_text())["predictions"]
    assert entry["stress"] == entry["peak_stress"] == 200
    assert "Risk in a.vtu" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    marker, shares = meshio.read(tmp_path / "out/risk.vtu").cell_data["risk_share"]
    along = shares.reshape(40, 10).sum(axis=1)
    assert marker == 0 and along.sum() == pytest.approx(1) and along.argmax() == 39

    mesh.write_text("not a mesh")
    status, _, error = command("predict", fit, "--predict", question)
    assert status == 2 and "as a mesh" in error


@pytest.mark.parametrize(("layers", "warned"), [(5, True), (40, False)])
def test_too_few_layers_through_a_bent_depth_are_noticed(weibull, layers, warned):
    x, y = np.meshgrid(np.linspace(0, 40, 61), np.linspace(0, 3, layers + 1), indexing="ij")
    index = np.arange(x.size).reshape(x.shape)
    corners = (index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:])
    cells = np.column_stack([each.ravel() for each in corners])
    mesh = SimpleNamespace(
        points=np.column_stack([x.ravel(), y.ravel()]),
        cells=[SimpleNamespace(type="quad", data=cells)],
        point_data={},
        cell_data={"S": [100 * y.ravel()[cells].mean(axis=1)]},
    )
    prediction = weibull.predict(field=bx.StressField.from_mesh(mesh, thickness=4))
    assert prediction.part.critical_cells > 10
    assert ("coarse-mesh" in codes(prediction)) == warned


def square_plate(stress):
    """A flat mesh of 2 by 2, with this function of place on its nodes."""
    x, y = np.meshgrid(*[np.sinh(np.linspace(-6, 6, 81)) / np.sinh(6)] * 2, indexing="ij")
    index = np.arange(x.size).reshape(x.shape)
    corners = (index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:])
    cells = SimpleNamespace(type="quad", data=np.column_stack([each.ravel() for each in corners]))
    points, values = np.column_stack([x.ravel(), y.ravel()]), {"S": 300 * stress(x, y).ravel()}
    return SimpleNamespace(points=points, cells=[cells], point_data=values, cell_data={})


def test_the_risk_of_a_sharp_spot_lies_in_the_spot(default):
    mesh = square_plate(lambda x, y: np.exp(-(x**2 + y**2) / 0.02**2))
    field = bx.StressField.from_mesh(mesh, thickness=100)
    prediction = dict(default.predict(field=field).details.by_form)[default.forms[1]]
    radii = np.linalg.norm(mesh.points[mesh.cells[0].data].mean(axis=1), axis=1)
    assert prediction.part.risk_shares[radii < 0.02].sum() > 0.99


def test_the_written_mesh_is_the_given_one_with_its_risk(weibull, tmp_path):
    meshio = pytest.importorskip("meshio")
    mesh = square_plate(lambda x, y: 1 + x)
    part = weibull.predict(field=bx.StressField.from_mesh(mesh, thickness=2)).part
    part.write_vtu(tmp_path / "risk.vtu")
    written = meshio.read(tmp_path / "risk.vtu")
    assert np.array_equal(written.cells[0].data, mesh.cells[0].data)
    assert np.array_equal(written.points[:, :2], mesh.points)
    assert np.array_equal(written.point_data["S"], mesh.point_data["S"])
    volumes = 2 * np.ptp(mesh.points[mesh.cells[0].data], axis=1).prod(axis=1)
    (shares,), (density,) = (written.cell_data[name] for name in ("risk_share", "risk_density"))
    assert shares.sum() == pytest.approx(1) and density * volumes == pytest.approx(shares, rel=1e-4)
    with pytest.raises(bx.InputError, match="no mesh to write"):
        weibull.predict(field=EVEN).part.write_vtu(tmp_path / "table.vtu")
    with pytest.raises(bx.InputError, match=r"risk\.vtu"):
        part.write_vtu(tmp_path / "risk.vtu" / "within.vtu")


def bent_bars(rng, shifts, depth):
    """Bars of 40 by 4 and modulus 10, whose scale is 500 at an effective volume of 1."""
    strength = 500 * (40 * 4 * depth / 22) ** -0.1 * rng.weibull(10, shifts.size) * np.exp(shifts)
    return {"strength": strength, "length": 40, "width": 4, "depth": depth} | BENT


def test_bars_with_a_depth_come_in_batches_and_serve_as_a_prior():
    rng, batch, depth = np.random.default_rng(1), np.arange(48) % 8, np.repeat([1.0, 8.0], 24)
    shifts = 0.1 * stats.norm.ppf((np.arange(8) + 0.5) / 8)
    earlier = bx.StrengthModel(**bent_bars(rng, shifts[batch], depth), batch=batch).fit(**QUICK)
    later = bx.StrengthModel(**bent_bars(rng, np.full(12, -0.2), 3.0), earlier=earlier).fit(**QUICK)
    member, cube = {"length": 5, "width": 5, "depth": 5}, {"volume": [125], "stress": [200]}
    weakest = 500 * (-np.log(0.95) / 125) ** 0.1
    of_any_batch = 500 * 125**-0.1 * rng.weibull(10, 10**5) * rng.lognormal(0, 0.1, 10**5)
    for fit, asked, truth in [
        (earlier, {}, np.quantile(of_any_batch, 0.05)),
        (earlier, {"batch": 7}, weakest * np.exp(shifts[7])),
        (later, {}, weakest * np.exp(-0.2)),
    ]:
        bar = fit.predict(**member, **asked)
        estimate = bar.characteristic()
        assert 0.6 * truth < estimate.lower < truth < estimate.upper < 1.5 * truth
        assert fit.predict(field=cube, **asked).cdf(200) == pytest.approx(bar.cdf(200), rel=1e-3)
    assert later.predict(**member).batch == "new"
    with pytest.raises(bx.InputError, match="other flaws"):
        bx.StrengthModel(**bent_bars(rng, np.zeros(3), 3.0) | {"flaws": "surface"}, earlier=earlier)


def test_only_a_part_has_a_risk_map(weibull):
    assert plot_risk_map(weibull.predict(field=EVEN)).lines[0].get_ydata()[-1] == pytest.approx(100)
    with pytest.raises(bx.InputError, match="needs a stress field"):
        plot_risk_map(weibull.predict(**TENFOLD))


def test_two_depths_tell_where_the_flaws_are():
    rng, depth = np.random.default_rng(1), np.repeat([1.0, 30.0], 40)
    strength = 500 * (40 * 4 * depth / 242) ** -0.1 * rng.weibull(10, 80)
    sizes = {"length": 40, "width": 4, "depth": depth, "loading": "centre-point"}
    for flaws, warned in [("volume", False), ("surface", True)]:
        model = bx.StrengthModel(strength=strength, **sizes, flaws=flaws, law="weibull")
        texts = [w.message for w in model.fit(seed=1, progress=False).predict(**TENFOLD).warnings]
        assert any("fit the tests clearly better" in text for text in texts) == warned
        assert not any("cannot tell" in text for text in texts)


def test_competing_populations_match_maximum_likelihood():
    """Bars in tension, of which a third have no recorded origin and some survived a proof load."""
    rng, count = np.random.default_rng(1), 300
    apart = np.array([400 * rng.weibull(14, count), 430 * rng.weibull(6, count)])
    held = apart.min(axis=0) > 410
    strength = np.minimum(apart.min(axis=0), 410)
    origin = np.where(
        np.arange(count) % 3, np.array(["volume", "surface"])[apart.argmin(axis=0)], ""
    )

    def terms(*parameters):
        shapes, scales = np.reshape(parameters, (2, 2, 1))
        hazards = (strength / scales) ** shapes
        rates = shapes * hazards / strength * [origin != "surface", origin != "volume"]
        return np.log(np.where(held, 1.0, rates.sum(axis=0))) - hazards.sum(axis=0)

    best = np.exp(
        optimize.minimize(lambda x: -terms(*np.exp(x)).sum(), np.log([10, 10, 400, 400])).x
    )
    options = {"flaws": "both", "origin": origin, "censored": held}
    fit = bx.StrengthModel(strength=strength, length=40, width=4, depth=3, **options).fit(
        seed=1, progress=False
    )
    assert fit.diagnostics.converged and not codes(fit) & {"few-origins", "poor-fit"}
    names = ["shape", "surface_shape", "scale", "surface_scale"]
    for name, value, error in zip(names, best, standard_errors(terms, best), strict=True):
        assert sharp(fit.draws(name).std(), error)
        assert abs(np.median(fit.draws(name)) - value) < 0.5 * fit.draws(name).std()
    cells = {"volume": [480, 0], "area": [0, 560], "stress": [350, 350]}
    part, hazards = fit.predict(field=cells).part, (350 / best[2:]) ** best[:2]
    assert part.risk_shares == pytest.approx(hazards / hazards.sum(), abs=0.02)
    assert part.failure_probability.mean == pytest.approx(-np.expm1(-hazards.sum()), rel=0.03)
