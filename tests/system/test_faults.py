"""Kills and full disks at the very moment of a write, which strace arranges, and real ones."""
import re
import shutil
from collections import Counter

import pytest

from support import BIN, DRAW

# Every way in which a command changes the disk.
WRITES = ("write pwrite64 fsync fdatasync ftruncate link linkat rename renameat2 mkdir unlink "
          "symlink").split()
OUTPUTS = """streams.generator = 'mrg32k3a'
    jobs.size = 2
    outputs = [{file = 'stdout'}, {file = 'a', merge = 'sum', type = 'int8', output_type = 'int32'},
               {file = 't', merge = 'concat'}, {file = 'k', merge = 'keep'}]"""
SIMULATOR = f"{DRAW} | tee k; echo abc >a; printf 'p,q\\n1,2\\n' >t"

GENERATE = "mrip statuses generate --set s --generator mrg32k3a --count"
STORE = "mrip statuses verify && mrip statuses list --json"
EXPORT = "mrip statuses export --set s --out files"
PUBLISH = "mrip statuses publish --set s --out web"
RUN = "mrip run campaign.toml --out out -j 1"
MERGED = "cd out/merged && cat summary.json replications.csv a t */k"
# What comes before; the command that suffers; how to see what it made.
STEPS = {
    "create": ("true", f"{GENERATE} 5", STORE),
    "extend": (f"{GENERATE} 5", f"{GENERATE} 500", STORE),
    "export": (f"{GENERATE} 3", EXPORT, "cat files/*"),
    "import": (f"{GENERATE} 3 && {EXPORT} && rm statuses.db",
               "mrip statuses import --set s files", STORE),
    "publish": (f"{GENERATE} 3", PUBLISH, "cat web/s/*"),
    "pull": (f"{GENERATE} 3 && {PUBLISH} && rm statuses.db",
             "mrip statuses pull file://$PWD/web --set s", STORE),
    "run": ("true", RUN, f"{STORE} && {MERGED}"),
    "merge": (RUN, "mrip merge out", MERGED),
    "upload": (RUN, "mrip upload out file://$PWD/far",
               "rm -r out && mrip fetch out --from file://$PWD/far && mrip merge out"),
    "fetch": (f"{RUN} && mrip upload out file://$PWD/far && rm -r out",
              "mrip fetch out --from file://$PWD/far", "mrip merge out"),
    "worker": ("mrip emit campaign.toml --for local --out out",
               "out/mrip-worker run --bundle out --jobs 0:1", f"{RUN} && {MERGED}"),
    "foam": ("true", "mrip-foam --cells 50 --samples 100 --save f --events e --tally t",
             "cat f e t"),
    "checkpoint": ("slab --samples 50 --checkpoint c", "slab --samples 99 --checkpoint c", "cat c"),
}


def shell(project, script, **options):
    return project.call("sh", "-c", script, text=False, **options)


