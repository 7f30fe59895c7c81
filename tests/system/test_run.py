"""mrip run on this machine: the worker, resuming, and refusing to mix."""
import math
import os
import pty
import signal
import subprocess

import pytest

from support import BIN, DRAW, is_alive, wait_until


def test_the_starter_runs_as_it_is(project):
    project.mrip("init")
    project.mrip("check", "campaign.toml")
    assert "pi" in project.run().stdout
    pi = project.results(point=1)["pi"]
    assert abs(pi["mean"] - math.pi) < 4 * pi["stderr"]
    assert "exists already" in project.mrip("init", code=2).stderr


def test_a_replication_gets_its_own_folder_files_and_values(project):
    (project / "data").mkdir()
    (project / "data/small.txt").write_text("fresh\n")
    (project / "main.mac").write_bytes("mu={mu} r={replication} ${HOME} {x}\r\n".encode("utf-16"))
    project.campaign(
        'cat data/small.txt main.mac; echo spoilt >data/small.txt; ls -A; touch litter; '
        'echo {status} $MRIP_STATUS $MRIP_REPLICATION $MRIP_POINT $MRIP_PARAMETER_mu', 3, """
        files = ["data"]
        templates = ["main.mac"]
        [parameters]
        mu = [0.1, 0.2]
        [jobs]
        size = 6""")
    project.run()
    assert project.mrip("show", "out", "2", "--point", "1").stdout.splitlines() == [
        "fresh", "mu=0.2 r=2 ${HOME} {x}", "data", "main.mac", "mrip-status.xml",
        "mrip-status.xml mrip-status.xml 2 1 0.2"]


@pytest.mark.parametrize("common", [False, True])
def test_each_replication_gets_the_status_that_the_docs_say(project, common):
    project.mrip("statuses", "generate", "--set", "s", "--count", "20")
    project.campaign("cat {status}", 3, f"""
        [streams]
        set = "s"
        first = 5
        common = {str(common).lower()}
        [parameters]
        a = [1, 2]""")
    project.run()
    exported = project.mrip("statuses", "export", "--set", "s", "--index", 7 if common else 10)
    assert project.mrip("show", "out", "2", "--point", "1").stdout == exported.stdout


def test_records_are_packed_by_job(project):
    project.campaign(replications=400, rest="[jobs]\nsize = 100", command=["echo", "x 1"])
    project.run()
    assert project.results()["x"]["count"] == 400
    assert len(project.record_files()) == 4
    assert len(list((project / "out").rglob("*"))) < 30


def test_a_timeout_ends_every_process_and_keeps_stderr(project):
    pids = project / "pids"
    project.campaign(f"""trap '' TERM; echo stuck here >&2
        sleep 300 & echo $! >>{pids}; setsid sleep 300 & echo $! >>{pids}
        wait""", 1, "[jobs]\ntimeout = 3\nretries = 0")
    errors = project.run(code=1).stderr
    assert "replication 0 failed: timed out after 3 s" in errors and "stuck here" in errors
    assert len(project.lines("pids")) == 2 and not any(map(is_alive, project.lines("pids")))


def test_a_child_left_behind_is_ended_and_not_waited_for(project):
    project.campaign(f"setsid sleep 300 & echo $! >>{project / 'pids'}; {DRAW}", 2)
    project.run()
    assert len(project.lines("pids")) == 2 and not any(map(is_alive, project.lines("pids")))


def test_a_flood_fails_the_replication_and_stderr_is_bounded(project):
    project.campaign("[ {replication} = 0 ] && yes; seq 1000000 >&2; echo x 1", 2,
                     "[jobs]\nmax_stdout = '3MB'\nretries = 0")
    assert "replication 0 failed: printed more than 3 MiB" in project.run(code=1).stderr
    kept = project.mrip("show", "out", "1", "--file", "stderr").stdout
    assert kept.startswith("1\n2\n") and kept.endswith("\n1000000\n") and len(kept) < 70000


def test_a_retry_has_the_same_status_and_stops_at_the_limit(project):
    log = project / "log"
    project.campaign(f"{DRAW} >>{log}; [ $(wc -l <{log}) -gt 3 ] && {DRAW}", 1)
    assert "exit code 1" in project.run(code=1).stderr
    assert len(project.lines("log")) == 3
    project.run()
    assert project.lines("log") == [f"x {project.results()['x']['mean']:.0f}"] * 4


