"""Slurm for real, and PBS and Torque against doubles."""
import os
import re
import signal

import pytest

from support import DRAW, toml, wait_until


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
    wait_until(lambda: project.progress()["done"] == 3)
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
    wait_until(lambda: project.calls("qstat"))
    os.killpg(command.pid, signal.SIGINT)
    assert command.wait() == 1 and "the jobs go on" in (project / "background.log").read_text()
    assert project.calls("qstat")[0].count(".server") == 3
    (project.spool / "hold").unlink()
    project.run()
    assert len(project.calls("qsub")) == 3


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
    assert len(project.calls("qsub")) == 1
    (project / "site.pbs").write_text("#!/bin/sh\n")
    assert "must use {{run}}" in project.emit("pbs", out="other", code=2).stderr


def test_a_server_that_is_down_does_not_make_jobs_lost(project):
    project.campaign(rest=project.use("pbs"))
    for name in "hold", "down":
        (project.spool / name).write_text("yes")
    command = project.start_run("--on", "pbs")
    wait_until(lambda: len(project.calls("qstat")) > 3)
    assert "cannot connect to server" in (project / "background.log").read_text()
    for name in "hold", "down":
        (project.spool / name).unlink()
    assert command.wait() == 0
    assert len(project.calls("qsub")) == 1


def test_jobs_that_never_start_are_given_up_with_their_last_words(project):
    project.campaign(replications=2, rest=project.use("pbs") + "prologue = ['nosuchmodule load']")
    assert "nosuchmodule: command not found" in project.run("--on", "pbs", code=1).stderr
    assert len(project.calls("qsub")) <= 6


@pytest.mark.parametrize("backend, history, rest", [
    ("pbs", "no", "max_array = 4"), ("pbs", "yes", ""), ("pbs", "no", "max_queued = 5"),
    ("torque", "no", "max_array = 4")])
def test_a_cap_on_the_queue_is_waited_out_and_nothing_runs_twice(project, backend, history, rest):
    (project.spool / "history").write_text(history)
    (project.spool / "max_queued").write_text("5")
    project.campaign(f"echo {{replication}} >>{project / 'log'}; sleep 0.5; {DRAW}",
                     rest=project.use(backend) + rest)
    said = project.run("--on", backend).stderr
    assert ("per-user limit" in said) == ("max_queued" not in rest)
    assert sorted(map(int, project.lines("log"))) == list(range(12))


@pytest.mark.parametrize("version, arrays", [
    ("20.0.1", ["0-2"]), ("2020.1.3", ["0-2"]), ("22.05.11", ["0-6%3"]), ("2022.1.1", ["0-6%3"])])
def test_max_running_holds_on_a_pbs_that_cannot_limit_an_array(project, version, arrays):
    (project.spool / "version").write_text(version)
    (project.spool / "hold").write_text("yes")
    project.campaign(replications=7, rest=project.use("pbs") + "max_running = 3")
    is_old = "%" not in arrays[0]
    assert ("cannot limit an array" in project.emit("pbs").stderr) == is_old
    project.mrip("submit", "out", code=int(is_old))
    scripts = "".join(path.read_text() for path in project.spool.glob("*.SC"))
    assert re.findall("-J (.*)", scripts) == arrays
    (project.spool / "hold").unlink()
    project.run()
    assert len(list(project.spool.glob("*.server"))) == 7
    assert project.summary_bytes() == project.expected_bytes()


def test_submit_says_what_a_full_queue_left_out(project):
    for name in "max_queued", "hold":
        (project.spool / name).write_text("5")
    project.campaign(rest=project.use("pbs"))
    project.emit("pbs")
    assert "7 jobs not submitted" in project.mrip("submit", "out", code=1).stderr
    assert project.progress()["queued"] == 5


def test_a_restarting_server_is_waited_for(project):
    (project.spool / "restarting").write_text("yes")
    project.campaign(rest=project.use("pbs"))
    command = project.start_run("--on", "pbs")
    wait_until(lambda: len(project.calls("qsub")) > 1)
    (project.spool / "restarting").unlink()
    assert command.wait() == 0


def submit_held(project, backend):
    (project.spool / "hold").write_text("yes")
    project.campaign(rest=project.use(backend))
    project.emit(backend)
    project.mrip("submit", "out")


def test_progress_says_why_pbs_holds_jobs(project):
    submit_held(project, "pbs")
    assert "held" in project.mrip("progress", "out").stdout
    (project.spool / "comment").write_text("Can Never Run: Insufficient amount of\n\t resource")
    said = project.mrip("progress", "out").stdout
    assert "Can Never Run: Insufficient amount of resource" in said


