"""Integer seeds, profiles, and what the summary claims of them."""
import json

import jsonschema
import pytest

from support import BACKENDS, DRAW, SOURCE

SEEDED = "echo x {seed}"
RANGE = "seeds = {min = 1, max = 900000000, count = 2, stride = 8}\n"


def seeds(project, out="out", column="seed"):
    return [int(row[column]) for row in project.rows(out)]


def claim(project, out="out"):
    return project.summary(out)["streams"]["disjoint"]


def test_no_seed_is_given_twice_and_a_used_up_range_is_refused(project):
    rest = "seeds = {min = 11, max = 170, stride = 4}\nparameters.a = [1, 2]"
    script = f"echo >>{project / 'log'}; echo x {{seed}}; echo y $MRIP_SEED"
    project.campaign(script, 5, rest, "first")
    project.run(out="first")
    pilot = project.rows("first")
    project.campaign(script, 8, rest, "second")
    project.run(out="second")
    project.campaign(script, 12, rest, "first")
    project.run(out="first")
    assert all(row in project.rows("first") for row in pilot)
    assert all(row["seed"] == row["x"] == row["y"] for row in project.rows("first"))
    assert sorted(seeds(project, "first") + seeds(project, "second")) == list(range(11, 170, 4))
    runs = len(project.lines("log"))
    project.campaign(script, 1, rest, "third")
    assert "used up" in project.run(code=2).stderr
    assert len(project.lines("log")) == runs and not (project / "out").exists()
    assert "11 to 170, scattered, stride 4" in project.mrip("statuses", "list").stdout


@pytest.mark.parametrize("backend", BACKENDS[1:])
def test_seeds_give_the_same_bytes_on_every_back_end(project, backend):
    project.campaign("echo x {seed} y {seed2} | xargs -n2; echo z $Z", 6, RANGE +
                     "environment.Z = '{seed2}'\njobs.size = 3\n" + project.use(backend))
    project.run("--on", backend)
    assert project.summary_bytes() == project.expected_bytes()
    assert seeds(project, column="z") == seeds(project, column="seed2")
    schema = json.loads((SOURCE / "schemas/summary.schema.json").read_text())
    jsonschema.validate(project.summary(), schema)


def test_common_seeds_retries_and_replays(project):
    log = project / "log"
    project.campaign(f"grep -qs {{point}}-{{seed}} {log} || {{ echo {{point}}-{{seed}} >>{log}; "
                     f"exit 1; }}; {SEEDED}", 3,
                     RANGE + "streams.common = true\nparameters.a = [1, 2]")
    project.run()
    assert seeds(project)[:3] == seeds(project)[3:] and len(project.lines("log")) == 6
    assert project.mrip("replay", "out", 2, "--point", 1).stdout == f"x {seeds(project)[2]}\n"


def test_a_hundred_million_seeds_take_no_room(project):
    project.campaign(SEEDED, 10**8, "seeds = {min = 1, max = 900000000}")
    project.emit("local")
    assert sum(path.stat().st_size for path in (project / "out").rglob("*")
               if path.name != "mrip-worker") < 100_000
    assert 1 <= int(project.mrip("replay", "out", 10**8 - 1).stdout.split()[1]) <= 9 * 10**8


def test_without_seeds_the_placeholder_keeps_its_old_meanings(project):
    project.campaign(f"{DRAW}; echo {{seed}} >&2", 1)
    assert "{seed} stays as it is" in project.run().stderr
    assert "{seed}" in project.mrip("show", "out", 0, "--file", "stderr").stdout
    project.campaign(f"{DRAW}; echo y {{seed}}", 1, "parameters.seed = 7", "other")
    assert "Warning" not in project.run(out="own").stderr
    assert project.results("own")["y"]["mean"] == 7


@pytest.mark.parametrize("script, rest, expected", [
    (DRAW, "", "by-construction"),
    ("echo x $(cksum <{status} | cut -c1-6)", "", "by-construction"),
    ("echo x {replication}", "", "unknown"),
    ("[ {replication} = 1 ] && echo x 1 || " + DRAW, "", "unknown"),
    (DRAW, "streams = {generator = 'ranmar', technique = 'parameterisation'}", "distinct-seeds"),
    (SEEDED, "simulator = 'lammps'", "distinct-seeds"),
    ("echo x {replication}", "simulator = 'lammps'", "unknown"),
    ("echo x ${NS_GLOBAL_VALUE#*=}", "simulator = 'ns-3'", "by-construction"),
    ("echo x {replication} # --RngRun={replication}", "simulator = 'ns3'", "unknown"),
    (SEEDED, "simulator = 'ns3'\nseeds.max = '2^60'", "distinct-seeds"),
    ("echo x {seed}{seed2}", "simulator = 'geant4'", "distinct-seeds"),
    (SEEDED, "simulator = 'geant4'", "distinct-seeds"),
    (DRAW, "simulator = 'r'", "by-construction"),
    (SEEDED, "simulator = 'r'", "distinct-seeds"),
    (SEEDED, "simulator = 'topas'", "distinct-seeds"),
])
def test_the_summary_claims_only_what_was_seen(project, script, rest, expected):
    project.campaign(script, 3, rest)
    project.run()
    assert claim(project) == expected
    assert ("nothing keeps" in project.warnings()) == (expected == "unknown")
    report = (project / "out/merged/report.html").read_text()
    assert ("by-construction" in report) == (expected == "by-construction")


