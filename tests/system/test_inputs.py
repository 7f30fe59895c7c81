"""What a replication is given, and what it may leave behind."""
import json

import pytest
from support import DRAW, is_alive, output

SEEDS = "seeds = {min = 1, max = 900000000}\n"


def counts(project):
    return [point["replications"] for point in project.summary()["points"]]


def test_formats_fill_fixed_columns_and_name_outputs(project):
    (project / "deck").write_text("RATE{rate:10.6f}{material:-6s}|{replication:03d}\n")
    project.campaign("mv deck out-{rate:.5f}.txt", 1, f"""{SEEDS}templates = ['deck']
        parameters = {{rate = [0.00001, 0.5], material = 'lead'}}
        outputs = [{{file = 'out-{{rate:.5f}}.txt', merge = 'keep'}}]""")
    project.run()
    kept = "out/merged/point-0/replication-0/out-rate.txt"
    assert project.lines(kept) == ["RATE  0.000010lead  |000"]


@pytest.mark.parametrize("placeholder, values, words", [
    ("{a:.3f}", [0.00001, 1], "would write 1e-05 as '0.000'"),
    ("{a:.3f}", [1.0001, 1.0002], "both 1.0001 and 1.0002"),
    ("{a:d}", [1, 1.5], "1.5 is not an integer"),
    ("{a:f}", ["x", "y"], "'x' is not a number"),
    ("{a} {seed:.3e}", [1, 2], "give it more digits")])
def test_a_format_that_falsifies_a_value_is_refused(project, placeholder, values, words):
    project.campaign(f"echo {placeholder}", 1, f"{SEEDS}parameters.a = {json.dumps(values)}")
    assert words in project.run(code=2).stderr


def test_a_narrow_or_mistyped_format_is_pointed_out(project):
    project.campaign("echo x {seed:5d}; : {a:10}", 1, f"{SEEDS}parameters.a = 1")
    errors = project.run().stderr
    assert "too narrow for" in errors and "{a:10} in the command stays as it is" in errors


def test_only_an_optional_argument_is_left_out(project):
    project.campaign(command=["sh", "-c", "echo n $#", "sh", "{flag?}", "{flag}"], replications=1,
                     rest="parameters.flag = ['--on', '']")
    assert "write {flag?}" in project.run().stderr
    assert [project.results(point=point)["n"]["mean"] for point in (0, 1)] == [2, 1]


def test_each_point_has_its_own_count_and_can_grow(project):
    for rows, expected in ("1,6\n2,2\n", [6, 2]), ("1,6\n2,4\n3,1\n", [6, 4, 1]), (
            "1,6\n2,4\n3,3\n", [6, 4, 3]):
        (project / "points.csv").write_text("size,n\n" + rows)
        project.campaign(f"echo >>{project / 'log'}; echo x {{seed}}; : {{size}}", '"n"',
                         f"{SEEDS}parameters.table = 'points.csv'\njobs.witness = false")
        assert "Warning" not in project.run().stderr
        assert counts(project) == expected and len(project.lines("log")) == sum(expected)
    assert len({row["seed"] for row in project.rows()}) == 13
    (project / "points.csv").write_text("size,n\n1,5\n")
    assert "can only grow, from 6" in project.run(code=2).stderr
    (project / "points.csv").write_text("size,n\n1,2.5\n")
    assert "'n' is '2.5', and no count" in project.run(code=2).stderr


def test_a_column_of_counts_that_is_not_used_is_pointed_out(project):
    (project / "points.csv").write_text("size,replications\n1,6\n2,2\n")
    project.campaign(f"{DRAW}; : {{size}}", 3, "parameters.table = 'points.csv'")
    assert "does not set the counts" in project.run().stderr


def test_each_points_count_is_its_limit_for_stopping(project):
    project.campaign("echo x {seed}", '"n"', f"""{SEEDS}parameters.n = [3, 5]
        stop = {{result = 'x', relative_error = 1e-6, min_replications = 2}}""")
    project.run()
    assert counts(project) == [3, 5]


@pytest.mark.parametrize("key, deck, words", [
    ("templates", "{fertiliser}", "Is {fertiliser} in 'deck' misspelt?"),
    ("files", "{fertilizer}", "only 'templates' are filled in")])
def test_a_parameter_that_does_not_arrive_is_named(project, key, deck, words):
    (project / "deck").write_text(deck)
    project.campaign(f"{DRAW}; cat deck", 2, f"{key} = ['deck']\nparameters.fertilizer = [0, 9]")
    assert words in project.run().stderr
    assert "no output changes with 'fertilizer'" in project.mrip(
        "check", "campaign.toml", code=1).stderr


