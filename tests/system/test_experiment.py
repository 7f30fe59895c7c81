"""A merge holds one experiment, and a replication counts only when it should."""
import json
import os
import signal

import pytest

from support import BIN, DRAW, wait_until


def simulator(project, name, value, first=""):
    return project.program(name, f"{first}\n{DRAW}; echo k {value}")


@pytest.mark.parametrize("command", [
    ["sim"], ["env", "A=1", "nice", "-n", "1", "sim"], ["sh", "-c", "true && sim | cat"]])
def test_a_program_that_was_mended_is_not_retried(project, command):
    project.env["PATH"] += f":{project / 'bin'}"
    simulator(project, "bin/sim", 1, "[ $MRIP_REPLICATION -lt 2 ] || exit 1")
    project.campaign(command=command, replications=4, rest="success.require = '^k'")
    project.run(code=1)
    simulator(project, "bin/sim", 100)
    for refused in project.run(code=2), project.mrip("retry", "out", code=2):
        assert "'sim'" in refused.stderr and "must not be mixed" in refused.stderr
    project.mrip("merge", "out", "--partial")
    assert project.results()["k"]["mean"] == 1


def test_a_program_that_never_worked_may_be_mended(project):
    project.campaign(command=[project.program("bin/sim", "exit 1")], replications=2)
    project.run(code=1)
    simulator(project, "bin/sim", 100)
    project.run()
    assert project.results()["k"]["mean"] == 100


def test_a_prologue_that_selects_another_build_is_refused_on_the_node(project):
    for version, code in (1, 0), (100, 2):
        simulator(project, f"v{version}/sim", version)
        project.campaign(command=["sim"], replications=3 + version,
                         rest=f"local.prologue = 'PATH={project.folder}/v{version}:$PATH'")
        result = project.run(code=code)
    assert "v100/sim) has changed" in result.stderr and project.progress()["done"] == 4


@pytest.mark.parametrize("argument, rest", [
    ("{table}", ""), ("--in={table}", ""), ("{{data}}", "parameters.data = '{table}'")])
def test_a_data_file_that_changed_is_refused_unless_it_is_unwatched(project, argument, rest):
    table = project / "table"
    command = ["sh", "-c", DRAW, argument.format(table=table)]
    rest = rest.format(table=table)
    table.write_text("1")
    project.campaign(command=command, replications=2, rest=rest)
    project.run()
    table.write_text("100")
    project.campaign(command=command, replications=4, rest=rest)
    assert f"'{table}' has changed" in project.run(code=2).stderr
    project.campaign(command=command, replications=4, rest=f"{rest}\njobs.unwatched = '{table}'")
    project.run()


def test_the_merge_refuses_versions_that_no_command_saw(project):
    for version in 1, 100:
        simulator(project, f"v{version}/sim", version)
    project.campaign(command=["sim"], replications=2)
    project.emit("local")
    for job, version in enumerate([1, 100]):
        project.call("out/mrip-worker", "run", "--jobs", job,
                     PATH=f"{project.folder}/v{version}:{project.env['PATH']}")
    errors = project.mrip("merge", "out", "--partial", code=1).stderr
    assert "must not be mixed" in errors and "v1/sim" in errors and "v100/sim" in errors


def test_builds_that_differ_between_hosts_merge_with_a_warning(project):
    for node in "node1", "node2":
        simulator(project, f"{node}/sim", 1, f"# built on {node}")
    project.campaign(command=["sim"], rest=project.use("ssh") +
                     f"prologue = 'PATH={project.folder}/$TEST_NODE:$PATH'")
    said = project.run("--on", "ssh").stderr
    assert all(words in said for words in ("2 versions", "on node1: ", "on node2: "))
    # The summary must not depend on which host ran what.
    assert "2 versions" in project.warnings() and "node1" not in project.warnings()


def test_a_witness_finds_a_variable_that_does_not_reach_the_hosts(project):
    project.env["SCALE"] = "100"
    script, ssh = f"{DRAW}; echo k ${{SCALE:-1}}", project.use("ssh")
    for out, rest in ("mixed", ""), ("out", "environment.SCALE = 100\n"):
        project.campaign(script, 2, rest + ssh, out)
        project.run(out=out)
        project.campaign(script, 6, rest + ssh, out)
        project.run("--on", "ssh", out=out)
    assert "'k' in stdout: 100, then 1" in project.warnings("mixed")
    assert not project.warnings() and project.results()["k"]["min"] == 100


