"""mrip-expmv's estimators. Exact values come from scipy, here or beforehand."""
import numpy
import pytest
from scipy import io, linalg, sparse
from scipy.sparse.linalg import expm_multiply

from models import (assert_honest, assert_same_on_any_workers, call, copy_example, covering,
                    is_near, over_streams, report, results)

A = numpy.array([[-1, 0.5, -0.25, 0], [0.3, -0.5, 0, -0.7], [0, -1.2, 0.2, 0.4], [0.6, 0, 0.9, -2]])
U, V = numpy.array([1, -2, 0.5, 3]), numpy.array([1, 2, -1, 0.5])
G, SLOPE, MASS = numpy.array([[1, 0, -1, 2], [0, 1, 0.5, -1], [2, 1, 0.5, 4]])
SIGNED = "mrip-expmv --matrix A.mtx --vector u"
X = [-0.7310703417, -2.1908755311, 4.2668720966, 1.5004799642]
HEAT = {8: 0.1040078399, 16: 0.0922717885, 32: 0.0901202082, 64: 0.0896093257, 256: 0.0894517114}
DRIFT = {8: 0.0656261625, 16: 0.0522283429, 32: 0.0498299811, 64: 0.0492696691, 256: 0.0490975433}


@pytest.fixture(autouse=True)
def signed_files(project):
    io.mmwrite(project / "A.mtx", sparse.coo_matrix(A))
    for name, vector in {"u": U, "v": V, "g": G, "slope": SLOPE, "mass": MASS}.items():
        numpy.savetxt(project / name, vector)


def exact(time, source=0 * G, slope=0 * G, mass=1 + 0 * G):
    """Two more unknowns, t and 1, make the equation homogeneous."""
    whole = numpy.zeros((6, 6))
    whole[:4] = numpy.column_stack([A, slope, source]) / mass[:, None]
    whole[4, 5] = 1
    return (linalg.expm(time * whole) @ [*U, 0, 1])[:4]


@pytest.mark.parametrize("method", ["direct", "mlmc"])
@pytest.mark.parametrize("options, beta, terms", [
    ("", 1, {}), ("", -1, {}), ("--source g", 1, {"source": G}),
    ("--source g --source-slope slope", 1, {"source": G, "slope": SLOPE}),
    ("--source g --source-slope slope", -1, {"source": G, "slope": SLOPE}),
    ("--source g --mass mass", 0.5, {"source": G, "mass": MASS})])
def test_entries_functionals_and_vectors_at_two_times(project, method, options, beta, terms):
    command = (f"{SIGNED} {options} --beta {beta} --times {beta / 2} --method {method}"
               " --samples 1.5e6")
    at_times = {"x": exact(beta, **terms), f"x({beta / 2})": exact(beta / 2, **terms)}
    wanted = {f"--entry {i}": {"": numpy.eye(4)[i]} for i in (0, 3)} | {"--functional v": {"": V}}
    if method == "direct" or not terms:
        wanted["--functional v --forward"] = {"": V}
        wanted["--all"] = {f"[{i}]": numpy.eye(4)[i] for i in range(4)}
    for option, functionals in wanted.items():
        found = results(project, f"{command} {option}")
        for name, x in at_times.items():
            for suffix, functional in functionals.items():
                low, high = found[name + suffix]["ci95"]
                assert abs((low + high) / 2 - functional @ x) < high - low < 0.4, option


@pytest.mark.parametrize("scale", [2.0**-700, 2.0**700])
def test_values_whose_squares_are_no_doubles_keep_their_errors(project, scale):
    def outcome(unit):
        numpy.savetxt(project / "u", U * unit)
        levels = results(project, f"{SIGNED} --entry 0 --method mlmc --eps {0.02 * unit}")["x"]
        call(project, f"{SIGNED} --all --out x --eps {0.05 * unit}")
        vector = numpy.genfromtxt(project / "x", delimiter=",", names=True)
        return numpy.array([*levels["ci95"], *vector["x"], *vector["stderr"]]) / unit
    assert outcome(scale) == pytest.approx(outcome(1))


def test_the_oracle_agrees_with_values_computed_beforehand():
    assert exact(1) == pytest.approx(X) and V @ exact(1) == pytest.approx(-8.6294535183)
    assert exact(0.5) == pytest.approx([0.0438829209, -2.1533076955, 2.3376861856, 1.6308184438])
    assert exact(1, G) == pytest.approx([-0.0587090186, -2.4054178814, 3.5080988284, 2.2851948391])
    assert exact(1, G, SLOPE) == pytest.approx([0.0028162585, -1.91275632, 3.52298157, 2.01905528])


@pytest.mark.parametrize("options, expected", [
    *((f"--level {level}", value) for level, value in enumerate(
        [-0.5227737937, -0.6770413839, -0.7175014408, -0.7276754596, -0.7302214749])),
    *((f"--level {level} --source g --source-slope slope", value) for level, value in enumerate(
        [0.0638939604, 0.0182681169, 0.0066887475], 1))])
def test_each_level_has_the_mean_of_strangs_splitting(project, options, expected):
    found = results(project, f"{SIGNED} --entry 0 --method strang {options} --samples 2e6")["x"]
    assert is_near(found, expected) and found["stderr"] < 0.002


def test_levels_are_coupled(project):
    found = report(project, f"{SIGNED} --entry 0 --method mlmc --eps 0.002 --bias 0.0005")
    variances = {each["level"]: each["variance"] for each in found["details"]["levels of x"]}
    assert min(variances) == 2
    assert [variances[i] for i in (3, 4, 5)] == pytest.approx([0.061, 0.016, 0.0039], rel=0.15)


