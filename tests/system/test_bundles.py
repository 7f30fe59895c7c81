"""The photon example gives the same bytes however it is run, also by hand and without mrip."""
import math
import os
import re
import shutil

import pytest

from support import BACKENDS, BIN, SANITIZED, SOURCE

WITHOUT_MRIP = "/usr/bin:/bin"
COUNT_CORES = 'echo "cores $(env -i nproc)"'  # nproc would go by OMP_NUM_THREADS


def photon_campaign(project, job_size=None):
    text = (SOURCE / "examples/photon/campaign.toml").read_text()
    shutil.copy(BIN / "photon", project.folder)
    text = text.replace("../../build/release/bin/", "./")
    text = re.sub(r"(?m)^replications = \d+", "replications = 40", text)
    if job_size:
        text += f"\n[jobs]\nsize = {job_size}\n"
    (project / "campaign.toml").write_text(text)


def test_workers_ranks_and_job_size_change_nothing(project):
    photon_campaign(project)
    project.run("-j", "1")
    transmission = project.results()["transmission"]
    assert abs(transmission["mean"] - math.exp(-2)) < 4 * transmission["stderr"] < 0.003
    project.run("-j", "3", out="three")
    project.run("--on", "mpi", "-j", "4", out="mpi")
    photon_campaign(project, job_size=7)
    project.run(out="seven")
    for out in "three", "mpi", "seven":
        assert project.summary_bytes(out) == project.summary_bytes(), out


def test_the_pbs_script_runs_by_hand_in_a_moved_bundle(project):
    photon_campaign(project, job_size=7)
    project.emit("pbs", out="first")
    bundle = (project / "first").rename(project / "it's moved")
    (script,) = bundle.glob("*.pbs")
    first, last = re.search(r"#PBS -J (\d+)-(\d+)", script.read_text()).groups()
    copy = shutil.copy(script, project.spool)
    for index in reversed(range(int(first), int(last) + 1)):
        project.call(copy, cwd="/", PATH=WITHOUT_MRIP, PBS_O_WORKDIR=str(bundle),
                     PBS_ARRAY_INDEX=str(index))
    project.mrip("merge", bundle)
    assert project.summary_bytes(bundle) == project.expected_bytes()


@pytest.mark.parametrize("grid, placeholder", [("dirac", "%s"), ("glite", "_PARAM_")])
def test_the_jdl_runs_by_hand_with_only_its_sandbox(project, grid, placeholder):
    photon_campaign(project, job_size=7)
    with open(project / "campaign.toml", "a") as file:
        file.write(project.use(grid))
    project.emit(grid)
    (jdl,) = (project / "out").glob("*.jdl")
    for task in range(int(re.search(r"Parameters = (\d+)", jdl.read_text())[1])):
        def strings(key):
            line = re.search(f"{key} = .*", jdl.read_text().replace(placeholder, str(task)))[0]
            return re.findall('"(.*?)"', line)
        node = project / f"node-{task}"
        node.mkdir()
        for name in strings("InputSandbox"):
            shutil.copyfile(project / "out" / name, node / name)
        project.call(*strings("Executable"), *strings("Arguments")[0].split(), cwd=node,
                     PATH=WITHOUT_MRIP)
        shutil.copy(node / strings("OutputSandbox")[0], project / "out")
    project.mrip("merge", "out")
    assert project.summary_bytes() == project.expected_bytes()


@pytest.mark.parametrize("backend", BACKENDS)
def test_submit_sh_works_where_mrip_is_not_installed(project, backend):
    table = project.use(backend) + "prologue = ['export FROM_PROLOGUE=5']"
    project.campaign("echo x $FROM_PROLOGUE", 5, table)
    project.emit(backend, out="first")
    (project / "first").rename(project / "out")
    scripts = [path for path in (project / "out").iterdir()
               if path.suffix in (".sh", ".pbs", ".slurm")]
    # The commands for a host are quoted twice, which looks like two common slips.
    project.call("shellcheck", "--exclude=SC2016,SC1003", *scripts)
    project.call(project / "out/submit.sh", cwd="/",
                 PATH=project.env["PATH"].replace(f"{BIN}:", ""))
    assert project.wait_for_jobs()["done"] == 5
    project.mrip("merge", "out")
    assert project.results()["x"]["mean"] == 5


@pytest.mark.skipif(bool(SANITIZED), reason="sanitizers cannot be linked statically")
def test_the_worker_is_static_and_small(project):
    assert "not a dynamic executable" in project.call("ldd", BIN / "mrip-worker", code=1).stderr
    assert (BIN / "mrip-worker").stat().st_size < 3 << 20


def test_mpi_ranks_take_jobs_as_they_come_free_and_hide_mpi(project):
    # Replication 0 ends only when all others have, which fixed shares would never allow.
    log = project / "log"
    log.touch()
    project.campaign(f"""
        [ {{replication}} = 0 ] && until [ $(wc -l <{log}) = 11 ]; do sleep 0.1; done
        echo >>{log}; echo "leaked $(env | grep -c -e ^OMPI_ -e ^PMIX_ -e ^PRTE_)" """, 12,
                     "[jobs]\ntimeout = 60\nretries = 0")
    project.run("--on", "mpi", "-j", "3")
    assert project.results()["leaked"]["max"] == 0


@pytest.mark.parametrize("ranks", [1, os.cpu_count() + 1])
def test_mpi_binds_no_rank_and_takes_more_ranks_than_cores(project, ranks):
    project.campaign(COUNT_CORES, 3)
    project.run("--on", "mpi", "-j", ranks)
    assert project.results()["cores"]["min"] == len(os.sched_getaffinity(0))


def test_both_versions_of_open_mpi_get_their_settings_unless_the_user_has_some(project):
    launcher = project.program("launcher", f'env >{project / "seen"}; exec mpirun "$@"')
    project.campaign(COUNT_CORES, 1, f"""[mpi]
        launcher = ['{launcher}']
        prologue = ['export OMPI_MCA_hwloc_base_binding_policy=hwthread']""")
    project.run("--on", "mpi", "-j", "1", PRTE_MCA_hwloc_default_binding_policy="hwthread")
    assert project.results()["cores"]["max"] == 1
    assert [line for line in project.lines("seen") if line.startswith("PRTE_")] == [
        "PRTE_MCA_hwloc_default_binding_policy=hwthread"]
    project.run("--on", "mpi", "-j", "1", out="other")
    assert {"PRTE_MCA_hwloc_default_binding_policy=none",
            "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe"} <= set(project.lines("seen"))


@pytest.mark.parametrize("launcher", ["", "launcher = ['srun', '--mpi=pmix']"])
def test_mpi_works_inside_a_slurm_allocation(project, launcher):
    project.use("slurm")
    project.campaign(rest="[mpi]\n" + launcher)
    project.call("salloc", "-n", "3", "mrip", "run", "campaign.toml", "--out", "out", "--on", "mpi")
    assert project.summary_bytes() == project.expected_bytes()


@pytest.mark.parametrize("error, words", [("ENOLCK", "No locks available"),
                                          ("ENOSYS", "Function not implemented")])
def test_a_file_system_without_locks_is_warned_of_once(project, error, words):
    project.campaign()
    strace = f"strace -o /dev/null -e trace=flock -e inject=flock:error={error} mrip"
    for command in "run campaign.toml --out out", "progress out":
        said = project.call(*f"{strace} {command}".split()).stderr
        assert said.count("cannot lock") == 1 and f".lock: {words}" in said
    assert "cannot lock" not in project.run().stderr
    assert project.summary_bytes() == project.expected_bytes()