@pytest.mark.parametrize("backend", ["local", "slurm", "dirac"])
def test_a_witness_speaks_while_the_work_still_runs(project, backend):
    module, gate = project / "module", project / "gate"
    script = (f"{DRAW}; cat {module}; "
              f"[ {{replication}} != 3 ] || until [ -e {gate} ]; do sleep 0.1; done")
    module.write_text("k 1\n")
    rest = project.use(backend)
    project.campaign(script, 2, rest)
    project.run()
    module.write_text("k 2\n")
    project.campaign(script, 4, rest)
    command = project.start_run("--on", backend)
    wait_until(lambda: "As a witness" in (project / "background.log").read_text())
    gate.touch()
    assert command.wait() == 0 and "1, then 2" in project.warnings()


@pytest.mark.parametrize("noise, rest, runs", [
    ("true", "", 1), ("true", "jobs.witness = false", 0),
    ("date +'began %c, %N'", "", 3), ("echo spent $$", "outputs = [{results = 'x'}]", 3)])
def test_an_innocent_resume_is_silent_and_keeps_the_bytes(project, noise, rest, runs):
    for replications in 2, 4:
        project.campaign(f"echo >>{project / 'log'}; {DRAW}; {noise}", replications, rest)
        assert "witness" not in project.run().stderr
    assert len(project.lines("log")) == 4 + runs
    assert project.summary_bytes() == project.expected_bytes()


def test_timings_and_dates_among_the_results_do_not_raise_the_witness(project):
    slow = project / "slow"
    for replications, seconds in (2, 0.5), (4, 1.0):
        slow.write_text(f"sleep {seconds}; echo alpha {seconds}")
        project.campaign(f"{DRAW}; . {slow}; echo odd $$; echo at $(date +%s)", replications)
        assert "witness" not in project.run().stderr


def test_the_provenance_names_what_ran(project):
    import xxhash
    program = simulator(project, "bin/sim", 1)
    project.campaign(command=[program, "{status}"], replications=2, rest="environment.A = 'b'")
    project.run()
    provenance = json.loads((project / "out/merged/provenance.json").read_text())
    assert provenance["command"] == [str(program), "{status}"]
    assert provenance["watched"][0]["checksum"] == xxhash.xxh3_64_hexdigest(program.read_bytes())
    assert provenance["environment"] == {"A": "b"} and "2 replications" in provenance["methods"]


def test_an_old_output_does_not_count_and_its_folder_stays(project):
    (project / "output/empty").mkdir(parents=True)
    (project / "output/r.txt").write_text("x 1000\n")
    project.campaign("[ {replication} = 1 ] || echo x 0.5 >>output/empty/../r.txt", 2,
                     "files = ['output']\noutputs = [{file = 'output/r.txt'}]")
    assert "replication 1 failed: did not write" in project.run(code=1).stderr
    project.mrip("merge", "out", "--partial")
    assert project.results()["x"]["mean"] == 0.5


def test_a_pattern_must_match_exactly_one_file(project):
    project.campaign("for i in $(seq {replication}); do echo x $i >state.$$$i.txt; done", 3,
                     "outputs = [{file = 'state.*.txt'}]")
    errors = project.run(code=1).stderr
    assert "replication 0 failed: did not write" in errors and "2 failed: wrote 2 files" in errors
    assert project.progress()["done"] == 1


@pytest.mark.parametrize("variable", ["LC_ALL", "LC_NUMERIC", "LANG"])
def test_a_comma_locale_does_not_reach_the_simulator_unless_it_is_wanted(project, variable):
    project.env[variable] = "fi_FI.utf8"
    project.campaign("echo x $(/usr/bin/printf %.2f {mu})", 1, "parameters.mu = 1.5")
    project.run()
    project.campaign("echo x $(/usr/bin/printf %.3f 2)", 1, "outputs = [{decimal = 'comma'}]", "c")
    project.run(out="comma")
    assert project.results()["x"]["mean"] == 1.5 and project.results("comma")["x"]["mean"] == 2


@pytest.mark.parametrize("rest, own, threads", [
    ("", {}, 1), ("jobs.cpus = 3", {}, 3), ("", {"OMP_NUM_THREADS": "5"}, 5),
    ("environment.OMP_NUM_THREADS = 7", {"OMP_NUM_THREADS": "5"}, 7)])
def test_thread_pools_get_the_jobs_cpus(project, rest, own, threads):
    project.campaign("echo n $OMP_NUM_THREADS", 1, rest)
    project.run(**own)
    assert project.results()["n"]["mean"] == threads