def test_a_module_that_reads_the_variable_raises_no_alarm(project):
    (project / "module").write_text("echo y $((1000 * MRIP_PARAMETER_a + $1 % 10))")
    project.campaign(f"set -- {{seed}}; . {project / 'module'}", 5, f"{SEEDS}parameters.a = [1, 2]")
    assert "Warning" not in project.run().stderr
    checked = project.mrip("check", "campaign.toml")
    assert "ok: the outputs change with 'a'" in checked.stdout and not checked.stderr


def test_check_varies_each_parameter_of_a_hypercube_and_away_from_the_control(project):
    project.campaign("echo x {seed}; awk 'BEGIN { print \"y\", {a} * {b} }'; : {c}", 2, SEEDS + """
        [parameters]
        a = [0, 1]
        latin_hypercube = 5
        b = {from = 1, to = 2}
        c = {from = 1, to = 2}""")
    checked = project.mrip("check", "campaign.toml")
    assert "change with 'a' and 'b'" in checked.stdout
    assert "no output changed with 'c'" in checked.stderr


def test_each_replication_has_an_empty_temporary_folder(project):
    (project / "tmp").mkdir()
    project.campaign('echo x {seed}; echo n $(ls "$TMPDIR" | wc -l); touch "$TMPDIR/{seed}"; '
                     'case $TMPDIR in $0/*) ;; *) exit 1; esac'.replace("$0", str(project / "tmp")),
                     8, SEEDS)
    project.run("-j", 2, TMPDIR=str(project / "tmp"))
    assert project.results()["n"]["max"] == 0 and not list((project / "tmp").iterdir())


def test_check_runs_two_at_once(project):
    shared = project / "shared"
    project.campaign(f"echo {{seed}} >{shared}; sleep 0.3; echo x 0.$(cat {shared})", rest=SEEDS)
    assert "disturb each other" in project.mrip("check", "campaign.toml", code=1).stderr


def test_check_fails_on_tables_that_cannot_be_merged(project):
    project.campaign("echo t,n; seq $((2 + {seed} % 50)) | sed 's/$/,{seed}/'",
                     rest=SEEDS + output("stdout", "table"))
    assert "cannot be merged" in project.mrip("check", "campaign.toml", code=1).stderr


def test_editors_files_are_no_part_of_an_experiment(project):
    (project / "data").mkdir()
    for name in "in", "alone.bak":
        (project / "data" / name).touch()
    project.campaign(f"{DRAW}; echo n $(ls -A data | wc -l)", 2, "files = ['data']")
    project.run()
    for name in ".in.swp", "in~", "#in#", ".DS_Store", "in.bak", "._in":
        (project / "data" / name).touch()
    (project / "data/.#in").symlink_to("someone@somewhere.1")
    project.campaign(f"{DRAW}; echo n $(ls -A data | wc -l)", 4, "files = ['data']")
    project.run()
    assert project.results()["n"]["max"] == 2


def test_a_child_that_still_writes_is_waited_for(project):
    project.campaign(command=["bash", "-c", "exec > >(sleep 0.3; tee log); echo x; seq 20000"],
                     replications=2)
    project.run()
    assert project.results()["x"]["min"] == 10000.5
    project.campaign("{ echo x; echo 0; sleep 0.5; echo 100; } >r.txt &", 2, output("r.txt"), "b")
    project.run(out="file")
    assert project.results("file")["x"]["min"] == 50


@pytest.mark.parametrize("child", ["sleep 300 >r.txt", "while :; do :; done"])
def test_a_child_that_is_at_work_beyond_the_limit_fails_the_replication(project, child):
    project.campaign(f"{child} & echo x 1 >>r.txt", 1,
                     "jobs = {linger = '2s', retries = 0}\n" + output("r.txt"))
    assert "was still at work" in project.run(code=1).stderr


@pytest.mark.parametrize("child, linger, warns", [
    ("sleep 300", "'1s'", True), ("sleep 300", 0, False),
    ("setsid sleep 300 >/dev/null", "'1h'", False)])
def test_an_idle_child_does_not_hold_up_the_job(project, child, linger, warns):
    project.campaign(f"{child} & echo $! >>{project / 'pids'}; {DRAW}", 2,
                     f"jobs.linger = {linger}")
    project.run()
    assert ("idle background processes" in project.warnings()) == warns
    assert not any(map(is_alive, project.lines("pids")))
