"""Stopping, paired differences, quantiles, and warnings about what the numbers hide."""
import csv

import numpy
import pytest
import scipy.stats

# $u is a uniform number from the status.
UNIFORM = 'u=$(cksum <"$MRIP_STATUS" | cut -d" " -f1); '


def awk(expression, digits=17):
    return UNIFORM + ("exec awk -v u=$u -v r={replication} -v p={point} 'BEGIN { u /= 2^32; "
                      f'printf "x %.{digits}g\\n", {expression} }}\'')


def values(project, point=0):
    rows = csv.DictReader(project.lines("out/merged/replications.csv"))
    return numpy.array([float(row["x"]) for row in rows if row["point"] == str(point)])


def stopping(project, replications=1000, rest=""):
    project.campaign(f"echo >>{project / 'log'}; " + awk("2 + {spread} * u"), replications, f"""
        parameters.spread = [0.1, 1]
        stop = {{result = "x", relative_error = 0.03, min_replications = 10}}
        {rest}""")


def test_each_point_stops_at_the_first_checkpoint_that_is_precise_enough(project):
    stopping(project)
    project.run()
    checkpoints = [10, 12, 15, 18, 22, 27, 33, 40, 48, 58, 70, 84, 101]
    for point in 0, 1:
        x = values(project, point)
        met = [n for n in checkpoints if n <= len(x)
               and scipy.stats.t.ppf(0.975, n - 1) * scipy.stats.sem(x[:n]) <= 0.03 * x[:n].mean()]
        assert met == [len(x)] and project.summary()["points"][point]["precise_enough"]
    assert len(values(project, 0)) == 10 < len(values(project, 1))
    assert len(project.lines("log")) < 10 + 1.5 * len(values(project, 1))
    assert project.progress()["complete"]


@pytest.mark.parametrize("backend", ["local", "ssh", "slurm", "dirac"])
def test_the_stop_is_the_same_on_any_back_end_and_job_size(project, backend):
    stopping(project)
    expected = project.expected_bytes()
    stopping(project, rest="jobs.size = 14\n" + project.use(backend))
    project.run("--on", backend, "-j", "3")
    assert project.summary_bytes() == expected


def test_submit_goes_wave_by_wave_and_submit_sh_runs_all_to_the_same_result(project):
    stopping(project, 90)
    expected = project.expected_bytes()
    project.emit("local")
    while not project.wait_for_jobs()["complete"]:
        project.mrip("submit", "out")
    project.emit("local", out="all")
    project.call("all/submit.sh")
    for out in "out", "all":
        project.mrip("merge", out)
        assert project.summary_bytes(out) == expected


def test_a_limit_that_is_too_low_is_said_and_can_be_raised(project):
    stopping(project, 20)
    assert "not reached at point 1" in project.run().stderr
    assert [point["precise_enough"] for point in project.summary()["points"]] == [True, False]
    stopping(project)
    project.run()
    assert len(project.lines("log")) < 10 + 1.5 * len(values(project, 1))
    assert project.summary_bytes() == project.expected_bytes()


def test_a_mistyped_result_ends_the_run_after_the_first_wave(project):
    project.campaign("echo energy 1", 10000, "[stop]\nresult = 'enrgy'\nabsolute_error = 1")
    assert "did you mean 'energy'?" in project.run(code=1).stderr


def test_common_random_numbers_give_paired_differences_and_quantiles(project):
    project.campaign(awk("u * (1 + p / 100)"), 30,
                     "streams.common = true\nparameters.a = [1, 2, 3]")
    assert "paired difference" in project.run().stdout
    pairs = {(pair["point"], pair["minus"]): pair["results"]["x"]
             for pair in project.summary()["differences"]}
    assert list(pairs) == [(1, 0), (2, 0), (2, 1)]
    paired = scipy.stats.ttest_rel(values(project, 2), values(project, 0)).confidence_interval()
    assert pairs[2, 0]["ci95"] == pytest.approx(list(paired), rel=1e-9)
    assert pairs[2, 0]["stderr"] < project.results()["x"]["stderr"] / 20
    for level, value in project.results()["x"]["quantiles"].items():
        assert value == pytest.approx(numpy.quantile(values(project), float(level)), rel=1e-14)


@pytest.mark.parametrize("script, words", [
    (awk("0.123"), "identical outputs among replications 0-199"),
    (awk("(r == 5 || r == 77 ? 0.7302948571 : u)"), "identical outputs among replications 5, 77,"),
    (awk("(r % 50 == 0 ? 0.730294 : u)", 6), "identical outputs among replications 0, 50, 100"),
    (awk("(r == 9 ? 100 : u)"), "% is from replication 9)"),
    (awk("u"), None),
    (awk("u", 4), None),
    (awk("int(5 * u)"), None),
    (awk("int(3000 * u) / 7000"), None),
    (awk("(u < 0.5 ? 0 : u)"), None),
], ids=range(9))
def test_warnings_come_only_when_chance_is_no_explanation(project, script, words):
    project.campaign(script, 200, "jobs.size = 100")
    errors = project.run().stderr
    if words:
        assert words in errors and words in project.summary()["warnings"][0]
    else:
        assert project.summary()["warnings"] == []
