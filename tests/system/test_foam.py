"""mrip-foam, and the ridge example. Exact values are closed forms."""
import math
from xml.etree import ElementTree

import numpy
import pytest
from scipy import integrate, stats

from models import (assert_honest, assert_same_on_any_workers, call, copy_example, covering,
                    is_near, over_streams, report, results)


def camel_integral(dimensions):
    return ((math.erf(10 / 3) + math.erf(20 / 3)) / 2) ** dimensions


def camel_coordinate(x):
    return sum(stats.norm.cdf(x, centre, 0.1 / math.sqrt(2)) for centre in (1 / 3, 2 / 3)) / 2


def events(path):
    return numpy.genfromtxt(path, delimiter=",", names=True)


@pytest.mark.parametrize("simplex, box, cells, spread, acceptance, efficiency", [
    (0, 2, 2000, 0.10, 0.76, 0.85), (2, 0, 2000, 0.12, 0.71, 0.79), (0, 3, 5000, 0.21, 0.59, 0.66),
    (3, 0, 5000, 0.57, 0.36, 0.35), (2, 1, 5000, 0.31, 0.49, 0.53)])
def test_the_camel_is_integrated_as_well_as_by_another_implementation(
        project, simplex, box, cells, spread, acceptance, efficiency):
    command = f"mrip-foam --simplex-dims {simplex} --box-dims {box} --cells {cells}"
    smooth = report(project, f"{command} --driver variance")
    flat = report(project, f"{command} --weight-one")
    for each in smooth, flat:
        assert is_near(each["results"]["integral"], camel_integral(simplex + box))
    assert smooth["details"]["spread"] < 1.2 * spread
    assert flat["results"]["acceptance"]["mean"] > 0.9 * acceptance
    assert flat["details"]["efficiency"] > 0.9 * efficiency


@pytest.mark.parametrize("slope", [1e-200, 1, 1e200])
def test_the_spread_does_not_depend_on_the_scale_of_the_density(project, slope):
    found = report(project, f"test-probe --slope {slope} --cells 1")
    assert is_near(found["results"]["integral"], slope / 2)
    assert found["details"]["spread"] == pytest.approx(1 / math.sqrt(3), rel=0.02)


def test_intervals_cover_in_two_dimensions(project):
    reports = over_streams(project, "mrip-foam --driver variance --cells 200 --samples 5000", 200)
    assert_honest(reports, "integral", camel_integral(2))


def test_the_defaults_are_honest_with_six_dimensions_of_boxes(project):
    reports = over_streams(project, "mrip-foam --box-dims 6", 30)
    assert covering(reports, "integral", camel_integral(6)) >= 25
    pooled = [each["results"]["integral"]["mean"] for each in reports]
    assert stats.ttest_1samp(pooled, camel_integral(6)).pvalue > 0.002


@pytest.mark.parametrize("options", ["--box-dims 6 --guard 0", "--simplex-dims 6", "--box-dims 9"])
def test_foams_that_often_come_out_low_warn_even_when_loaded(project, options):
    assert "doubtful" in call(project, f"mrip-foam {options} --points 200 --save f").stderr
    assert "doubtful" in call(project, "mrip-foam --load f").stderr


def test_weight_one_events_follow_the_density(project):
    call(project, "mrip-foam --simplex-dims 2 --box-dims 1 --cells 3000 --weight-one --ceiling 1.5"
                  " --event-count 30000 --events e.csv")
    found = events(project / "e.csv")
    assert len(found) == 30000 and numpy.mean(found["weight"] == 1) > 0.999
    for name in "x0", "x1", "x2":
        assert stats.kstest(found[name], camel_coordinate).pvalue > 1e-3
        assert found[name].var() == pytest.approx(0.0327774967, rel=0.02)


def test_weighted_events_sum_to_the_integral(project):
    total = results(project, "mrip-foam --samples 20000 --events e.csv")["integral"]["mean"]
    found = events(project / "e.csv")
    assert found["weight"].sum() / 20000 == pytest.approx(total, rel=1e-12)
    assert numpy.average(found["x1"], weights=found["weight"]) == pytest.approx(0.5, abs=0.005)


