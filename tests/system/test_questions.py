"""Derived and optional results, comparisons of points, and figures."""
import csv
import json
from xml.etree import ElementTree

import jsonschema
import numpy
import pytest
import scipy.stats

from support import SOURCE, output


def awk(program):
    """`u` and `v` are uniform numbers from the status."""
    return ('u=$(cksum <"$MRIP_STATUS" | cut -d" " -f1); exec awk -v u=$u -v p={point} '
            f"'BEGIN {{ v = u % 65536 / 65536; u /= 2^32; OFMT = \"%.17g\"; {program} }}'")


def column(project, name, point=0):
    return numpy.array([float(row[name] or "nan") for row in project.rows()
                        if row["point"] == str(point)])


def table(project, name):
    return list(csv.DictReader(project.lines(f"out/merged/{name}.csv")))


def jackknife_error(function, *columns):
    rest = [function(*(numpy.nanmean(numpy.delete(each, i)) for each in columns))
            for i in range(len(columns[0]))]
    return numpy.std(rest) * numpy.sqrt(len(rest) - 1)


def test_a_ratio_s_error_allows_for_correlation(project):
    project.campaign(awk('print "offered", 100 + 50 * u; print "lost", 10 + 5 * u + v / 10'), 60,
                     "parameters.n = 4\n"
                     "derived = {loss = 'lost / {offered}', each = 'log(loss) / n'}")
    project.run()
    lost, offered = column(project, "lost"), column(project, "offered")
    loss, each = project.results()["loss"], project.results()["each"]
    assert loss["mean"] == pytest.approx(lost.sum() / offered.sum(), rel=1e-14)
    delta_method = scipy.stats.sem(lost - loss["mean"] * offered) / offered.mean()
    assert loss["stderr"] == pytest.approx(delta_method, rel=0.01)
    assert each["stderr"] == pytest.approx(
        jackknife_error(lambda a, b: numpy.log(a / b) / 4, lost, offered), rel=1e-9)
    jsonschema.validate(project.summary(),
                        json.loads((SOURCE / "schemas/summary.schema.json").read_text()))


def test_a_derived_result_stops_a_campaign(project):
    project.campaign(awk('print "a", 1 + u; print "b", 1 + v'), 5000,
                     "derived.r = 'a / b'\nstop = {result = 'r', relative_error = 0.05}")
    project.run()
    low, high = project.results()["r"]["ci95"]
    assert project.summary()["points"][0]["precise_enough"] and 0.08 < high - low < 0.11


@pytest.mark.parametrize("formula, code, words", [
    ("r = 'lsot / 2'", 1, "did you mean 'lost'"), ("lost = 'zero + 1'", 1, "so do the outputs"),
    ("r = 'lost / zero'", 0, "the formula has no value")])
def test_a_formula_that_cannot_be_met_says_why(project, formula, code, words):
    project.campaign(awk('print "lost", u; print "zero", 0'), rest=f"derived.{formula}")
    assert words in project.run(code=code).stderr


@pytest.mark.parametrize("absent", ['print "time = NaN"', 'print "time = None"', ""])
def test_an_optional_result_has_its_own_count(project, absent):
    script = awk(f'print "extinct =", (u < 0.4); if (u < 0.4) print "time =", v; else {{{absent}}}')
    keys = {"results": ["extinct", "time"]}
    project.campaign(script, 60, output("stdout", **keys))
    assert 'optional = ["time"]' in project.run(code=1).stderr
    if absent:
        project.mrip("merge", "out", "--partial")
        assert "All results are conditional" in project.warnings()

    project.campaign(script, 60,
                     "derived.d = 'time * extinct'\n" + output("stdout", optional=["time"], **keys))
    project.run()
    extinct, time = column(project, "extinct"), column(project, "time")
    results = project.results()
    assert project.summary()["complete"]
    (warning,) = project.summary()["warnings"]
    assert "'d' rest on different replications" in warning
    assert results["time"]["count"] == extinct.sum() < results["extinct"]["count"] == 60
    assert results["extinct"]["ci95"] == pytest.approx(
        list(scipy.stats.binomtest(int(extinct.sum()), 60).proportion_ci()), rel=1e-9)
    assert results["d"]["stderr"] == pytest.approx(jackknife_error(numpy.multiply, time, extinct))


