"""One campaign on several back ends at once."""
import json
import os
import signal
from pathlib import Path

from support import DRAW, wait_until


def counted_campaign(project, count, tables, wait="sleep 0.1"):
    project.campaign(f"{wait}; echo {{replication}} >>{project / 'log'}; {DRAW}", count,
                     "jobs.witness = false\n" + tables)


def test_slurm_grid_engine_and_hosts_with_a_lost_host_and_a_kill(project, own_ssh):
    gate = project / "gate"
    project.campaign(f"while [ -e {gate} ]; do sleep 0.05; done; sleep 0.1; {DRAW}", 90,
                     project.use("slurm") + project.use("sge") + project.use("ssh", own_ssh))
    expected = project.expected_bytes()
    gate.touch()
    command = project.start_run("--on", "slurm,sge,ssh")
    wait_until(lambda: (project / "out/plan.json").exists() and project.progress()["running"] > 20)
    own_ssh.tool("stop", "sshd-node2")
    os.killpg(command.pid, signal.SIGKILL)
    assert command.wait() == -signal.SIGKILL
    gate.unlink()

    project.run("--on", "slurm,sge,ssh")
    assert project.summary_bytes() == expected
    done_by = project.progress()["done_by"]
    assert set(done_by) == {"slurm", "sge", "ssh"} and min(done_by.values()) > 0
    assert f"<td>sge</td><td>{done_by['sge']}</td>" in \
        (project / "out/merged/report.html").read_text()


def test_work_that_waits_in_a_queue_moves_and_runs_once(project):
    counted_campaign(project, 16, project.use("slurm") + "directives = ['--begin=now+1hour']\n"
                     + project.use("sge") + "directives = ['-h']\n" + project.use("lsf"))
    (project.spool / "hold").write_text("yes")
    project.run("--on", "slurm,sge,lsf,local")
    assert project.progress()["done_by"] == {"local": 16} and len(project.lines("log")) == 16
    assert any("[" in call for call in project.calls("bkill"))
    assert not project.call("squeue", "-h").stdout and not project.call("qstat").stdout


def test_back_ends_that_are_down_refuse_or_fail_do_not_stop_the_rest(project):
    project.campaign(f'[ -z "$BROKEN" ] && sleep 0.1 && {DRAW}', 40,
                     project.use("slurm") + "partition = 'none'\n"
                     + project.use("sge") + "prologue = ['false']\n"
                     + "[mpi]\nprologue = ['export BROKEN=1']\n")
    (project.spool / "down").write_text("yes")
    errors = project.run("--on", "slurm,sge,htcondor,mpi,local").stderr
    for words in "slurm takes no jobs", "htcondor takes no jobs", "Nothing has worked on mpi":
        assert words in errors
    assert project.summary_bytes() == project.expected_bytes()
    assert "no back end takes jobs" in project.run("--on", "slurm,ssh", out="none", code=1).stderr


def test_a_host_where_nothing_works_is_left_out_of_a_mix(project):
    project.campaign(f'[ "$TEST_NODE" = node1 ] && exit 127; sleep 0.2; {DRAW}', 30,
                     project.use("ssh"))
    project.run("--on", "ssh,local")
    assert project.summary_bytes() == project.expected_bytes()


def test_a_back_end_that_gives_other_results_is_found_out(project):
    project.campaign(f'sleep 0.1; {DRAW}; echo "scale ${{SCALE:-1}}"', 80,
                     project.use("pbs") + "prologue = ['export SCALE=100']\nmax_running = 2")
    project.run("--on", "pbs,local")
    assert "may be a mix of two experiments" in project.warnings()


def test_step_by_step(project):
    gate = project / "gate"
    gate.touch()
    counted_campaign(project, 9, project.use("slurm") + project.use("ssh"),
                     f"while [ -e {gate} ]; do sleep 0.05; done")
    project.emit("slurm,ssh,local")
    project.mrip("submit", "out")
    wait_until(lambda: project.progress()["running"] >= 7)
    assert "Cancelled 9 jobs" in project.mrip("cancel", "out").stdout
    gate.unlink()
    project.mrip("retry", "out")
    assert project.wait_for_jobs()["done_by"] == {"slurm": 3, "ssh": 3, "local": 3}
    project.mrip("fetch", "out")
    project.mrip("merge", "out")
    assert project.summary_bytes() == project.expected_bytes()


def test_by_simulation_the_fastest_does_most_and_little_time_is_lost(project):
    found = json.loads(project.call("bench-mix", 20_000, 1).stdout)
    assert found["missing"] == 0 and found["cluster"] > found["hosts"] > found["grid"] > 0
    assert found["makespan"] < 1.15 * found["ideal"]


def test_each_slot_has_gpus_of_its_own(project):
    script = f"""mkdir "{project.folder}/$TEST_NODE$CUDA_VISIBLE_DEVICES" || exit 1
        until [ $(ls {project.folder}/seen-* | wc -l) -ge $SLOTS ]; do
          touch "{project.folder}/seen-$TEST_NODE$CUDA_VISIBLE_DEVICES"; sleep 0.05
        done 2>/dev/null; rmdir "{project.folder}/$TEST_NODE$CUDA_VISIBLE_DEVICES"; {DRAW}"""
    for backend, slots, seen in [("local", 2, "4,5 6,7"),
                                 ("ssh", 4, "node10,1 node12,3 node20,1 node22,3")]:
        project.campaign(script, 10, f"environment.SLOTS = '{slots}'\n"
                         "jobs = {gpus = 2, retries = 0}\n" + project.use(backend))
        project.run("--on", backend, *["-j", 3] * (backend == "local"), out=backend,
                    CUDA_VISIBLE_DEVICES="4,5,6,7")
        marks = sorted(project.folder.glob("seen-*"))
        assert [mark.name[5:] for mark in marks] == seen.split()
        list(map(Path.unlink, marks))


def test_a_simulator_in_a_container_sees_its_status_and_its_image_is_watched(project):
    image = project.program("../image/model", DRAW).resolve()
    command = ["bwrap", "--ro-bind", "/usr", "/usr", "--symlink", "usr/bin", "/bin",
               "--symlink", "usr/lib", "/lib", "--symlink", "usr/lib64", "/lib64",
               "--ro-bind", image, "/model", "--bind", ".", "/work", "--chdir", "/work", "/model"]
    project.campaign(command=command)
    project.run()
    inside = project.summary()
    project.campaign()
    assert inside == json.loads(project.expected_bytes())
    image.write_text(image.read_text() + "# mended\n")
    project.campaign(command=command, replications=13)
    assert "has changed" in project.run(code=2).stderr