def test_pbs_s_walltime_kill_is_named(project):
    (project.spool / "history").write_text("yes")
    (project.spool / "exit_status").write_text("-29")
    project.campaign(replications=1, rest=project.use("pbs") + "prologue = ['exit']")
    assert "ran out of walltime" in project.run("--on", "pbs", code=1).stderr


def test_torque_s_tasks_that_are_not_yet_created_are_queued(project):
    (project.spool / "max_idle").write_text("3")
    submit_held(project, "torque")
    assert project.progress()["queued"] == 12


def test_cancel_fails_if_the_jobs_stay(project):
    submit_held(project, "pbs")
    (project.spool / "deaf").write_text("yes")
    assert "12 jobs are still there" in project.mrip("cancel", "out", code=1).stderr
    (project.spool / "deaf").unlink()
    project.mrip("cancel", "out")
    assert project.progress()["queued"] == 0


def test_a_held_job_does_not_block_the_others(project):
    project.campaign(replications=2, rest=project.use("slurm") + "directives = ['--hold']")
    project.emit("slurm")
    project.mrip("submit", "out")
    job = (project / "out/batches/0.id").read_text().strip()
    project.call("scancel", f"{job}_1")
    project.campaign(replications=2, rest=project.use("slurm"))
    command = project.start_run()
    wait_until(project.record_files)
    project.call("scontrol", "release", job)
    assert command.wait() == 0


def test_slurm_s_variables_neither_hide_jobs_nor_beat_the_campaign(project):
    project.campaign(rest=project.use("slurm") + "queue = 'debug'\ndirectives = ['--hold']")
    project.env.update(SBATCH_PARTITION="nowhere", SBATCH_ARRAY_INX="0", SQUEUE_NAMES="other",
                       SCANCEL_NAME="other")
    project.emit("slurm")
    project.mrip("submit", "out")
    assert project.progress()["queued"] == 12
    project.mrip("cancel", "out")
    job = (project / "out/batches/0.id").read_text().strip()
    assert "JobState=PENDING" not in project.call("scontrol", "show", "job", job).stdout


@pytest.mark.parametrize("wrapper", ['/usr/bin/sbatch "$@"; echo $OTHER',
                                     'echo $OTHER; shift; /usr/bin/sbatch "$@"'])
def test_a_wrapper_s_numbers_are_not_taken_for_our_job(project, wrapper):
    project.campaign(replications=3, rest=project.use("slurm") + "directives = ['--hold']")
    other = project.call("sbatch", "--parsable", "--hold", "-o", "/dev/null",
                         project.program("other.sh", "true")).stdout.strip()
    project.program("../doubles/sbatch", wrapper)
    project.emit("slurm")
    project.mrip("submit", "out", OTHER=other)
    project.mrip("cancel", "out")
    assert project.progress()["queued"] == 0
    assert "JobState=PENDING" in project.call("scontrol", "show", "job", other).stdout
    project.call("scancel", other)


def test_another_cluster_s_job_is_looked_for_there(project):
    """With stand-ins: several clusters need an accounting database."""
    project.campaign()
    project.program("../doubles/scontrol", "echo 'SchedulerParameters = a=1,max_array_tasks=6'")
    project.program("../doubles/sbatch", "echo '7;other'")
    for name in "squeue", "scancel":
        project.program(f"../doubles/{name}", f"""
            echo {name} "$@" >>$DOUBLE_SPOOL/calls
            grep -q scancel $DOUBLE_SPOOL/calls || echo '7_0|PENDING|Priority'""")
    project.emit("slurm")
    assert "--array=0-5" in (project / "out/batch-1.slurm").read_text()
    project.mrip("submit", "out")
    project.mrip("cancel", "out")
    assert project.calls("scancel") and all("-M other" in call for call in project.calls("s"))


def test_a_timeout_beyond_the_walltime_is_warned_of(project):
    project.campaign(rest="[jobs]\ntimeout = '2h'\nwalltime = '1h'")
    assert "longer than 'walltime'" in project.emit("pbs").stderr


def test_a_ledger_on_nfs_is_warned_of(project):
    (project / "nfs.cpp").write_text("""#include <sys/vfs.h>
        int statfs(const char*, struct statfs* found) noexcept {
          found->f_type = 0x6969;
          return 0;
        }""")
    project.call("c++", "-shared", "-fPIC", "nfs.cpp", "-o", "nfs.so")
    project.campaign()
    said = project.emit("pbs", LD_PRELOAD=str(project / "nfs.so"),
                        ASAN_OPTIONS="verify_asan_link_order=0:detect_leaks=0").stderr
    assert "statuses.db is on NFS" in said