def test_a_missing_output_or_a_crash_is_a_failure(project):
    project.campaign("[ {replication} = 1 ] && kill -SEGV $$; true", 2, "[[outputs]]\nfile = 'r'")
    errors = project.run(code=1).stderr
    assert "replication 0 failed: did not write its output 'r'" in errors
    assert "replication 1 failed: signal 11" in errors


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGINT])
def test_after_a_kill_only_what_is_missing_runs(project, blow):
    log, gate = project / "log", project / "gate"
    project.campaign(f"""
        if [ {{replication}} = 7 ] && [ ! -e {gate} ]; then echo $$ >{gate}; sleep 300; fi
        echo {{replication}} >>{log}; {DRAW}""", 12, "[jobs]\nsize = 5\nwitness = false")
    command = project.start_run("-j", "1")
    (simulator,) = wait_until(lambda: project.lines("gate"))
    assert "another mrip command" in project.run(code=1).stderr
    wait_until(lambda: project.progress()["done"] == 7)
    os.killpg(command.pid, blow)
    assert command.wait() == (1 if blow == signal.SIGINT else -blow)
    wait_until(lambda: not is_alive(simulator))
    project.run()
    assert sorted(map(int, project.lines("log"))) == list(range(12))
    assert project.summary_bytes() == project.expected_bytes()


def test_a_changed_campaign_or_simulator_is_refused(project):
    simulator = project / "sim.sh"
    simulator.write_text(DRAW)
    settings = {"command": ["sh", "sim.sh"], "rest": "[parameters]\nmu = [1]"}
    project.campaign(**settings)
    project.run()
    before = project.summary_bytes()
    for change, words in [({"rest": "[parameters]\nnu = [1]"}, "the parameters"),
                          ({"command": ["sh", "sim.sh", "-v"]}, "the command"),
                          ({"name": "other"}, "the name"),
                          ({"replications": 5}, "can only grow"),
                          ({"rest": settings["rest"] + "\n[streams]\nseed = 1"}, "the streams")]:
        project.campaign(**{**settings, **change})
        assert words in project.run(code=2).stderr
    project.campaign(**settings)
    simulator.write_text("echo x 1")
    assert "the file 'sim.sh'" in project.run(code=2).stderr
    assert project.summary_bytes() == before


@pytest.mark.parametrize("target", ["outside.sh", "out/files/shipped"])
def test_jobs_refuse_a_simulator_that_changed_after_emit(project, target):
    (project / "outside.sh").write_text(DRAW)
    (project / "shipped").write_text("data")
    project.campaign(command=["sh", project / "outside.sh"], rest="files = ['shipped']")
    project.emit("local")
    (project / target).write_text("echo x 1")
    assert "must not be mixed" in project.call("out/submit.sh", code=1).stderr
    assert project.progress()["done"] == 0


def test_a_simulator_that_writes_to_a_large_input_leaves_no_record(project):
    (project / "big").write_bytes(bytes(1 << 20))
    project.campaign(f"echo >>big; {DRAW}", 2, "files = ['big']")
    assert "must not write" in project.run(code=1).stderr
    assert not project.record_files()


def test_more_replications_extend_a_finished_campaign(project):
    script = f"echo >>{project / 'log'}; {DRAW}"
    rest = "[parameters]\na = [1, 2]\n[jobs]\nsize = 4"
    project.campaign(script, 5, rest)
    project.run()
    project.campaign(name="between")
    project.run(out="between")
    project.campaign(script, 9, rest + "\ntimeout = '1h'")
    assert "name the database" in project.run("--db", "other.db", code=2).stderr
    project.run()
    assert len(project.lines("log")) == 18 + 2  # and a witness from each point
    assert project.summary()["streams"]["statuses"] == [{"first": 0, "count": 10},
                                                        {"first": 22, "count": 8}]
    assert project.summary_bytes() == project.expected_bytes()