def test_a_worker_that_cannot_see_the_opening_raises_no_alarm(project):
    project.campaign(replications=2)
    project.call("strace", "-f", "-o", "/dev/null", "-e", "inject=inotify_init1:error=EMFILE",
                 "mrip", "run", "campaign.toml", "--out", "out")
    assert project.summary_bytes() == project.expected_bytes() and not project.warnings()


def test_penelopes_pair_is_a_spaced_state(project):
    project.campaign("echo x {seed}{seed2}; echo Random-number generator seeds = {seed}, {seed2}",
                     2, "simulator = 'penelope'\n"
                     "streams = {seed = [1, 1], spacing = 1e14}")
    project.run()
    # The first two pairs of PENELOPE's own table.
    assert seeds(project) == [1, 1088794366] and seeds(project, column="seed2") == [1, 722792456]
    assert claim(project) == "by-construction"


def test_a_site_adds_a_profile(project):
    (project / "site").mkdir()
    (project / "site/dice.toml").write_text('''
        seeds = {min = 1, max = 6}
        environment.SIDES = 6
        starter."campaign.toml" = """
            name = "d"
            simulator = "dice"
            replications = 6
            command = ["sh", "-c", "echo x {seed}; echo sides $SIDES"]"""''')
    project.env["MRIP_PROFILES"] = str(project / "site")
    project.mrip("init", "--simulator", "dice")
    project.run()
    assert project.results()["x"]["mean"] == 3.5 and project.results()["sides"]["mean"] == 6


def test_every_profile_is_documented_and_its_outline_is_a_campaign(project):
    profiles = json.loads(project.mrip("simulators", "--json").stdout)
    manual = (SOURCE / "docs/simulators.md").read_text()
    assert len(profiles) == 20
    for profile in profiles:
        name = profile["name"]
        (row,) = (line for line in manual.splitlines() if line.startswith(f"| `{name}` "))
        assert profile["evidence"] in row.split("|")[-2]
        if profile["evidence"] == "run":
            continue
        project.mrip("init", name, "--simulator", name)
        for needed in ("app main model model.out model.nlogo setup.mac setup.txt geometry.xml "
                       "materials.xml tallies.xml").split():
            (project / name / needed).touch()
        emitted = project.mrip("emit", f"{name}/campaign.toml", "--for", "local", "--out", name * 2)
        assert not emitted.stderr


# The lines are those that McStas 3.7 and Geant4 11.4 printed before they exited with 0.
@pytest.mark.parametrize("name, line", [
    ("mcstas", "#  3.7.25, git: Finishing simulation (save results and exit)"),
    ("geant4", "***** Batch is interrupted!! *****")])
def test_a_profile_knows_a_run_that_was_cut_short(project, name, line):
    project.campaign(f"echo x {{seed}}; [ {{replication}} != 1 ] || echo '{line}'", 3,
                     f"simulator = '{name}'")
    assert "replication 1 failed: printed" in project.run(code=1).stderr


NOISE = "echo elapsed 0.$(($$ % 2)); date +'run on %c %N'; echo ticks $$"


def test_check_sees_through_noise_and_says_little(project):
    project.campaign(f"{NOISE}; {SEEDED}", rest=RANGE)
    passed = project.mrip("check", "campaign.toml")
    assert "Not shown" in passed.stdout and len((passed.stdout + passed.stderr).splitlines()) < 8
    project.campaign(f"{NOISE}; echo x 0.123456; echo y 2; echo seed {{seed}}", rest=RANGE)
    assert "ignores its seed" in project.mrip("check", "campaign.toml", code=1).stderr
    project.campaign(f"echo step 1; echo step $({DRAW} | cut -c3-)")
    assert "a merge would refuse" in project.mrip("check", "campaign.toml", code=1).stderr
    project.campaign(f"echo y 2; echo step 1; echo step $({DRAW} | cut -c3-)")
    assert "audit" in project.mrip("check", "campaign.toml").stdout


def test_check_runs_after_a_back_ends_prologue(project):
    project.program("modules/sim", DRAW)
    rest = f"slurm.prologue = ['PATH={project / 'modules'}:$PATH']\npbs.prologue = 'false'"
    project.campaign(command=["sim"], rest=rest)
    assert "no such program" in project.mrip("check", "campaign.toml", code=1).stderr
    assert "ok" in project.mrip("check", "campaign.toml", "--on", "slurm").stdout
    assert "prologue failed" in project.mrip("check", "campaign.toml", "--on", "pbs", code=1).stderr


