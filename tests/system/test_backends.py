"""What holds on every back end."""
import pytest

from support import BACKENDS, DRAW, SANITIZED, is_alive, toml, wait_until

AWKWARD = ["two words", "it's", 'say "x"', "$HOME `id`", "a;b", "é%s[_PARAM_]//", "line\nbreak"]


@pytest.mark.parametrize("backend", BACKENDS)
def test_the_same_bytes_and_the_same_awkward_text(project, backend):
    (project / "in put; é.txt").write_text("shipped\n")
    # Grid Engine limits the address space, of which a sanitizer takes terabytes.
    memory = "" if SANITIZED and backend == "sge" else "memory = '0.1GB'"
    project.campaign(
        name="2 'odd' $name; é", replications=4,
        command=["sh", "-c", f'{DRAW}; {{ printf %s "$0"; cat in*; }} >seen', "{text}"],
        rest=f"""files = ["in put; é.txt"]
        [parameters]
        text = {toml(AWKWARD)}
        [jobs]
        size = 2
        walltime = "1-00:00:01"
        {memory}
        [[outputs]]
        [[outputs]]
        file = "seen"
        merge = "keep"
        {project.use(backend)}""")
    out = "it's \"a\" $dir; é %j,x"
    project.run("--on", backend, out=out)
    assert project.summary_bytes(out) == project.expected_bytes()
    for point, text in enumerate(AWKWARD):
        seen = project / out / f"merged/point-{point}/replication-3/seen"
        assert seen.read_text() == text + "shipped\n"
    assert not list(project.folder.glob("remote*/*"))


@pytest.mark.parametrize("backend", BACKENDS)
def test_step_by_step_with_a_cancel_and_a_retry(project, backend):
    log, gate = project / "log", project / "gate"
    project.campaign(f"""
        if [ {{replication}} = 5 ] && [ ! -e {gate} ]; then echo $$ >{gate}; exec sleep 300; fi
        echo {{replication}} >>{log}; {DRAW}""", 9,
                     "[jobs]\nsize = 3\nwitness = false\n" + project.use(backend))
    project.emit(backend)
    assert project.progress()["unsubmitted"] == 9
    project.mrip("submit", "out", "-j", "3")
    (simulator,) = wait_until(lambda: project.lines("gate"))
    wait_until(lambda: len(project.lines("log")) == 8 and project.progress()["running"] > 0)
    assert "nothing to submit" in project.mrip("submit", "out").stdout
    assert "nothing to submit" in project.mrip("retry", "out").stdout
    assert "missing" in project.mrip("merge", "out", code=1).stderr
    # A job that shares no folder returns nothing until it ends, and nothing if it is cancelled.
    kept = {"glite": 0, "dirac": 6, "htcondor": 6}.get(backend, 8)
    wait_until(lambda: project.progress()["done"] >= kept)

    project.mrip("cancel", "out")
    wait_until(lambda: not is_alive(simulator))
    progress = project.wait_for_jobs()
    assert progress["lost"] == 9 - progress["done"] > 0 and progress["failed"] == 0
    project.mrip("retry", "out")
    assert project.wait_for_jobs()["complete"]
    project.mrip("fetch", "out")
    project.mrip("merge", "out")
    assert len(project.lines("log")) == 8 + progress["lost"] <= 17 - kept
    assert project.summary_bytes() == project.expected_bytes()


@pytest.mark.parametrize("backend", ["local", "ssh", "slurm", "dirac"])
def test_early_failures_stop_the_campaign(project, backend):
    project.campaign(f"echo >>{project / 'log'}; echo libfoo.so is missing >&2; exit 127", 4000,
                     "[jobs]\nsize = 200\nretries = 0\n[streams]\ngenerator = 'mrg32k3a'\n"
                     + project.use(backend))
    errors = project.run("--on", backend, code=1).stderr
    assert "stopped early" in errors and "libfoo.so is missing" in errors
    assert len(project.lines("log")) <= 20 * 8