@pytest.mark.parametrize("options, expected, variance", [
    ("--matrix A.mtx --vector u --entry 0", X[0], 3.5169322),
    ("--problem ring", 11.8249025513, 23.245), ("--problem triangles", 1.0337746322, 0.0068832),
    ("--problem ring --entry 0", 15.6638981766, None),
    ("--problem ring --entry 2", 9.8673744959, None),
    ("--problem triangles --entry 0", 2.0331627714, None)])
def test_means_and_variances(project, options, expected, variance):
    found = report(project, f"mrip-expmv {options} --samples 1e6")
    assert is_near(found["results"]["x"], expected) and "warnings" not in found
    if variance:
        assert found["results"]["x"]["variance"] == pytest.approx(variance, rel=0.03)


@pytest.mark.parametrize("options, expected", [
    *((f"heat --nx {cells}", value) for cells, value in HEAT.items()),
    *((f"convection-diffusion --nx {cells}", value) for cells, value in DRIFT.items()),
    ("convection-diffusion --nx 16 --point 1,0,0", 0.0630750462),
    ("convection-diffusion --nx 16 --point -1,0,0", 0.0282188564),
    ("convection-diffusion --nx 16 --point 1,0,0 --forward", 0.0630750462),
    ("convection-diffusion --nx 16 --boundary 1", 0.1529114515),
    ("convection-diffusion --nx 16 --boundary 1 --method mlmc", 0.1529114515),
    ("heat --nx 16 --method mlmc", HEAT[16])])
def test_grids(project, options, expected):
    eps = 2e-3 if "--forward" in options or "mlmc" in options else 5e-4
    found = results(project, f"mrip-expmv --problem {options} --eps {eps}")["x"]
    assert is_near(found, expected) and 0.6 * eps < found["stderr"] <= eps


def test_the_whole_vector_of_a_random_matrix_is_scipys(project):
    random = numpy.random.default_rng(1)
    matrix = sparse.random(200, 200, 0.03, random_state=1, data_rvs=random.standard_normal)
    start = random.normal(size=200)
    io.mmwrite(project / "R.mtx", matrix)
    io.mmwrite(project / "r.mtx", start[:, None])
    call(project, "mrip-expmv --matrix R.mtx --vector r.mtx --beta 0.2 --all --out x --samples 1e6")
    found = numpy.genfromtxt(project / "x", delimiter=",", names=True)
    deviations = (found["x"] - expm_multiply(0.2 * matrix.tocsr(), start)) / found["stderr"]
    assert 0.85 < deviations.std() < 1.15 and abs(deviations).max() < 4.5
    assert found["trusted"].all() and list(found["entry"]) == list(range(200))


@pytest.mark.parametrize("options, expected", [
    ("--matrix A.mtx --vector u --entry 0 --samples 4000", X[0]),
    ("--problem heat --nx 16 --eps 1.2e-3", HEAT[16]),
    ("--problem ring --eps 0.04", 11.8249025513)])
def test_intervals_cover(project, options, expected):
    reports = over_streams(project, f"mrip-expmv {options}", 150)
    assert_honest(reports, "x", expected)
    assert sum("warnings" in each for each in reports) < 5


def test_multilevel_intervals_cover(project):
    reports = over_streams(project, f"{SIGNED} --entry 0 --method mlmc --eps 0.02", 150)
    errors = numpy.array([each["results"]["x"]["mean"] - X[0] for each in reports])
    assert covering(reports, "x", X[0]) >= 135 and 0.01 < numpy.sqrt((errors**2).mean()) < 0.02


@pytest.mark.parametrize("method", ["direct", "mlmc", "strang --level 8"])
def test_an_error_bar_that_fails_is_called_out(project, method):
    """The true value is 485419, and a run gives a few thousand."""
    run = call(project, f"mrip-expmv --problem triangles --beta 1 --samples 1e5 --method {method}")
    assert "cannot be trusted" in run.stderr


@pytest.mark.parametrize("options, files", [
    ("--problem scale-free --nodes 5000", []), ("--problem heat --nx 16 --eps 1e-3", []),
    ("--problem ring --method mlmc --eps 0.05", []),
    ("--matrix A.mtx --source g --times 0.3 --all --out x.csv", ["x.csv"])])
def test_any_workers_give_the_same_bytes(project, options, files):
    assert_same_on_any_workers(project, f"mrip-expmv {options}", *files)


def test_paths_side_by_side_are_those_of_one_at_a_time(project):
    command = "mrip-expmv --problem small-world"
    assert results(project, command)["x"] == results(project, f"{command} --times 0")["x"]


def test_the_example_campaign(project):
    copy_example(project, "expmv.toml")
    project.run()
    for point, cells in enumerate([8, 16, 32, 64]):
        found = project.results(point=point)["x"]
        assert is_near(found, HEAT[cells]) and found["count"] == 200000


def test_a_warning_reaches_the_summary_of_a_campaign(project):
    command = "mrip-expmv --problem triangles --beta 1 --samples 1000 --tally t"
    project.campaign(command, 3, "outputs = [{file = 't', merge = 'tally'}]")
    project.run()
    assert b"cannot be trusted" in project.summary_bytes()


@pytest.mark.parametrize("options, words", [
    ("", "give one of --matrix"), ("--matrix A.mtx", "give one of --entry"),
    ("--matrix A.mtx --entry 4", "0 to 3"), ("--problem heat --nx 7", "even"),
    ("--problem heat --beta -1", "backwards"), ("--problem ring --nodes 1e18", "--nodes"),
    ("--problem ring --times 2", "between 0"), ("--problem ring --beta 1e12", "the limit"),
    ("--problem heat --point 0.1,0,0", "a node"), ("--problem ring --nx 8", "it is for heat"),
])
def test_bad_options_are_refused(project, options, words):
    assert words in call(project, f"mrip-expmv {options}", code=2).stderr