@pytest.mark.parametrize("form", ["r", "cpp", "rngstreams"])
def test_a_library_model_knows_its_spacing_in_any_format(project, form):
    for samples, code in (10, 0), (11, 1):
        project.campaign(command=[BIN / "slab", "--samples", samples], replications=1, rest=f"""
            streams = {{generator = 'mrg32k3a', spacing = '10*2^76', format = '{form}'}}""")
        result = project.run(out=f"out{samples}", code=code)
    assert "room for 10 samples" in result.stderr


def test_success_is_what_the_campaign_says(project):
    project.campaign(f"""{DRAW}; [ {{replication}} = 1 ] || printf 'Run termi%s\\r\\n' nated
        [ {{replication}} != 2 ] || printf 'ERROR 7' >&2; exit $(({{replication}} + 1))""", 5,
                     "success = {exit_codes = [1, 2, 3, 4], require = 'terminated$', "
                     "forbid = 'ERROR|Lost atoms'}")
    errors = project.run(code=1).stderr
    for words in "1 failed: did not print", "2 failed: printed 'ERROR'", "4 failed: exit code 5":
        assert words in errors
    assert project.progress()["done"] == 2


def test_a_lone_complaint_is_pointed_out_and_can_be_forbidden_afterwards(project):
    script = f"{DRAW}; [ {{replication}} != 2 ] || echo ERROR: aborted >&2"
    project.campaign(script, 5)
    assert "'ERROR: aborted'" in project.run().stderr
    assert "Only replication 2 wrote to stderr" in project.warnings()
    project.campaign(script, 5, "success.forbid = 'ERROR'")
    assert "replication 2: ran before [success]" in project.run(code=1).stderr


def test_what_ends_just_before_the_workers_signal_does_not_count(project):
    pids, began = project / "pids", project / "began"
    project.campaign(f"""if [ {{replication}} = 1 ]; then touch {began}; sleep 300; fi
        trap 'echo x 0; exit 0' TERM; echo $$ $PPID >{pids}; sleep 300 & wait""", 2,
                     "jobs.size = 2")
    project.emit("local")
    project.mrip("submit", "out")
    simulator, worker = map(int, wait_until(lambda: project.lines("pids"))[0].split())
    os.kill(simulator, signal.SIGTERM)
    wait_until(began.exists)
    os.kill(worker, signal.SIGTERM)
    assert project.wait_for_jobs()["done"] == 0


def test_the_ledger_warns_of_a_copied_name_and_of_a_pin_that_grows(project):
    project.campaign(rest="parameters.mu = 1")
    assert "Warning" not in project.run(out="a").stderr + project.run(out="again").stderr
    project.campaign(rest="parameters.mu = 2")
    assert "change 'name'" in project.run(out="b").stderr
    project.campaign(rest="streams.first = 20", name="pinned", replications=4)
    assert "Warning" not in project.run(out="pinned").stderr
    project.campaign(name="next")
    project.run(out="next")
    project.campaign(rest="streams.first = 20", name="pinned", replications=5)
    assert "overlap those of the campaign 'next'" in project.run(out="pinned").stderr


@pytest.mark.parametrize("name, rest", [
    ("cpu_utilisation", ""), ("wall_temperature", "outputs = [{results = 'wall_temperature'}]")])
def test_a_witness_judges_no_result_by_its_name(project, name, rest):
    for replications in 2, 4:
        (project / "k").write_text(f"{name} {replications}.5")
        project.campaign(f"{DRAW}; cat {project / 'k'}", replications, rest)
        project.run()
    assert f"'{name}' in stdout: 2.5, then 4.5" in project.warnings()


def test_a_named_result_is_never_noise(project):
    for replications in 2, 4:
        project.campaign(f"{DRAW}; echo y $$", replications, "outputs = [{results = ['x', 'y']}]")
        project.run()
    assert "As a witness" in project.warnings()


@pytest.mark.parametrize("touched", range(5))
def test_witnesses_come_from_every_point(project, touched):
    for replications in 2, 3:
        (project / "k").write_text(f"k {replications}")
        project.campaign(f"{DRAW}; [ {{a}} = {touched} ] && cat {project / 'k'} || echo k 0",
                         replications, "parameters.a = [0, 1, 2, 3, 4]")
        project.run()
    assert f"replication 0 of point {touched} ran again" in project.warnings()


def test_pooling_keeps_the_users_files(project):
    for name in "ab":
        project.campaign(replications=2, name=name)
        project.run(out=name)
    (project / "paper/merged").mkdir(parents=True)
    (project / "paper/merged/summary.csv").write_text("mine")
    project.mrip("merge", "a", "b", "--out", "paper")
    assert project.lines("paper/merged/summary.yours-1.csv") == ["mine"]