def test_a_number_that_overflowed_is_not_taken_for_an_absent_one(project):
    project.replay([{"a": "t = 1"}, {"a": "t = *****"}], output("a", optional=["t"]), code=1)


def test_points_are_compared_by_welch_s_test(project):
    project.campaign(awk('print "x =", u * (1 + p / 3), "Gy"'), 20, "parameters.a = [1, 2, 3]")
    project.run()
    rows = table(project, "differences")
    assert [(row["a"], row["minus:a"], row["method"], row["unit"]) for row in rows] == [
        ("2", "1", "welch", "Gy"), ("3", "1", "welch", "Gy"), ("3", "2", "welch", "Gy")]
    for row in rows:
        test = scipy.stats.ttest_ind(column(project, "x", row["point"]),
                                     column(project, "x", row["minus"]), equal_var=False)
        assert float(row["p"]) == pytest.approx(test.pvalue, rel=1e-9)
    smallest = min(rows, key=lambda row: float(row["p"]))
    assert float(smallest["p_holm"]) == pytest.approx(3 * float(smallest["p"]))
    assert table(project, "units") == [{"result": "x", "unit": "Gy", "point": ""}]
    median = table(project, "quantiles")[3]
    # The sign test's table for 20 values: the 6th and the 15th.
    assert [float(median["ci95_low"]), float(median["ci95_high"])] == \
        list(numpy.sort(column(project, "x"))[[5, 14]])


def test_a_derived_result_is_compared_in_pairs_and_drawn(project):
    project.campaign(awk('print "a", 1 + u * (1 + p / 50); print "b", 1 + v'), 40,
                     "streams.common = true\nparameters.mu = [1, 2]\n"
                     "derived.'../<r>' = 'a / b'")
    project.run()
    (row,) = [row for row in table(project, "differences") if row["result"] == "../<r>"]
    error = jackknife_error(lambda a0, a1, b: (a1 - a0) / b, column(project, "a"),
                            column(project, "a", 1), column(project, "b"))
    assert row["method"] == "paired" and float(row["stderr"]) == pytest.approx(error)
    figure = ElementTree.parse(project / "out/merged/figures/_.__r_-against-mu.svg").getroot()
    assert figure.get("width") == "90mm" and {"mu", "../<r>"} <= set(figure.itertext())
    assert len(figure.findall(".//{*}circle")) == 2


def test_a_rare_failure_does_not_stop_the_campaign_at_its_minimum(project):
    project.campaign(awk('print "survived", 1; print "time", u'), 80,
                     "stop = {result = 'survived', absolute_error = 0.001}")
    project.run()
    assert project.results()["survived"]["ci95"] == pytest.approx([0.025 ** (1 / 80), 1])
    assert not project.summary()["points"][0]["precise_enough"]


def test_many_skewed_results_give_one_warning(project):
    project.campaign(awk('for (i = 0; i < 40; i++) print "r" i, "=", 1 / (u * u)'), 50)
    project.run()
    (warning,) = project.summary()["warnings"]
    assert "'r0', 'r1', 'r2' and 37 more" in warning


def test_intervals_cover_or_warn(project):
    assert project.call("bench-coverage", 1000).stdout.count("\n") == 60


def test_axes_take_labels_and_write_large_numbers_short(project):
    project.campaign(awk('print "cost", 6e6 + 1e6 * p + u'), 3, "parameters.mu = [1, 2]")
    project.run()
    project.campaign(awk('print "cost", 6e6 + 1e6 * p + u'), 3, "parameters.mu = [1, 2]\n"
                     "labels = {cost = 'Cost (€) <all>', mu = 'Rate'}")
    project.run()
    figure = ElementTree.parse(project / "out/merged/figures/cost-against-mu.svg").getroot()
    assert {"Cost (€) <all>", "Rate", "7×10⁶"} <= set(figure.itertext())
