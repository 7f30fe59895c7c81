"""A study is watched and cancelled while it runs, outlives its failures, and converts outputs."""
import contextlib
import csv
import json
import os
import pty
import select
import shutil
import signal
import statistics
import subprocess

import numpy
import pytest

from support import DRAW, is_alive, output, wait_until

ACCEPT = "--accept-change"
SEEDS = "seeds = {min = 1, max = 1000000}\n"
ONCE = "jobs.witness = false\njobs.retries = 0\n"
POST = ["sh", "post.sh", "{input}"]
# Replication r writes the numbers r and 3r + 1, in a form that mrip cannot read.
CURVE = f'{DRAW}; echo "$MRIP_REPLICATION/$((3 * MRIP_REPLICATION + 1))" >curve.dat'


def taken(project, log):
    """The lines that were logged since the last call."""
    lines = project.lines(log)
    (project / log).write_text("")
    return lines


def simulate(project, script, replications=6, rest="", **keys):
    project.campaign(f"echo $MRIP_REPLICATION >>{project / 'log'}; {script}", replications,
                     ONCE + rest, **keys)


def post(project, script):
    """A converter, which finds the curve's two numbers in $a and $b."""
    project.program("post.sh", f'IFS=/ read -r a b <"$1"; echo $a >>{project / "posts"}\n{script}')


def convert(project, script, replications=6, rest="", merge="stats", name="test", **keys):
    post(project, script)
    simulate(project, CURVE, replications,
             rest + output("curve.dat", merge, **{"convert": POST, **keys}), name=name)


def held(project, condition):
    """Shell code that waits, where the condition holds, until the test opens the gate."""
    return (f"if {condition}; then echo $$ >>{project / 'held'}; "
            f"until [ -e {project / 'gate'} ]; do sleep 0.05; done; fi")


def wait_for_done(project, command, count):
    def is_there():
        assert command.poll() is None, project.lines("background.log")
        return (project / "out/plan.json").exists() and project.progress()["done"] >= count
    wait_until(is_there)


def events(text, kind):
    return [event for event in map(json.loads, text.splitlines()) if event["event"] == kind]


