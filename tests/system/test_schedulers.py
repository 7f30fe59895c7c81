"""Slurm for real, and PBS and Torque against doubles."""
import os
import re
import signal

import pytest

from support import DRAW, toml, wait_until


def calls(project, program):
    lines = (project.spool / "calls").read_text().splitlines()
    return [line for line in lines if line.startswith(program)]


def test_slurm_gets_arrays_within_its_limit_and_every_setting(project):
    project.campaign('echo "cpus $SLURM_CPUS_PER_TASK"; pwd >&2', 23, f"""
        [jobs]
        walltime = "90m"
        memory = "100MB"
        cpus = 2
        {project.use("slurm")}
        queue = "debug"
        account = "physics"
        directives = ["--comment=hello", "#SBATCH --nice=5"]
        scratch = "$NODE_DISK/a b"
        prologue = [{toml(f"export NODE_DISK={project.spool}")}]
        max_running = 7""")
    project.emit("slurm")
    scripts = "".join(path.read_text() for path in sorted((project / "out").glob("*.slurm")))
    assert re.findall("--array=(.*)", scripts) == ["0-10%3", "0-10%2"]
    project.mrip("submit", "out")
    last = (project / "out/batches/2.id").read_text().strip()
    shown = project.call("scontrol", "show", "job", last).stdout
    for words in "TimeLimit=01:30:00 Account=physics Comment=hello Nice=5 Node=100M".split():
        assert words in shown
    project.run()
    assert project.results()["cpus"]["mean"] == 2
    assert f"{project.spool}/a b/" in project.mrip("show", "out", "22").stderr
    assert not list((project.spool / "a b").iterdir())


@pytest.mark.parametrize("backend, setting, words", [
    ("slurm", "queue = 'nowhere'", "invalid partition specified: nowhere"),
    ("slurm", "max_array = 100", "Invalid job array specification"),
    ("pbs", "queue = 'nowhere'", "qsub: Unknown queue"),
    ("torque", "max_array = 100", "exceeds server or queue size limit"),
])
def test_a_refusal_is_in_the_schedulers_words_and_can_be_mended(project, backend, setting, words):
    (project.spool / "max_array_size").write_text("11")
    project.campaign(rest=project.use(backend) + setting)
    assert words in project.run("--on", backend, code=1).stderr
    project.campaign(rest=project.use(backend) + "max_array = 11")
    project.run()
    assert project.summary_bytes() == project.expected_bytes()


def test_a_job_killed_at_its_walltime_keeps_what_it_finished(project):
    log, gate = project / "log", project / "gate"
    project.campaign(f"""
        if [ {{replication}} = 3 ] && [ ! -e {gate} ]; then
          echo $SLURM_JOB_ID >{gate}; trap 'echo x 0; exit 0' TERM; sleep 300 & wait
        fi
        echo {{replication}} >>{log}; {DRAW}""", 6, "[jobs]\nsize = 6\n" + project.use("slurm"))
    command = project.start_run("--on", "slurm")
    (job,) = wait_until(lambda: project.lines("gate"))
    # Slurm looks at time limits only twice a minute; this is the signal that it would send.
    project.call("scancel", job)
    assert command.wait() == 0
    assert project.lines("log") == list("012345")
    assert project.summary_bytes() == project.expected_bytes()


def test_progress_says_why_slurm_holds_jobs(project):
    project.campaign(rest=project.use("slurm") + "directives = ['--hold']")
    project.emit("slurm")
    project.mrip("submit", "out")
    assert project.progress()["queued"] == 12
    assert "JobHeld" in project.mrip("progress", "out").stdout


def test_ctrl_c_leaves_the_jobs_and_running_again_submits_nothing(project):
    (project.spool / "hold").write_text("yes")
    project.campaign(rest=project.use("pbs") + "max_array = 5")
    command = project.start_run("--on", "pbs")
    wait_until(lambda: (project.spool / "calls").exists() and calls(project, "qstat"))
    os.killpg(command.pid, signal.SIGINT)
    assert command.wait() == 1 and "the jobs go on" in (project / "background.log").read_text()
    assert calls(project, "qstat")[0].count(".server") == 3
    (project.spool / "hold").unlink()
    project.run()
    assert len(calls(project, "qsub")) == 3


def test_a_submit_that_lost_its_receipt_counts_nothing_twice(project):
    project.campaign(rest=project.use("pbs"))
    (project.spool / "hold").write_text("yes")
    project.emit("pbs")
    project.mrip("submit", "out")
    (project / "out/batches/0.id").unlink()
    project.mrip("submit", "out")
    (project.spool / "hold").unlink()
    wait_until(lambda: len(list(project.spool.glob("*/ended"))) == 24)
    project.mrip("merge", "out")
    assert project.summary_bytes() == project.expected_bytes()


@pytest.mark.parametrize("backend, lost, array", [
    ("pbs", [1], []), ("pbs", [0, 5, 9], ["-J 0-2"]), ("torque", [0, 5, 9], ["-t 0-2"])])
def test_a_retry_of_scattered_jobs_is_a_dense_array_or_a_plain_job(project, backend, lost, array):
    (project.spool / "history").write_text("no")
    project.campaign(replications=10, rest=project.use(backend))
    project.run("--on", backend)
    whole = project.summary_bytes()
    for path in [project.record_files()[job] for job in lost]:
        path.unlink()
    project.run()
    assert re.findall("-[Jt] .*", (project / "out/batch-1.pbs").read_text()) == array
    assert project.summary_bytes() == whole


def test_records_that_appear_late_are_waited_for(project):
    # The site's template ends at once, and the records follow later, as they may on NFS.
    (project / "site.pbs").write_text(
        "#!/bin/sh\n#PBS -N {{name}}\n{{find_bundle}}\n(sleep 2; {{run}}) &\n")
    project.use("pbs")
    project.campaign(rest="[jobs]\nsize = 12\n[pbs]\ntemplate = 'site.pbs'\nrecord_delay = 100")
    project.run("--on", "pbs")
    assert len(calls(project, "qsub")) == 1
    (project / "site.pbs").write_text("#!/bin/sh\n")
    assert "must use {{run}}" in project.emit("pbs", out="other", code=2).stderr


def test_a_server_that_is_down_does_not_make_jobs_lost(project):
    project.campaign(rest=project.use("pbs"))
    for name in "hold", "down":
        (project.spool / name).write_text("yes")
    command = project.start_run("--on", "pbs")
    wait_until(lambda: (project.spool / "calls").exists() and len(calls(project, "qstat")) > 3)
    assert "cannot connect to server" in (project / "background.log").read_text()
    for name in "hold", "down":
        (project.spool / name).unlink()
    assert command.wait() == 0
    assert len(calls(project, "qsub")) == 1


def test_jobs_that_never_start_are_given_up_with_their_last_words(project):
    project.campaign(replications=2, rest=project.use("pbs") + "prologue = ['nosuchmodule load']")
    assert "nosuchmodule: command not found" in project.run("--on", "pbs", code=1).stderr
    assert len(calls(project, "qsub")) <= 6