@pytest.mark.parametrize("backend, size", [("local", 1), ("local", 200), ("ssh", 5), ("slurm", 20)])
def test_a_bad_corner_of_the_design_does_not_stop_the_rest(project, backend, size):
    project.campaign(f"echo {{a}} >>{project / 'log'}; [ {{a}} -ge 150 ] || exit 3; {DRAW}", 1,
                     "parameters.a = {from = 0, to = 199, step = 1}\n"
                     f"jobs = {{size = {size}, retries = 0, witness = false}}\n"
                     + project.use(backend))
    assert "stopped early" not in project.run("--on", backend, code=1).stderr
    progress = project.progress()
    assert (progress["done"], progress["failed"], progress["lost"]) == (50, 150, 0)
    if backend == "local":
        assert sorted(map(int, project.lines("log"))) == list(range(200))


def test_a_large_design_where_all_fails_is_tried_all_over_and_stopped(project):
    project.campaign(f"echo {{a}} >>{project / 'log'}; exit 3", 3,
                     "parameters.a = {from = 0, to = 1999, step = 1}\n"
                     "jobs.retries = 0\nstreams.generator = 'mrg32k3a'")
    assert "stopped early" in project.run("-j", 2, code=1).stderr
    tried = [int(line) for line in project.lines("log")]
    assert len(tried) <= 2 * (64 + 64) and {a // 100 for a in tried} == set(range(20))


def test_progress_groups_failures_by_cause(project):
    project.campaign(f"""case {{replication}} in
        1|2|7) echo "cell {{replication}} is negative" >&2; exit 3;;
        4) echo out of licences >&2; exit 3;;
        esac; {DRAW}""")
    project.run(code=1)
    progress = project.progress()
    assert (progress["done"], progress["failed"], progress["lost"]) == (8, 4, 0)
    assert [(group["count"], group["stderr"]) for group in progress["failures"]] == [
        (3, "cell 1 is negative"), (1, "out of licences")]
    assert "replications 1, 2, 7 failed: exit code 3" in project.mrip("progress", "out").stdout


def test_progress_estimates_the_time_left(project):
    project.campaign(f"sleep 0.2; [ {{replication}} -lt 4 ] || sleep 300; {DRAW}", 500)
    project.emit("local")
    project.mrip("submit", "out", "-j", "2")
    progress = wait_until(lambda: (p := project.progress())["done"] == 4 and p)
    assert (progress["running"], progress["queued"]) == (2, 494)
    assert progress["seconds_left"] >= 496 * 0.2 / 2


@pytest.mark.parametrize("backend", ["local", "ssh", "pbs"])
def test_a_straggler_gets_a_second_copy(project, backend):
    gate = project / "gate"
    project.campaign(
        f"if [ {{replication}} = 10 ] && [ ! -e {gate} ]; then echo $$ >{gate}; exec sleep 300; fi;"
        + DRAW, rest="[jobs]\nduplicate_stragglers = true\n" + project.use(backend))
    assert "second copy" in project.run("--on", backend).stderr
    wait_until(lambda: not is_alive(project.lines("gate")[0]))
    assert project.summary_bytes() == project.expected_bytes()


def test_of_two_copies_that_differ_the_first_counts(project):
    project.campaign(f"cat {project / 'value'}", 2)
    for out, value in ("out", 1), ("later", 2):
        (project / "value").write_text(f"x {value}")
        project.run(out=out)
    project.record_files("later")[1].rename(project / "out/a.records")
    assert "replication 1 ran twice" in project.mrip("merge", "out").stderr
    assert project.results()["x"]["max"] == 1


def test_n_out_of_m_takes_the_first_to_finish_and_says_so(project):
    project.campaign("case {replication} in 1|4) sleep 300;; esac; echo r {replication}", 8,
                     "[stop]\nfirst_to_finish = 6")
    project.run("-j", "3")
    summary = project.summary()
    assert summary["complete"] and not summary["reproducible"]
    assert "irreproducible" in summary["warnings"][0] and "biased" in summary["warnings"][0]
    assert project.results()["r"]["mean"] == (0 + 2 + 3 + 5 + 6 + 7) / 6