def test_a_campaign_that_never_worked_can_be_mended_in_place(project):
    project.campaign(command=["false", "{Status}", ">"], replications=2)
    errors = project.run(code=1).stderr
    assert "did you mean 'status'?" in errors and "'>' is a plain argument" in errors
    project.campaign(replications=2)
    assert "starts over" in project.run().stderr
    assert project.summary_bytes() == project.expected_bytes()


def test_a_forgotten_file_and_the_message_above_a_backtrace_are_shown(project):
    (project / "input.txt").write_text("1")
    (project / "read.f90").write_text("open(1, file='input.txt', status='old'); end")
    project.call("gfortran", "-g", "read.f90")
    project.campaign(command=["./a.out", "input.txt"], replications=1)
    for result in project.run(code=1), project.mrip("check", "campaign.toml", code=1):
        assert "Cannot open file" in result.stderr and "list it in 'files'" in result.stderr


def test_a_folder_of_other_things_is_not_taken_over(project):
    project.campaign()
    assert "not a bundle" in project.run(out=".", code=2).stderr
    assert [path.name for path in project.folder.iterdir()] == ["campaign.toml"]


def test_a_terminal_gets_a_progress_bar_and_a_pipe_none(project):
    project.campaign(f"sleep 0.1; {DRAW}")
    assert "\r" not in project.run(out="piped", text=False).stderr.decode()
    ours, theirs = pty.openpty()
    subprocess.run([BIN / "mrip", "run", "campaign.toml", "--out", "out", "-j", "1"], check=True,
                   cwd=project.folder, env=project.env, stderr=theirs)
    shown = os.read(ours, 65536).decode()
    assert "/12 replications" in shown and " s left" in shown


def test_check_tells_a_sound_simulator_from_the_two_faults(project):
    project.campaign(f'echo "took $$ ticks"; {DRAW}')
    assert "ok" in project.mrip("check", "campaign.toml").stdout
    project.campaign("echo x $$")
    assert "not reproducible" in project.mrip("check", "campaign.toml", code=1).stderr
    project.campaign("echo x {replication}")
    assert "ignores its status" in project.mrip("check", "campaign.toml", code=1).stderr
    assert [path.name for path in project.folder.iterdir()] == ["campaign.toml"]


@pytest.mark.parametrize("argument, form, code", [
    ("{status}", "clhep", 0), ("engine.conf", "clhep", 1), ("{status}", "xml", 1)])
def test_check_catches_clhep_carrying_on_without_its_file(project, argument, form, code):
    project.campaign(command=[BIN / "photon", argument, "0.2"],
                     rest=f"[streams]\nformat = '{form}'")
    result = project.mrip("check", "campaign.toml", code=code)
    assert ("ignores its status" in result.stderr) == bool(code)


def test_replay_shows_the_output_and_compares_it(project):
    outside = project / "outside"
    outside.write_text("y 1\n")
    project.campaign(f"{DRAW}; cat {outside}; touch made", rest="[parameters]\na = [1, 2]")
    project.run()
    (project / "statuses.db").unlink()
    replay = project.mrip("replay", "out", "3", "--point", "1", "--keep", "kept")
    assert replay.stdout == project.mrip("show", "out", "3", "--point", "1").stdout
    assert "identical" in replay.stderr and (project / "kept/made").exists()
    outside.write_text("y 2\n")
    assert "'y' in stdout: 1, then 2" in project.mrip("replay", "out", "3", code=1).stderr
    assert "from 0 to 11" in project.mrip("replay", "out", "12", code=2).stderr


@pytest.mark.parametrize("litter", [
    "mkdir -p a/b; touch .c a/b/d; chmod 0 a", "chmod 500 .", "ln {status} ../kept-{replication}",
    'here=$PWD; cd ..; rm -r "$here"; ln -s "$MINE" "$here"'])
def test_a_replication_finds_nothing_of_the_one_before(project, litter):
    (project / "mine").mkdir()
    (project / "mine/notes").touch()
    project.env["MINE"] = str(project / "mine")
    project.campaign(f"ls -A; stat -c %a .; stat -c %h {{status}}; echo x 1; {litter}", 3,
                     "jobs.size = 3")
    project.run()
    seen = [project.mrip("show", "out", i).stdout for i in range(3)]
    assert seen[0].startswith("mrip-status.xml\n") and seen == [seen[0]] * 3
    assert (project / "mine/notes").exists()
