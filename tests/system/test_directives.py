"""A directive of the user's wins or is refused. Slurm and Grid Engine are real, the rest not."""
import json

import pytest

from support import SOURCE, toml

JOBS = "jobs = {cpus = 2, memory = '100MB', walltime = '1h'}\n"


def campaign(project, backend, directives, jobs=JOBS, rest=""):
    project.campaign(replications=2, rest=f"{jobs}{project.use(backend)}{rest}\n"
                     f"directives = {toml(directives)}")


def submit(project, backend):
    project.emit(backend)
    project.mrip("submit", "out")
    return (project / "out/batches/0.id").read_text().strip().split(".")[0]


def site_template(project, name, old, new):
    text = (SOURCE / "templates" / name).read_text()
    assert text.count(old) == 1
    (project / "site").write_text(text.replace(old, new))
    return "template = 'site'"


@pytest.mark.parametrize("directives, words", [
    (["--mem-per-cpu=30M"], ["MinMemoryCPU=30M", "CPUs/Task=2", "TimeLimit=01:00:00"]),
    (["-t5 -c 3", "-J mine"], ["MinMemoryNode=100M", "CPUs/Task=3", "TimeLimit=00:05:00", "=mine"]),
    (["--ntasks-per-node=3"], ["NumTasks=3"]),
    (["--comment='no -a or -t'  # nor --mem"], ["MinMemoryNode=100M", "TimeLimit=01:00:00"])])
def test_slurm_gets_the_user_s_value_and_the_rest_of_ours(project, directives, words):
    campaign(project, "slurm", [*directives, "--hold"])
    shown = project.call("scontrol", "show", "job", submit(project, "slurm")).stdout
    assert all(word in shown for word in words), shown


@pytest.mark.parametrize("directives, expected", [
    (["-q *@localhost", "-l h_rt=60", "-e /dev/null"],
     {"hard_queue_list": "*@localhost", "hard resource_list": "h_vmem=50M,h_rt=60", "merge": None}),
    (["-soft -q *@localhost -l h_rt=60"],
     {"hard_queue_list": "all.q", "hard resource_list": "h_vmem=50M,h_rt=3600", "merge": "y"})])
def test_grid_engine_s_demands_replace_ours_and_its_wishes_do_not(project, directives, expected):
    campaign(project, "sge", [*directives, "-h"], rest="queue = 'all.q'")
    shown = project.call("qstat", "-j", submit(project, "sge")).stdout
    fields = {key: value.strip() for key, _, value in
              (line.partition(":") for line in shown.splitlines())}
    assert {key: fields.get(key) for key in expected} == expected


@pytest.mark.parametrize("backend, directive, granted", [
    ("pbs", "-l select=1:ncpus=8:mem=2gb", "select=1:ncpus=8:mem=2gb walltime=01:00:00"),
    ("pbs", "#PBS -l walltime=0:05:00", "select=1:ncpus=2:mem=100mb walltime=0:05:00"),
    ("torque", "-l nodes=1:ppn=8,mem=2gb", "mem=2gb nodes=1:ppn=8 walltime=01:00:00")])
def test_pbs_gets_the_user_s_resources(project, backend, directive, granted):
    campaign(project, backend, [directive])
    project.run("--on", backend)
    assert (project.spool / "granted").read_text() == granted


@pytest.mark.parametrize("directive, needs, limit", [
    ('-R "span[ptile=2]"', "rusage[mem=100MB/job] span[ptile=2]", "100MB"),
    ('-R "rusage[mem=900MB]"', "span[hosts=1] rusage[mem=900MB]", None),
    ('-R "rusage[tmp=5MB]"', "span[hosts=1] rusage[mem=100MB/job] rusage[tmp=5MB]", "100MB")])
def test_lsf_gets_the_user_s_part_of_a_requirement(project, directive, needs, limit):
    campaign(project, "lsf", [directive])
    project.run("--on", "lsf")
    granted = json.loads((project.spool / "granted").read_text())
    assert (granted["-R"], granted.get("-M")) == (needs, limit)


def test_htcondor_s_commands_replace_ours_or_build_on_them(project):
    more = "transfer_input_files = $(transfer_input_files), /etc/hosts"
    campaign(project, "htcondor", ["RequestMemory = 7", "periodic_hold = false", more])
    project.emit("htcondor")
    text = (project / "out/batch-0.htcondor").read_text()
    assert "request_memory" not in text and "walltime" not in text and "request_cpus = 2" in text
    assert text.index("transfer_input_files = ../../mrip-worker") < text.index(more)


