"""An edit that leaves the results as they are keeps the finished work, and no other edit does."""
import json
import os
import shutil
import signal

import pytest
import xxhash

from support import DRAW, SOURCE, output, wait_until

ACCEPT = "--accept-change"
NUMBER = '$(grep -av index "$MRIP_STATUS" | cksum | cut -d" " -f1)'
NO_WITNESS = "jobs.witness = false\n"


def model(project, script=DRAW, replications=12, rest="", arguments=(), **keys):
    """A shipped script that logs each of its runs."""
    (project / "sim.sh").write_text(f"echo $MRIP_POINT >>{project / 'log'}\n{script}\n")
    project.campaign(command=["sh", "sim.sh", *arguments], replications=replications, rest=rest,
                     **keys)


def runs(project):
    """Since the last call."""
    points = project.lines("log")
    (project / "log").write_text("")
    return points


def snapshot(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def accepted(project, out="out"):
    return json.loads((project / out / "merged/provenance.json").read_text())["accepted_changes"]


def checksum(path):
    return xxhash.xxh3_64_hexdigest(path.read_bytes())


def test_a_mended_comment_keeps_the_work(project):
    rest = "parameters.a = [1, 2, 3, 4]"
    model(project, rest=rest, arguments=["{a}"])
    project.run()
    summary, old = project.summary_bytes(), checksum(project / "sim.sh")
    runs(project)
    model(project, DRAW + " # mended", rest=rest, arguments=["{a}"])
    refusal = project.run(code=2).stderr
    assert "the file 'sim.sh'" in refusal and ACCEPT in refusal and not runs(project)

    errors = project.run(ACCEPT).stderr
    assert "4 replications at 4 points ran again" in errors and "Warning" not in errors
    assert sorted(runs(project)) == list("0123") and project.summary_bytes() == summary
    (change,) = accepted(project)
    (file,) = change["changed"]
    assert [file[when]["checksum"] for when in ("before", "after")] == [
        old, checksum(project / "sim.sh")]
    assert change["compared"] == [{"point": point, "replication": 0} for point in range(4)]
    assert change["replications_before"] == 48

    for again in [], [ACCEPT]:
        project.run(*again)
    assert not runs(project) and len(accepted(project)) == 1
    replay = project.mrip("replay", "out", 5).stderr
    assert "identical" in replay and "before an accepted change" in replay
    assert "has used the name" not in project.run(out="fresh").stderr


def test_each_further_edit_is_tried_and_recorded(project):
    steps = [{}, {"arguments": ["-v"]}, {"rest": "environment.A = 'b'"}, {}]
    for i, step in enumerate(steps):
        model(project, replications=4 + i, **step)
        if i > 0:
            assert ACCEPT in project.run(code=2).stderr
        project.run(ACCEPT)
    changes = accepted(project)
    assert [change["replications_before"] for change in changes] == [4, 5, 6]
    assert changes[0]["changed"][0]["after"] == ["sh", "sim.sh", "-v"]
    assert project.summary_bytes() == project.expected_bytes()


@pytest.mark.parametrize("edited, words", [
    (f"[ $1 = 5 ] && echo x 17 || {DRAW}", "(a = 5) ran again on this machine and gave other"),
    (f"{DRAW}; echo y 1", "'y' in stdout: absent, then 1"),
    ("echo no such module >&2; exit 3", "no such module"),
    ("echo x $(od -An -N4 -tu4 /dev/urandom)", "Nothing could be compared")])
def test_an_edit_that_changes_a_result_is_refused(project, edited, words):
    keys = {"rest": "parameters.a = {from = 1, to = 9, step = 1}", "arguments": ["{a}"]}
    model(project, replications=2, **keys)
    project.run()
    before = snapshot(project / "out"), (project / "statuses.db").read_bytes()
    model(project, edited, 3, **keys)
    assert words in project.run(ACCEPT, code=2).stderr
    assert (snapshot(project / "out"), (project / "statuses.db").read_bytes()) == before


@pytest.mark.parametrize("change, words", [
    ({"name": "other"}, "the name"), ({"rest": "streams.seed = 1"}, "the streams"),
    ({"rest": "seeds = {min = 1, max = 99}"}, "the seeds"),
    ({"rest": output("stderr", "keep")}, "the outputs"), ({"replications": 2}, "can only grow")])
def test_some_changes_are_never_accepted(project, change, words):
    model(project)
    project.run()
    runs(project)
    model(project, DRAW + " # mended", **change)
    for flags in [], [ACCEPT]:
        refusal = project.run(*flags, code=2).stderr
        assert words in refusal and ACCEPT not in refusal and not runs(project)


def test_noise_is_let_pass_unless_it_is_a_named_result(project):
    script = f"{DRAW}; echo took $(od -An -N4 -tu4 /dev/urandom)"
    model(project, script)
    project.run()
    model(project, script + " # mended", rest=output("stdout", results=["x", "took"]))
    assert "'took' in stdout" in project.run(ACCEPT, code=2).stderr
    model(project, script + " # mended")
    errors = project.run(ACCEPT).stderr
    assert "taken for noise" in errors and "'took' in stdout" in errors


def test_a_kept_file_is_compared_too(project):
    rest = output("stdout") + output("curve", "keep")
    model(project, f"{DRAW}; echo {NUMBER}.5 >curve", rest=rest)
    project.run()
    model(project, f"{DRAW}; echo {NUMBER}.25 >curve", rest=rest)
    assert "of curve" in project.run(ACCEPT, code=2).stderr


def test_coarse_results_get_more_reruns(project):
    def script(threshold):
        return f"{DRAW}; echo hit $(({NUMBER} % 100 < {threshold}))"
    model(project, script(50), 120)
    project.run()
    model(project, script(60), 120)
    assert "'hit' in stdout: 0, then 1" in project.run(ACCEPT, code=2).stderr
    runs(project)
    model(project, script(50) + " # mended", 120)
    assert "Warning" not in project.run(ACCEPT).stderr and 30 < len(runs(project)) <= 100


@pytest.mark.parametrize("script, words", [
    ("echo hit 0", "No result was seen to vary"),
    ("echo hit $((MRIP_REPLICATION == 110))", "'hit' in stdout has few values")])
def test_an_agreement_that_shows_little_is_called_so(project, script, words):
    model(project, script, 120)
    project.run()
    model(project, script + " # mended", 120)
    assert words in project.run(ACCEPT).stderr and words in accepted(project)[0]["doubts"][0]


def test_a_points_own_file_is_tried_at_that_point(project):
    names = [f"data{i}.txt" for i in range(80)]
    for name in names:
        (project / name).write_text("y 1")
    model(project, f"{DRAW}; cat data$1.txt", 1, arguments=["{i}"],
          rest=f"files = {names}\nparameters.i = {{from = 0, to = 79, step = 1}}")
    project.run()
    for name in names[10:14]:
        (project / name).write_text("y 2")
        assert "'y' in stdout: 1, then 2" in project.run(ACCEPT, code=2).stderr
        (project / name).write_text("y 1")
    (project / names[0]).write_text("y  1")
    assert "of 80 points were tried" in project.run(ACCEPT).stderr


def test_a_file_may_become_a_folder(project):
    (project / "data").write_text("1")
    model(project, rest="files = ['data']")
    project.run()
    (project / "data").unlink()
    project.program("data/tool", "")
    project.run(ACCEPT)
    assert (project / "out/files/data/tool").exists()


def test_failures_are_tried_again_after_a_mend(project):
    model(project, f"[ $MRIP_REPLICATION != 7 ] || exit 1; {DRAW}")
    project.run(code=1)
    model(project)
    project.emit("local", code=2)
    project.mrip("emit", "campaign.toml", "--for", "local", "--out", "out", ACCEPT)
    assert (project.progress()["done"], project.progress()["failed"]) == (11, 0)
    project.run()
    assert project.summary_bytes() == project.expected_bytes()


def test_with_nothing_finished_no_old_record_counts(project):
    model(project, "echo x 1")
    project.emit("local")
    shutil.copytree(project / "out", project / "copy")
    project.call("copy/mrip-worker", "run", "--jobs", "0:12")
    model(project)
    emit = project.mrip("emit", "campaign.toml", "--for", "local", "--out", "out", ACCEPT)
    assert "nothing was compared" in emit.stderr
    shutil.copytree(project / "copy/records", project / "out/records", dirs_exist_ok=True)
    project.run()
    assert project.summary_bytes() == project.expected_bytes()


def test_a_kill_during_the_reruns_leaves_the_old_bundle(project):
    model(project)
    project.run()
    plan, summary = (project / "out/plan.json").read_bytes(), project.summary_bytes()
    runs(project)
    model(project, "exec sleep 1000")
    command = project.start_run(ACCEPT)
    wait_until(lambda: project.lines("log"))
    os.kill(command.pid, signal.SIGKILL)
    command.wait()
    model(project)
    project.run()
    assert ((project / "out/plan.json").read_bytes(), project.summary_bytes()) == (plan, summary)


def test_a_watched_program_may_be_rebuilt(project):
    def build(script, replications):
        project.campaign(command=[project.program("bin/sim", script)], replications=replications)
    build(DRAW, 4)
    project.run()
    build(DRAW + " # rebuilt", 4)
    assert ACCEPT in project.run(code=2).stderr
    project.run(ACCEPT)
    build("echo x 1", 6)
    assert "has changed" in project.run(code=2).stderr
    assert "other results" in project.run(ACCEPT, code=2).stderr
    for replications, script in (6, DRAW + " # again"), (8, DRAW):
        build(script, replications)
        project.run(ACCEPT)
    assert [change["changed"][0]["what"] for change in accepted(project)] == ["program or file"] * 2
    assert project.summary_bytes() == project.expected_bytes()


def test_the_reruns_come_after_the_prologue(project):
    def select(version, script, replications):
        project.program(f"{version}/sim", script)
        project.campaign(command=["sim"], replications=replications,
                         rest=f"local.prologue = 'echo hello; PATH={project / version}:$PATH'")
    select("v1", DRAW, 4)
    project.run()
    select("v2", "echo x 1", 8)
    assert "other results" in project.run(ACCEPT, code=2).stderr
    select("v3", DRAW + " # rebuilt", 8)
    assert ACCEPT in project.run(code=2).stderr
    project.run(ACCEPT)
    assert project.summary_bytes() == project.expected_bytes()
    project.campaign(command=["sim", "-v"], replications=8, rest="local.prologue = 'false'")
    assert "the prologue failed" in project.run(ACCEPT, code=1).stderr


def test_bundles_are_pooled_once_both_have_the_edit(project):
    for name in "alice", "bob":
        model(project, name=name)
        project.run(out=name)
    for name, code in ("alice", 2), ("bob", 0):
        model(project, DRAW + " # mended", name=name)
        project.run(ACCEPT, out=name)
        pooled = project.mrip("merge", "alice", "bob", "--out", "both", code=code)
        assert code == 0 or ACCEPT in pooled.stderr
    assert project.results("both")["x"]["count"] == 24
    assert [change["campaign"] for change in accepted(project, "both")] == ["alice", "bob"]


def test_a_bundle_of_the_first_release_takes_in_an_edit(project):
    shutil.copytree(SOURCE / "tests/data/formats/1", project.folder, dirs_exist_ok=True)
    project.env["MRIP_DB"] = "store.db"
    with open(project / "simulate.sh", "a") as script:
        script.write("# mended\n")
    project.run(ACCEPT, out="bundle")
    old = json.loads((project / "answers/summary.json").read_text())
    assert project.summary_as_released("bundle")["points"] == old["points"]
    assert accepted(project, "bundle")[0]["fingerprint_before"] == "2da69de598828366"


def sweep(project, parameters, arguments, replications=3, rest=""):
    """y is a + mu + nu, where the script's own mu is 10 and its own nu is 100."""
    model(project, f"""{DRAW}; awk "BEGIN {{ print \\"y\\", $1 + ${{2:-10}} + ${{3:-100}} }}" """,
          replications, f"{NO_WITNESS}{rest}\n[parameters]\n{parameters}", arguments)


def sums(project):
    return [(*point["parameters"].values(), point["results"]["y"]["mean"])
            for point in project.summary()["points"]]


@pytest.mark.parametrize("mu", [
    "mu = {values = [10, 20], was = 10}", "mu = {from = 10, to = 20, step = 10, was = 10}",
    "mu = {from = 10.0, to = 20.0, count = 2, was = 10}", "table = 'mu.csv'\nmu = {was = 10}"])
def test_a_new_parameter_keeps_the_old_points(project, mu):
    (project / "mu.csv").write_text("mu\n10\n20\n")
    sweep(project, "a = [1, 2]", ["{a}"])
    project.run()
    draws = {row["x"] for row in project.rows()}
    runs(project)
    sweep(project, f"{mu}\na = [1, 2]", ["{a}", "{mu:.1f}"])
    assert "the new parameter 'mu'" in project.run().stderr
    assert sums(project) == [(1, 10, 111), (2, 10, 112), (1, 20, 121), (2, 20, 122)]
    assert draws < {row["x"] for row in project.rows()} and len(project.rows()) == 12
    assert len(runs(project)) == 3 + 6
    project.run()
    assert not runs(project)
    assert "Accepted" not in project.run(out="fresh").stderr


def test_a_new_parameter_needs_the_right_former_value(project):
    sweep(project, "a = [1, 2]", ["{a}"])
    project.run()
    before = snapshot(project / "out")
    for mu, flags, words in [
            ("[10, 20]", [], "was = "), ("[10, 20]", [ACCEPT], "was = "),
            ("{values = [10, 20], was = 20}", [], "'y' in stdout: 112, then 122"),
            ("{was = 10}", [], "give its 'values'"), ("{values = [], was = 1}", [], "empty"),
            ("{values = [1], was = [1]}", [], "was"), ("{values = [1], to = 2}", [], "mu.to")]:
        sweep(project, f"a = [1, 2]\nmu = {mu}", ["{a}", "{mu}"])
        assert words in project.run(*flags, code=2).stderr
    assert snapshot(project / "out") == before


def test_parameters_are_added_to_a_study_that_has_grown(project):
    for values in [1], [1, 2, 3], [1, 3]:
        sweep(project, f"a = {values}", ["{a}"])
        project.run()
    sweep(project, "a = [1, 3]\nmu = {values = [10, 20], was = 10}", ["{a}", "{mu}"])
    project.run()
    sweep(project, "a = [1, 3]\nmu = {values = [10, 20], was = 20}", ["{a}", "{mu}"])
    assert "with was = 10" in project.run(code=2).stderr
    every = ["{a}", "{mu}", "{nu}"]
    sweep(project, "nu = {values = [200], was = 100}\na = [3]\nmu = [20]", every)
    project.run()
    assert sums(project) == [(3, 20, 200, 223)]
    runs(project)
    sweep(project, "a = [1, 2, 3]\nmu = {values = [10, 20]}\nnu = 100", every)
    project.run()
    assert sorted(sums(project)) == [(a, mu, 100, a + mu + 100) for a in (1, 2, 3)
                                     for mu in (10, 20)]
    assert len(runs(project)) == 3 and not list(project.folder.rglob("*.foreign"))


def test_a_copys_point_from_before_the_parameter_is_not_taken_for_a_new_one(project):
    sweep(project, "a = [1]", ["{a}"], rest="streams.common = true")
    project.run()
    shutil.copytree(project / "out", project / "copy")
    sweep(project, "a = [1, 2]", ["{a}"], rest="streams.common = true")
    project.run(out="copy")
    sweep(project, "a = [2]\nmu = {values = [20], was = 10}", ["{a}", "{mu}"],
          rest="streams.common = true")
    project.emit("local")
    shutil.copytree(project / "copy/records", project / "out/records", dirs_exist_ok=True)
    project.run()
    assert sums(project) == [(2, 20, 122)]


def test_a_count_does_not_become_an_input(project):
    model(project, replications='"n"', rest="parameters.n = 3")
    project.run()
    model(project, replications='"n"', rest="parameters.n = 3", arguments=["{n}"])
    assert "the use of 'n'" in project.run(ACCEPT, code=2).stderr


@pytest.mark.parametrize("backend", ["slurm", "ssh", "dirac"])
@pytest.mark.parametrize("cancels", [True, False])
def test_the_same_steps_give_the_same_bytes_while_jobs_are_out(project, backend, cancels):
    gate, table = project / "gate", project.use(backend)
    held = f"while [ $MRIP_REPLICATION = 5 ] && [ ! -e {gate} ]; do sleep 0.1; done\n{DRAW}"

    def edit(step):
        # A file of this size is linked into the working folder, and not read once.
        (project / "data").write_text(str(step) * 300_000)
        mu = "parameters.mu = {values = [1, 2], was = 1}" * (step == 2)
        model(project, f"{held} # {step}", 6, f"files = ['data']\n{mu}\n{table}",
              ["{mu}"] * (step == 2))

    edit(0)
    command = project.start_run("--on", backend)
    wait_until(lambda: (project / "out/plan.json").exists() and project.progress()["done"] >= 3)
    command.send_signal(signal.SIGINT)
    command.wait()
    if cancels:
        project.mrip("cancel", "out")
    edit(1)
    command = project.start_run(ACCEPT)
    wait_until(lambda: "revisions" in (project / "out/plan.json").read_text())
    gate.touch()
    assert command.wait() == 0, project.lines("background.log")
    edit(2)
    project.run()

    for step in range(3):
        edit(step)
        project.run(ACCEPT, out="here")
    assert project.summary_bytes() == project.summary_bytes("here")
    assert len(project.rows()) == 12 and not list(project.folder.rglob("*.foreign"))


def test_jobs_that_are_out_before_any_result_must_be_cancelled(project):
    table = project.use("slurm")
    model(project, "exec sleep 1000", 1, table)
    project.emit("slurm")
    project.mrip("submit", "out")
    model(project, DRAW, 1, table)
    assert "mrip cancel out" in project.run(ACCEPT, code=2).stderr
    project.mrip("cancel", "out")
    project.run(ACCEPT)
    assert project.summary_bytes() == project.expected_bytes()