def moments(trace):
    """Up to four of each kind of call, from the first to the last."""
    for name, count in Counter(re.findall(r"(?m)^\d+ +(\w+)\(", trace)).items():
        yield from ((name, when) for when in {1 + i * (count - 1) // 3 for i in range(4)})


@pytest.mark.parametrize("fault", ["signal=KILL", "error=ENOSPC"])
@pytest.mark.parametrize("step", STEPS)
def test_after_a_fault_in_any_write_the_same_command_makes_all_well(project, step, fault):
    before, command, show = STEPS[step]
    project.campaign(SIMULATOR, 4, OUTPUTS)
    shell(project, before)
    start, trace = project.spool / "start", project.spool / "trace"
    shutil.copytree(project.folder, start, symlinks=True)
    # It follows threads and forks, but not the programs that they start.
    strace = f"strace -f -b execve -o {trace} -e trace={','.join('?' + name for name in WRITES)}"
    shell(project, f"{strace} {command}")
    expected = shell(project, show).stdout
    stopped = 0
    for name, when in list(moments(trace.read_text())):
        shell(project, f"rm -rf ./* && cp -a {start}/. .")
        hit = shell(project, f"{strace} -e inject={name}:{fault}:when={when} {command}", code=None)
        if hit.returncode != 0:
            stopped += 1
            assert hit.returncode in (-9, 137) or hit.returncode in (1, 2) and hit.stderr, name
            # A killed command's workers may hold its lock for a moment.
            shell(project, f"[ ! -e out/.lock ] || flock out/.lock true; {command}")
        assert shell(project, show).stdout == expected, (name, when)
    assert stopped >= 2


def on_small_disk(project, script):
    """`script` has a disk at disk/ that no other process sees, with 22 MB beyond a worker."""
    size = (22 << 20) + (BIN / "mrip-worker").stat().st_size
    (project / "disk").mkdir()
    return project.call("unshare", "--map-root-user", "--mount", "sh", "-ec",
                        f"mount -t tmpfs -o size={size} none disk\n{script}")


def test_a_disk_that_fills_during_a_run_loses_nothing(project):
    """The simulator does not notice that its write failed."""
    project.campaign(f"head -c 1000000 /dev/zero >a; {DRAW}", 40,
                     "outputs = [{file = 'stdout'}, {file = 'a', merge = 'sum', type = 'int8'}]")
    run = "mrip run campaign.toml --out disk/out"
    result = on_small_disk(project, f"""if {run}; then exit 1; fi
        mount -o remount,size=200m none disk; {run}; cp disk/out/merged/summary.json .""")
    assert "is full" in result.stderr
    assert (project / "summary.json").read_bytes() == project.expected_bytes()


def test_a_file_written_while_the_disk_was_full_for_a_while_does_not_count(project):
    project.campaign("cat /dev/zero >hog; seq 9999 >a; sleep 2; rm hog", 1,
                     "outputs = [{file = 'a', merge = 'keep'}]")
    result = on_small_disk(project, "! mrip run campaign.toml --out disk/out")
    assert "may be cut short" in result.stderr


def test_a_full_disk_leaves_the_database_as_it_was(project):
    result = on_small_disk(project, f"""cd disk; {GENERATE} 5
        if {GENERATE} 1e7; then exit 1; fi; mrip statuses verify""")
    assert "full" in result.stderr and "5 statuses ok" in result.stdout


def test_a_read_only_folder_can_be_read_and_says_why_not_written(project):
    project.campaign()
    refused = [f"{GENERATE} 9", EXPORT, "mrip init new", "mrip merge out",
               "mrip run ../campaign.toml --out new", "slab --tally t"]
    result = on_small_disk(project, f"""cd disk; {GENERATE} 5; mrip run ../campaign.toml --out out
        mount -o remount,ro none .
        {STORE}; mrip progress out; mrip show out 1; mrip replay out 1
        mrip upload out file://$PWD/../copy; set +e
        {"; ".join(f'{each} 2>>../errors; echo $? >>../codes' for each in refused)}""")
    assert "identical" in result.stderr and set(project.lines("codes")) <= {"1", "2"}
    assert len(project.lines("errors")) == len(refused)
    assert all(re.search("(?i)read-?only|cannot write", line) for line in project.lines("errors"))


def test_a_killed_write_leaves_no_file_and_a_device_stays_one(project):
    trace = project.spool / "trace"
    shell(project, f"strace -y -o {trace} -e inject=write:signal=KILL mrip-foam --events e",
          code=None)
    *_, last_call, ending = trace.read_text().splitlines()
    assert re.match(rf"write\(\d+<{project.folder}/", last_call) and "SIGKILL" in ending
    assert not list(project.folder.iterdir())
    shell(project, "mkfifo pipe; cat pipe >copy & mrip-foam --samples 9 --events pipe; wait")
    assert (project / "pipe").is_fifo() and len(project.lines("copy")) == 10