@pytest.mark.parametrize("backend, directive, words", [
    ("pbs", "-l select=1:ncpus=8", "leaves out its ngpus and mem"),
    ("pbs", "-lmem=2gb", "leaves out its select and ncpus"),
    ("torque", "-l nodes=1:ppn=2", "leaves out its gpus"),
    ("slurm", "--gres=tmp:10G", "leaves out its gpu"),
    *[(backend, directive, "max_running") for backend, directive in [
        ("slurm", "--array=0-9"), ("slurm", "--hold -a0-9"), ("slurm", "--arr 0-9"),
        ("pbs", "-J 0-9"), ("torque", "-t 0-9"), ("sge", "-t 1-9"), ("lsf", "-J mine"),
        ("htcondor", "queue 9"), ("htcondor", "Max_Idle=2")]],
    *[(backend, directive, "scratch") for backend, directive in [
        ("slurm", "-D /tmp"), ("torque", "-d /tmp"), ("sge", "-wd /tmp"), ("lsf", "-cwd /tmp"),
        ("htcondor", "initial_dir = /tmp")]],
    *[(backend, directive, "job's id") for backend, directive in [
        ("slurm", "--wait"), ("slurm", "-W"), ("pbs", "-z"), ("pbs", "-W block=true"),
        ("sge", "-sync y"), ("lsf", "-K")]],
    ("sge", "-clear", "mrip's directives"),
    ("htcondor", "arguments = 1", "prologue"),
    ("htcondor", "transfer_input_files = a", "'files'")])
def test_a_directive_that_cannot_win_is_refused(project, backend, directive, words):
    project.campaign(rest=f"jobs = {{memory = '1GB', gpus = 1}}\n[{backend}]\nmax_array = 20\n"
                     f"directives = {toml([directive])}")
    said = project.run("--on", backend, code=2).stderr
    assert f"in [{backend}]" in said and directive in said and words in said
    assert not list(project.folder.glob("out/batches/*.id"))


def test_slurm_s_other_ways_to_ask_for_gpus_replace_ours(project):
    campaign(project, "slurm", ["--gpus-per-node=a100:2"], "jobs.gpus = 2\n")
    project.emit("slurm")
    assert "--gres" not in (project / "out/batch-0.slurm").read_text()


@pytest.mark.parametrize("directives, cpus", [([], 4), (["-l select=1:ncpus=8"], 8)])
def test_a_template_s_line_beats_ours_and_a_directive_beats_both(project, directives, cpus):
    rest = site_template(project, "pbs.pbs", "#PBS -j", "#PBS -l select=1:ncpus=4\n#PBS -j")
    campaign(project, "pbs", directives, "", rest)
    project.run("--on", "pbs")
    assert (project.spool / "granted").read_text() == f"select=1:ncpus={cpus}"


def test_a_template_keeps_a_limit_beside_its_own_reservation(project):
    rest = site_template(project, "lsf.lsf", "#BSUB -o", '#BSUB -R "rusage[mem=50MB]"\n#BSUB -o')
    campaign(project, "lsf", [], rest=rest)
    project.run("--on", "lsf")
    granted = json.loads((project.spool / "granted").read_text())
    assert (granted["mb"], granted["-M"]) == (50, "100MB")


@pytest.mark.parametrize("old, new, words", [
    ("#PBS -r y", "#PBS -r y\n#PBS -l select=1:ncpus=4", "remove one of them"),
    ("#PBS -r y", "#PBS -r y\n#PBS -J 0-99", "max_array"),
    ("{{#directives}}\n#PBS {{.}}\n{{/directives}}", "", "leaves out 'directives'")])
def test_a_template_with_two_readings_is_refused(project, old, new, words):
    campaign(project, "pbs", ["-m n"], rest=site_template(project, "pbs.pbs", old, new))
    assert words in project.emit("pbs", code=2).stderr


@pytest.mark.parametrize("grid, line", [("dirac", "CPUTime = 500;"),
                                        ("glite", "Requirements = other.GlueCEInfoTotalCPUs > 2;")])
def test_jdl_gets_an_attribute_once(project, grid, line):
    def use(added):
        project.campaign(replications=1, rest=JOBS + project.use(grid)
                         + site_template(project, f"{grid}.jdl", "\n]", f"\n{added}\n]"))

    use("ParameterStep = 2;")
    assert "max_parametric" in project.emit(grid, code=2).stderr
    use(line)
    project.run("--on", grid)
    jdl = (project / "out/batch-0.jdl").read_text()
    assert line in jdl and jdl.count(line.split()[0]) == 1