def test_overweight_events_keep_their_weight_and_are_reported(project):
    command = "mrip-foam --cells 50 --driver variance --weight-one --events e.csv"
    found = report(project, command)
    weights = events(project / "e.csv")["weight"]
    assert found["details"]["overweight events"] == (weights > 1).sum() > 100
    assert found["details"]["overweight fraction"] == pytest.approx(
        (weights - 1).sum() / weights.sum(), rel=0.03)
    assert "must not be ignored" in str(found["warnings"])
    assert "clipped away" in call(project, f"{command} --clip").stderr
    assert (events(project / "e.csv")["weight"] == 1).all()


def test_the_foam_and_its_events_are_the_same_on_any_workers(project):
    assert_same_on_any_workers(
        project, "mrip-foam --simplex-dims 2 --box-dims 1 --cells 3000 --weight-one"
        " --event-count 5000 --events e.csv --save f", "e.csv", "f")


def test_a_loaded_foam_gives_what_the_built_one_did(project):
    assert results(project, "mrip-foam --save f") == results(project, "mrip-foam --load f")
    assert "not of 'ball'" in call(project, "mrip-foam --load f --function ball", code=2).stderr


@pytest.mark.parametrize("generator", [
    "mt19937", "ranmar", "ranlux", "philox4x32", "philox4x64", "threefry4x64"])
def test_any_generator_finds_the_volume_of_a_ball(project, generator):
    found = results(project, "mrip-foam --function ball --box-dims 3 --cells 200 --samples 4000"
                             f" --generator {generator}")
    assert is_near(found["integral"], math.pi / 6)


def test_a_density_of_ones_own(project):
    exact = integrate.quad(lambda gap: 2 * (1 - gap) / (1 + 1e4 * gap**2), 0, 1)[0]
    assert is_near(results(project, "ridge --simplex-dims 2")["integral"], exact)
    assert "has 2 dimensions" in call(project, "ridge --box-dims 3", code=2).stderr


@pytest.mark.parametrize("shape", ["--box-dims 2", "--simplex-dims 2", "--simplex-dims 1"])
def test_the_picture_tiles_a_square(project, shape):
    call(project, f"ridge {shape} --cells 202 --samples 10 --svg f.svg")
    polygons = [numpy.array(each.get("points").replace(",", " ").split(), float).reshape(-1, 2)
                for each in ElementTree.parse(project / "f.svg").iter() if each.get("points")]
    area = sum(abs(numpy.cross(each, numpy.roll(each, 1, 0)).sum()) / 2 for each in polygons)
    assert len(polygons) in (101, 102)
    assert area == pytest.approx(numpy.ptp(numpy.vstack(polygons)[:, 0]) ** 2, rel=1e-3)


def test_the_jobs_of_a_campaign_share_one_foam(project):
    copy_example(project, "foam.toml")
    call(project, "mrip-foam --box-dims 3 --cells 5000 --save camel.foam")
    project.run("--on", "mpi")
    found = project.results()
    assert is_near(found["integral"], camel_integral(3)) and found["integral"]["count"] == 100000
    merged = events(next((project / "out/merged").rglob("events.csv")))
    assert len(set(merged["x0"])) == round(found["acceptance"]["mean"] * 100000)


@pytest.mark.parametrize("options, words", [
    ("--cells 1e18", "200000000 cells"), ("--simplex-dims 10", "9"), ("--bins 1", "2 to 256"),
    ("--simplex-dims 7", "from 5040"), ("--box-dims 3 --svg f", "two dimensions"),
    ("--clip", "--weight-one"), ("--events no/e.csv", "cannot write"), ("--load no", "cannot read"),
])
def test_bad_options_are_refused(project, options, words):
    assert words in call(project, f"mrip-foam {options}", code=2).stderr