def table(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_a_study_on_slurm_and_hosts_ends_like_a_local_one_after_the_same_steps(project):
    tables = project.use("slurm") + project.use("ssh")
    # Neither back end may finish the work before the other has begun.
    meet = f"""[ -z "$SLURM_JOB_ID" ] || touch {project / 'slurm'}
        [ -z "$TEST_NODE" ] || touch {project / 'ssh'}
        until [ -e {project / 'slurm'} -a -e {project / 'ssh'} ]; do sleep 0.05; done"""
    (project / "post.sh").write_text('IFS=/ read -r a b <"$1"; echo "y $((a * b + $2))"\n')

    def edit(step):
        (project / "sim.sh").write_text(f"""# {'mended' if step else 'mneded'}
            {meet}
            {held(project, '[ $MRIP_REPLICATION = 70 ]')}
            echo ${{2:-1}} $MRIP_REPLICATION $1 >>{project / 'log'}
            [ $(($1 % 33)) != 0 ] || {{ echo diverged >&2; exit 3; }}
            echo x $(($1 % 1000 * ${{2:-1}})); echo $(($1 % 97))/7 >curve.dat\n""")
        mu = step >= 2
        curve = output("curve.dat", convert=[*POST, "{mu}"]) if step == 3 else output(
            "curve.dat", "keep")
        keys = "jobs.size = 10\nsuccess.may_fail = 0.1\n" + (
            "parameters.mu = {values = [1, 2], was = 1}\n" * mu)
        project.campaign(command=["sh", "sim.sh", "{seed}", *["{mu}"] * mu], replications=100,
                         rest=SEEDS + keys + tables + output("stdout") + curve)

    edit(0)
    command = project.start_run("--on", "slurm,ssh")
    wait_for_done(project, command, 30)
    wait_until(lambda: project.lines("held") and len(project.progress()["done_by"]) == 2)
    project.mrip("report", "out")
    assert "<svg" in (project / "out/merged/report.html").read_text()
    live = project.progress()
    assert live["busy"] and not live["complete"] and live["provisional"][0]["result"] == "x"
    project.mrip("cancel", "out")
    assert command.wait(60) == 1 and "mrip cancel" in "".join(project.lines("background.log"))
    wait_until(lambda: not any(map(is_alive, project.lines("held"))))
    assert project.progress()["done"] >= live["done"]
    (project / "gate").touch()
    for step in 1, 2, 3:
        edit(step)
        log = project.lines("log")
        project.run("--on", "slurm,ssh", *[ACCEPT] * (step == 1))
    assert project.lines("log") == log
    assert {"slurm", "ssh"} <= set(project.progress()["done_by"])

    seeds = {(mu, one): seed for mu, one, seed in (map(int, line.split()) for line in log)}
    assert len(seeds) == len(set(seeds.values())) == 200
    for mu, point in zip((1, 2), project.summary()["points"], strict=True):
        good = [seeds[mu, one] for one in range(100) if seeds[mu, one] % 33]
        assert point["failed"] == 100 - len(good) > 0
        means = {name: result["mean"] for name, result in point["results"].items()}
        assert means == pytest.approx({
            "x": statistics.mean(seed % 1000 * mu for seed in good),
            "y": statistics.mean(seed % 97 * 7 + mu for seed in good)})

    for step in range(4):
        edit(step)
        project.run(*[ACCEPT] * (step == 1), out="here")
    assert project.summary_bytes() == project.summary_bytes("here")
    assert project.rows() == project.rows("here")


def test_a_convert_is_added_and_edited_and_nothing_is_simulated_again(project):
    simulate(project, CURVE, rest=output("curve.dat", "keep"))
    project.run()
    taken(project, "log")
    for script, mean in ("echo y $b", 8.5), ("echo y $((a + b))", 11):
        convert(project, script)
        project.run()
        assert project.means() == {"y": mean} and sorted(taken(project, "posts")) == list("012345")
        assert (project / "out/converters/post.sh").read_text() == (project / "post.sh").read_text()
        assert len(list((project / "out/converted").iterdir())) == 1
    assert not taken(project, "log")
    provenance = json.loads((project / "out/merged/provenance.json").read_text())
    assert "post.sh" in json.dumps(provenance) and not provenance.get("accepted_changes")
    assert project.mrip("show", "out", 2, "--file", "curve.dat").stdout == "2/7\n"
    assert "identical" in project.mrip("replay", "out", 2).stderr
    assert taken(project, "log") == ["2"]

    simulate(project, CURVE, rest=output("curve.dat", "keep"))
    project.run()
    assert not taken(project, "log") and not list(project.folder.glob("out/convert*/*"))


def test_what_was_converted_is_cached_and_the_cache_may_be_lost(project):
    convert(project, "echo y $b", 4)
    project.run()
    taken(project, "posts")
    convert(project, "echo y $b")
    project.run()
    assert sorted(taken(project, "posts")) == ["4", "5"]
    summary = project.summary_bytes()
    (project / "post.sh").unlink()
    (project / "out").rename(project / "moved")
    project.mrip("merge", "moved")
    assert not taken(project, "posts")
    for path in project.folder.glob("moved/converted/*/*"):
        path.write_bytes(path.read_bytes().replace(b"y 7\n", b"y 8\n"))
    project.mrip("merge", "moved")
    assert taken(project, "posts") == ["2"] and project.summary_bytes("moved") == summary
    shutil.rmtree(project / "moved/converted")
    project.mrip("merge", "moved")
    assert len(taken(project, "posts")) == 6 and project.summary_bytes("moved") == summary


def test_a_convert_has_parameters_its_files_and_a_fresh_folder(project):
    (project / "tables").mkdir()
    for offset in 100, 200:
        (project / "tables/offset").write_text(str(offset))
        convert(project, "[ ! -e litter ] || exit 1; touch litter\n"
                "echo y $((b * $2 + $(cat tables/offset)))", rest="parameters.k = [1, 10]\n",
                convert=["./post.sh", "{input}", "{k}"], convert_files=["tables"])
        project.run()
        assert [project.results(point=point)["y"]["mean"] for point in (0, 1)] == [
            offset + 8.5, offset + 85]
    assert len(taken(project, "log")) == 12 and not list(project.folder.rglob("litter"))


def test_a_convert_runs_on_all_cores(project):
    cores = min(2, len(os.sched_getaffinity(0)))
    convert(project, f"until [ $(wc -l <{project / 'posts'}) -ge {cores} ]; do sleep 0.05; done\n"
            "echo y $b")
    project.run(timeout=60)


@pytest.mark.parametrize("merge, counts", [("table", [2.5, 8.5]), ("histogram", [15, 51]),
                                           ("concat", [0, 1, 1, 4, 2, 7, 3, 10, 4, 13, 5, 16])])
def test_a_converted_table_is_merged(project, merge, counts):
    convert(project, "echo bin,count; echo 1,$a; echo 2,$b", merge=merge)
    project.run()
    (merged,) = project.folder.glob("out/merged/curve.converted.*")
    assert [float(row["count"]) for row in table(merged)] == counts


@pytest.mark.parametrize("merge, values", [("sum", [15, 51]), ("mean", [2.5, 8.5])])
def test_a_converted_array_is_merged(project, merge, values):
    code = "import numpy, sys; numpy.save(sys.stdout.buffer, numpy.array([$a, $b], float))"
    convert(project, f'python3 -c "{code}"', merge=merge, format="npy")
    project.run()
    assert numpy.load(project / "out/merged/curve.converted.npy").tolist() == values
    convert(project, 'perl -e "print pack q(d<2), $a, $b"', merge=merge, type="float64")
    project.run()
    assert numpy.fromfile(project / "out/merged/curve.converted.raw").tolist() == values


def test_a_converted_file_is_pooled(project):
    convert(project, r"printf '1 1 1\n0 1\n0 1\n0 1\n%s\n0.1\n' $b", merge="pool", format="3ddose")
    project.run()
    *_, dose, error = (project / "out/merged/curve.converted.3ddose").read_text().split()
    doses = numpy.arange(1, 17, 3)
    assert [float(dose), float(error)] == pytest.approx(
        [8.5, numpy.linalg.norm(0.1 * doses) / doses.sum()], rel=1e-4)


@pytest.mark.parametrize("merge", ["stats", "table"])
def test_a_failed_convert_makes_its_replication_unusable(project, merge):
    prints = "echo y $b" if merge == "stats" else "echo bin,y; echo 1,$b"
    convert(project, f"{prints}; [ $a != 5 ] || {{ echo no fit >&2; exit 4; }}", merge=merge)
    errors = project.run(code=1).stderr
    assert "convert of curve.dat" in errors and "no fit" in errors and "replication 5" in errors
    project.mrip("merge", "out", "--partial")
    assert not project.summary()["complete"]
    assert 7 == (project.means()["y"] if merge == "stats" else float(
        table(next(project.folder.glob("out/merged/curve.converted.*")))[0]["y"]))
    convert(project, prints, merge=merge)
    project.run()
    assert project.summary()["complete"] and len(taken(project, "log")) == 6


def test_a_convert_that_never_works_is_given_up(project):
    convert(project, "echo no such package >&2; exit 1", 150, "jobs.size = 75\n")
    errors = project.run(code=1).stderr
    assert "first 64 files" in errors and "no such package" in errors
    assert 64 <= len(taken(project, "posts")) < 150
    assert not list(project.folder.glob("out/.converting*"))


@pytest.mark.parametrize("keys, words", [
    ({"convert": ["sh", "post.sh"]}, "{input}"), ({"convert": []}, "convert"),
    ({"convert": ["./absent", "{input}"]}, "absent"), ({"convert_files": ["absent"]}, "absent"),
    ({"merge": "sum"}, "say what convert prints"), ({"merge": "keep"}, "convert")])
def test_a_wrong_convert_is_refused_before_anything_runs(project, keys, words):
    convert(project, "echo y $b", **keys)
    assert words in project.run(code=2).stderr and not taken(project, "log")


def test_a_converted_result_stops_a_study_like_a_printed_one(project):
    stop = "stop = {result = 'y', relative_error = 0.05, min_replications = 10}\n"
    value = "$((100 + MRIP_REPLICATION * 37 % 61))"
    simulate(project, f"{DRAW} >&2; echo y {value}", 200, stop)
    project.run(out="printed")
    post(project, "echo y $b")
    simulate(project, f"{DRAW}; echo $MRIP_REPLICATION/{value} >curve.dat", 200,
             stop + output("curve.dat", convert=POST), name="converted")
    project.run()
    assert project.results() == project.results("printed")
    assert 10 < project.results()["y"]["count"] < 200
    posts = taken(project, "posts")
    assert len(posts) == len(set(posts))


def test_bundles_with_a_convert_travel_and_are_pooled(project):
    for name, count in ("alice", 6), ("bob", 4):
        convert(project, "echo y $b", count, name=name)
        project.run(out=name)
    (project / "post.sh").unlink()
    project.mrip("upload", "alice", f"file://{project.spool}/up")
    project.mrip("fetch", "copy", "--from", f"file://{project.spool}/up")
    project.mrip("merge", "copy")
    assert project.summary_bytes("copy") == project.summary_bytes("alice")
    project.mrip("merge", "copy", "bob", "--out", "both")
    assert project.means("both") == {"y": pytest.approx((51 + 22) / 10)}


def test_an_edit_of_the_simulator_is_judged_by_the_kept_file(project):
    convert(project, "echo y $a")
    project.run()
    rest = output("curve.dat", convert=POST)
    simulate(project, CURVE.replace("3 *", "4 *").replace("+ 1", "+ 2"), rest=rest)
    assert "curve.dat" in project.run(ACCEPT, code=2).stderr
    simulate(project, CURVE + " # mended", rest=rest)
    project.run(ACCEPT)


def test_check_tries_the_convert(project):
    post(project, "echo y $b")
    project.campaign("echo 0/$(({seed} % 997)) >curve.dat",
                     rest=SEEDS + output("curve.dat", convert=POST))
    project.mrip("check", "campaign.toml")
    assert taken(project, "posts")
    post(project, "echo no such package >&2; exit 1")
    check = project.mrip("check", "campaign.toml", code=1)
    assert "no such package" in check.stdout + check.stderr


def test_a_live_run_with_a_convert_has_a_report_but_no_provisional_estimates(project):
    post(project, "echo fitted $b")
    simulate(project, f"{held(project, '[ $MRIP_REPLICATION = 5 ]')}; {CURVE}",
             rest=output("curve.dat", convert=POST))
    command = project.start_run()
    wait_for_done(project, command, 5)
    assert project.progress()["provisional"] == [] and not taken(project, "posts")
    project.mrip("report", "out")
    assert "fitted" in (project / "out/merged/report.html").read_text()
    (project / "gate").touch()
    assert command.wait(60) == 0 and project.means() == {"fitted": 8.5}
    assert sorted(taken(project, "posts")) == list("012345")


@pytest.mark.parametrize("stop", ["", "stop = {result = 'y', relative_error = 0.01}\n"])
def test_cancel_stops_a_run_that_is_converting(project, stop):
    convert(project, f"{held(project, 'true')}; echo y $b", rest=stop)
    command = project.start_run()
    wait_until(lambda: project.lines("held"))
    try:
        project.mrip("cancel", "out", timeout=10)
        assert command.wait(10) != 0
        wait_until(lambda: not any(map(is_alive, project.lines("held"))), 10)
    finally:
        (project / "gate").touch()
    project.run()
    assert project.means() == {"y": 8.5} and len(taken(project, "log")) == 6


def start_held(project, *arguments):
    """A run in which y = 0 to 4 are in, and the last replication waits."""
    simulate(project, f"{held(project, '[ $MRIP_REPLICATION = 5 ]')}; {DRAW}; "
             "echo y $MRIP_REPLICATION", rest=output("stdout", results=["y"]))
    command = project.start_run(*arguments)
    wait_for_done(project, command, 5)
    wait_until(lambda: project.lines("held"))
    return command


def test_a_live_run_is_watched_and_goes_on(project):
    command = start_held(project)
    progress = project.progress()
    (estimate,) = progress["provisional"]
    assert progress["busy"] and (progress["done"], progress["running"]) == (5, 1)
    assert (estimate["result"], estimate["count"], estimate["mean"]) == ("y", 5, 2)
    assert estimate["standard_error"] == pytest.approx(statistics.stdev(range(5)) / 5 ** 0.5)
    text = project.mrip("progress", "out").stdout
    assert "Provisional" in text and "Another mrip command" in text and "Next:" not in text
    project.mrip("report", "out")
    assert (project / "out/merged/report.html").exists()
    assert not (project / "out/merged/summary.json").exists()
    for other in "merge", "retry":
        assert project.mrip(other, "out", code=None).returncode != 0
    (project / "gate").touch()
    assert command.wait(60) == 0 and project.summary_bytes() == project.expected_bytes()
    assert not project.progress()["busy"] and not list(project.folder.rglob("*.yours*"))


def test_a_cancelled_run_keeps_its_work_and_goes_on_when_repeated(project):
    command = start_held(project)
    project.mrip("cancel", "out")
    assert command.wait(60) == 1
    assert "stopped by 'mrip cancel' with 5 replications" in project.lines("background.log")[-1]
    assert not is_alive(project.lines("held")[0]) and not (project / "out/.cancel").exists()
    progress = project.progress()
    assert [progress[key] for key in ("busy", "done", "running", "failed")] == [False, 5, 0, 0]
    taken(project, "log")
    (project / "gate").touch()
    (project / "out/.cancel").touch()  # as a killed 'mrip cancel' leaves it
    project.run()
    assert taken(project, "log") == ["5"] and project.means() == {"y": 2.5}


def test_a_killed_run_is_not_taken_for_a_live_one(project):
    command = start_held(project)
    os.killpg(command.pid, signal.SIGKILL)
    command.wait()
    wait_until(lambda: not project.progress()["busy"])
    project.mrip("cancel", "out")
    wait_until(lambda: not is_alive(project.lines("held")[0]))


def test_the_bar_in_a_terminal_shows_an_estimate(project):
    simulate(project, f"{held(project, '[ $MRIP_REPLICATION = 5 ]')}; {DRAW}; "
             "echo y $MRIP_REPLICATION", rest=output("stdout", results=["y"]))
    screen, terminal = pty.openpty()
    project.background.append(subprocess.Popen(
        ["mrip", "run", "campaign.toml", "--out", "out"], cwd=project.folder, env=project.env,
        stdin=subprocess.DEVNULL, stdout=terminal, stderr=terminal, start_new_session=True))
    os.close(terminal)
    shown = b""
    with open(screen, "rb", buffering=0) as pipe:
        while b"provisional y 2.00 +- 0.71" not in shown:
            assert select.select([pipe], [], [], 20)[0], shown
            shown += pipe.read(4096)
        (project / "gate").touch()
        with contextlib.suppress(OSError):
            while pipe.read(4096):
                pass
    assert project.background[-1].wait(60) == 0


def test_run_and_merge_print_their_events_as_json(project):
    command = start_held(project, "--json")

    def printed(kind):
        return events((project / "background.log").read_text().rpartition("\n")[0], kind)
    wait_until(lambda: any(event["results"][0]["count"] == 5 and event["results"][0]["mean"] == 2
                           for event in printed("provisional")), 20)
    wait_until(lambda: printed("progress")[-1]["done"] == 5, 20)
    (project / "gate").touch()
    assert command.wait(60) == 0
    assert printed("progress")[-1] == {"event": "progress", "of": "replications", "done": 6,
                                       "total": 6, "failed": 0}
    merged = {"event": "merged", "complete": True, "folder": "out/merged"}
    assert json.loads(project.lines("background.log")[-1]) == merged
    assert events(project.mrip("merge", "out", "--json").stdout, "merged") == [merged]


def test_errors_and_warnings_are_events_too(project):
    (error,) = events(project.run("--json", code=2).stdout, "error")
    assert error["exit_code"] == 2 and "campaign.toml" in error["message"]
    simulate(project, f"[ $MRIP_REPLICATION != 4 ] || exit 3; {DRAW}")
    for result in project.run("--json", code=1), project.mrip("merge", "out", "--json", code=1):
        (error,) = events(result.stdout, "error")
        assert error["exit_code"] == 1 and "replication 4" in error["message"]
    printed = project.mrip("merge", "out", "--json", "--partial").stdout
    assert not events(printed, "merged")[0]["complete"]
    assert {one["code"] for one in events(printed, "diagnostic")} >= {
        one["code"] for one in project.summary()["diagnostics"]} != set()


def failing(project, may_fail, replications=20, rest=""):
    """Every tenth replication fails, until the file 'cured' is there."""
    simulate(project, f"[ $((MRIP_REPLICATION % 10)) != 3 -o -e {project / 'cured'} ] || exit 3; "
             f"{DRAW} >&2; echo y $((100 + MRIP_REPLICATION * 37 % 61))", replications,
             f"success.may_fail = {may_fail}\n{rest}")


def mean_of_survivors(count):
    return pytest.approx(statistics.mean(100 + r * 37 % 61 for r in range(count) if r % 10 != 3))


def test_failures_are_tolerated_up_to_may_fail_and_retried_on_request(project):
    failing(project, 0.05)
    assert "raise may_fail" in project.run(code=1).stderr
    assert "Next: mrip retry" in project.mrip("progress", "out").stdout
    taken(project, "log")
    failing(project, 0.1)
    assert "conditional" in project.run().stderr and not taken(project, "log")
    assert project.summary()["points"][0]["failed"] == 2
    assert project.means() == {"y": mean_of_survivors(20)}
    assert project.progress()["complete"] and project.progress()["failed"] == 2
    assert "Next: mrip merge" in project.mrip("progress", "out").stdout
    (project / "cured").touch()
    project.mrip("retry", "out")
    assert project.wait_for_jobs()["done"] == 20 and sorted(taken(project, "log")) == ["13", "3"]
    project.mrip("merge", "out")
    assert "conditional" not in project.warnings() and project.results()["y"]["count"] == 20


def test_stop_goes_past_tolerated_failures_on_any_number_of_workers(project):
    failing(project, 0.2, 300,
            "stop = {result = 'y', relative_error = 0.04, min_replications = 10}")
    project.run("-j", 1)
    (point,) = project.summary()["points"]
    count = point["results"]["y"]["count"] + point["failed"]
    assert 20 < count < 300 and point["failed"] == len(range(3, count, 10))
    assert project.means() == {"y": mean_of_survivors(count)}
    assert "Next: mrip merge" in project.mrip("progress", "out").stdout
    project.run("-j", 5, out="wide")
    assert project.summary_bytes("wide") == project.summary_bytes()


def test_a_lost_job_is_no_tolerated_failure(project):
    failing(project, 0.5)
    project.run()
    summary = project.summary_bytes()
    (lost,) = project.folder.glob("out/records/*/job-7.*")
    lost.unlink()
    assert not project.progress()["complete"]
    assert "replication 7" in project.mrip("merge", "out", code=1).stderr
    taken(project, "log")
    project.run()
    assert taken(project, "log") == ["7"] and project.summary_bytes() == summary


def test_a_job_that_is_always_lost_is_not_tolerated(project):
    simulate(project, f"[ $MRIP_REPLICATION != 4 ] || kill -KILL $PPID; {DRAW}",
             rest="success.may_fail = 0.5")
    errors = project.run(code=1).stderr
    assert "keep ending without results" in errors and "replication 4" in errors
    assert not project.progress()["complete"]


@pytest.mark.parametrize("variable", ["LC_ALL", "LANG"])
def test_a_comma_locale_does_not_reach_a_convert(project, variable):
    project.env[variable] = "fi_FI.utf8"
    convert(project, 'echo "point $(/usr/bin/printf %.1f 1 | grep -cF .)"')
    project.run()
    assert project.results()["point"]["mean"] == 1