def test_timings_do_not_hide_identical_outputs(project):
    project.campaign("cat {status} >/dev/null; echo x 0.123456; echo time 1.$$")
    project.run()
    assert "identical outputs" in project.warnings()
    project.campaign(f"echo load 0.9; echo waiting time = $({DRAW} | cut -c3-)", name="queue")
    project.run(out="queue")
    assert not project.warnings("queue")


def test_check_finds_what_a_merge_would_refuse(project):
    project.campaign(f"{SEEDED}; printf 'a,b\\n1,2\\n3,4,5\\n' >t.csv",
                     rest="outputs = [{file = 'stdout'}, {file = 't.csv', merge = 'table'}]\n"
                     + RANGE)
    refusal = project.mrip("check", "campaign.toml", code=1).stderr
    assert "t.csv cannot be merged; in the first, line 3" in refusal
    for key in "derived.r = 'xx / 2'", "stop = {result = 'xx', relative_error = 0.1}":
        project.campaign(SEEDED, 100, f"{key}\n{RANGE}")
        assert "'xx', but the outputs have no such" in project.mrip("check", "campaign.toml").stderr


def test_overlapping_ranges_share_no_seed(project):
    for name, most in ("one", 100), ("two", 200):
        project.campaign(SEEDED, 80, f"seeds = {{min = 1, max = {most}}}", name)
        project.run(out=name)
    assert len(set(seeds(project, "one") + seeds(project, "two"))) == 160


@pytest.mark.parametrize("script, rest", [(SEEDED, RANGE), (DRAW, "")])
@pytest.mark.parametrize("is_lost", [True, False])
def test_a_ledger_that_lacks_a_bundle_learns_it_again(project, script, rest, is_lost):
    def run(name, replications):
        project.campaign(script, replications, rest, name)
        return project.run(out=name).stderr

    database = project / "statuses.db"
    run("one", 3)
    backup = database.read_bytes()
    run("one", 6)
    database.unlink() if is_lost else database.write_bytes(backup)
    assert "entered again" in run("one", 6) and "ledger" not in run("one", 6)
    assert "Warning" not in run("two", 3) + run("one", 9)
    assert len({row["x"] for row in project.rows("one") + project.rows("two")}) == 12

    database.write_bytes(backup)
    run("three", 2)
    assert "gone to the campaign 'three'" in run("one", 11)
    assert len({row["x"] for row in project.rows("one")}) == 11


def test_a_bundle_keeps_its_random_numbers_when_its_profile_is_corrected(project):
    (project / "site").mkdir()
    project.env["MRIP_PROFILES"] = str(project / "site")
    for replications, order, spacing in (3, "consecutive", "1e9"), (5, "scattered", "1e12"):
        (project / "site/dice.toml").write_text(f"""
            seeds = {{min = 1, max = 600, order = '{order}'}}
            [streams]
            generator = 'mrg32k3a'
            wide_spacing = '{spacing}'
            wide_spacing_for = 'x'""")
        project.campaign(SEEDED + "; : {status}", replications, "simulator = 'dice'")
        project.run()
    assert seeds(project) == [1, 2, 3, 4, 5]
    assert project.summary()["streams"]["spacing"] == 10**9


def test_the_workers_of_rs_parallel_draw_apart(project):
    project.campaign(command=["Rscript", "-e", """
        .Random.seed <- scan("{status}", integer(), quiet = TRUE)
        drawn <- parallel::mclapply(1:2, function(i) runif(1), mc.cores = 2)
        cat("a", drawn[[1]], "\\nb", drawn[[2]], "\\n")"""], replications=3, rest="simulator = 'r'")
    project.run()
    assert len({row[name] for row in project.rows() for name in "ab"}) == 6


@pytest.mark.parametrize("script, rest", [
    ("echo run {seed}; echo x 0.123456", ""), ("echo run {seed}; echo hits 42", ""),
    ("printf '# {seed}\\nt,n\\n1,0.123456\\n2,7\\n'", "outputs = [{merge = 'table'}]")])
def test_a_printed_seed_does_not_hide_copies(project, script, rest):
    project.campaign(script, rest=RANGE + rest)
    project.run()
    assert "identical outputs among replications 0-11" in project.warnings()


@pytest.mark.parametrize("name", ["cpu_utilisation", "wait_time"])
def test_a_result_is_not_taken_for_a_timing_by_its_name(project, name):
    project.campaign(f"echo rate 0.833333; echo {name} 0.{{seed}}", rest=RANGE)
    assert "Warning" not in project.run().stderr + project.mrip("check", "campaign.toml").stderr


def test_an_outcome_that_is_certain_at_one_point_raises_no_alarm(project):
    project.campaign("echo extinct $(({seed} / 8 % 1000 < {a}))", 20,
                     RANGE + "parameters.a = [0, 500, 1000]")
    assert "Warning" not in project.run().stderr + project.mrip("check", "campaign.toml").stderr
