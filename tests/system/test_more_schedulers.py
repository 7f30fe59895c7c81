"""What is peculiar to Grid Engine, HTCondor and LSF."""
import json

import pytest

from support import DRAW, SANITIZED, output, wait_until


@pytest.mark.skipif(bool(SANITIZED), reason="a sanitizer needs more address space than h_vmem")
def test_grid_engine_gets_the_resources(project):
    project.campaign(f'{DRAW}; echo "slots $NSLOTS"; echo "memory $(ulimit -v)"', 2,
                     "jobs = {cpus = 2, memory = '1GB', gpus = 1, walltime = '1h'}\n"
                     + project.use("sge") + "max_running = 1\nqueue = 'all.q'")
    (project / "../.sge_qstat").write_text("-s h")
    project.run("--on", "sge")
    assert (project.means()["slots"], project.means()["memory"]) == (2, 2**20)


@pytest.mark.parametrize("label", ["error reason", "error_reason"])
def test_a_grid_engine_job_in_the_error_state_is_explained_and_deleted(project, label):
    project.campaign(replications=2, rest=project.use("sge")
                     + "directives = ['-i /no/such/file', '-N mine']")
    if label == "error_reason":  # a stand-in for Open Cluster Scheduler
        project.program("ocs/qstat", f"""
            said=$({project.servers("sge").programs.rstrip(":")}/qstat "$@") || exit
            printf %s "$said" | sed -E 's/^error reason +([0-9]+): +/{label:30}\\1: /'""")
        project.env["PATH"] = f"{project / 'ocs'}:{project.env['PATH']}"
    assert "/no/such/file" in project.run("--on", "sge", code=1).stderr
    assert not project.call("qstat").stdout


@pytest.mark.parametrize("shared", ["true", "false"])
def test_htcondor_releases_a_hold_once_and_then_submits_again(project, shared):
    project.campaign(f"{DRAW}; pwd >where", 6, output("stdout") + output("where", "keep")
                     + project.use("htcondor") + f"shared_filesystem = {shared}\nmax_running = 3")
    (project.spool / "holds").write_text("1.0 13 1\n1.1 13 9")
    assert "Transfer input files failure" in project.run("--on", "htcondor").stderr
    assert project.calls("condor_rm") == ["condor_rm 1.1"]
    assert len(project.calls("condor_submit")) == 2
    where = (project / "out/merged/replication-0/where").read_text()
    assert where.startswith(str(project.folder if shared == "true" else project.spool))


def test_htcondor_leaves_the_user_s_own_hold_alone(project):
    project.campaign(replications=2, rest=project.use("htcondor"))
    (project.spool / "holds").write_text("1.1 1 1")
    command = project.start_run("--on", "htcondor")
    wait_until(lambda: len(project.calls("condor_q")) > 3)
    assert "via condor_hold" in (project / "background.log").read_text()
    assert not project.calls("condor_release")
    project.call("condor_release", "1.1")
    assert command.wait() == 0 and len(project.calls("condor_submit")) == 1


def test_htcondor_names_a_walltime_and_does_not_release_the_job(project):
    project.campaign(replications=2, rest="jobs.walltime = '1m'\n" + project.use("htcondor"))
    (project.spool / "holds").write_text("1.1 3 1")
    project.run("--on", "htcondor")
    assert "walltime of 60 s" in (project / "out/logs/batch-0.log").read_text()
    assert project.calls("condor_rm") == ["condor_rm 1.1"] and not project.calls("condor_release")


def test_htcondor_s_throttled_jobs_are_neither_overlooked_nor_taken_for_lost(project):
    project.campaign(replications=4, rest=project.use("htcondor") + "max_running = 2")
    (project.spool / "holds").write_text("1.0 1 1")
    command = project.start_run("--on", "htcondor")
    # The later jobs come home while the first is still there.
    wait_until(lambda: len(project.record_files()) == 3)
    (project.spool / "holds").unlink()
    (project.spool / "between").write_text("yes")
    wait_until(lambda: len(project.calls("condor_q -factory")) > 3)
    project.call("condor_release", "1.0")
    assert command.wait() == 0 and len(project.calls("condor_submit")) == 1


@pytest.mark.parametrize("out, rest", [("a$$(b)", ""), ("a$(b)", "max_running = 1"),
                                       ("a$ENV(b)", "max_running = 1")])
def test_a_folder_name_that_htcondor_would_expand_is_refused(project, out, rest):
    project.campaign(rest=project.use("htcondor") + rest)
    assert "another --out" in project.run("--on", "htcondor", out=out, code=2).stderr


def test_lsf_waits_out_a_full_queue_and_forgotten_jobs(project):
    project.campaign(rest=project.use("lsf"))
    for name, value in ("max_queued", "5"), ("forget", "yes"), ("hold", "yes"):
        (project.spool / name).write_text(value)
    command = project.start_run("--on", "lsf")
    wait_until(lambda: "Pending job threshold" in (project / "background.log").read_text())
    (project.spool / "hold").unlink()
    assert command.wait() == 0
    assert len(list(project.spool.glob("lsf-*"))) == 12


@pytest.mark.parametrize("per_task", ["", "yes"])
@pytest.mark.parametrize("cpus", [1, 4])
def test_lsf_reserves_a_job_s_memory_once_however_the_site_counts(project, per_task, cpus):
    (project.spool / "per_task").write_text(per_task)
    project.campaign(replications=1,
                     rest=f"jobs = {{cpus = {cpus}, memory = '1GB'}}\n" + project.use("lsf"))
    project.run("--on", "lsf")
    granted = json.loads((project.spool / "granted").read_text())
    assert (granted["mb"], granted["-M"]) == (1024, "1024MB")
    assert ("/job" in granted["-R"]) == (cpus > 1)  # which an older LSF does not know


@pytest.mark.parametrize("backend, file, words", [
    ("slurm", "slurm", "--gres=gpu:2"), ("pbs", "pbs", ":ngpus=2"), ("torque", "pbs", ":gpus=2"),
    ("lsf", "lsf", '-gpu "num=2"'), ("htcondor", "htcondor", "request_gpus = 2"),
    ("dirac", "jdl", 'Tags = {"GPU"}'), ("glite", "jdl", "GPUNumber = 2")])
def test_gpus_become_the_scheduler_s_request(project, backend, file, words):
    project.campaign(rest="jobs.gpus = 2\n" + project.use(backend))
    project.emit(backend)
    assert words in (project / f"out/batch-0.{file}").read_text()
