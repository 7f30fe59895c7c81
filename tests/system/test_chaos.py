"""Nothing is lost or counted twice, whatever is killed."""
import os
import random
import signal

import pytest

from support import BACKENDS, DRAW, wait_until

# Kills its own job, with the whole pool if it can, the first time that a doomed replication runs.
# The last one waits at a gate, so that mrip cannot finish before it is killed.
DOOM = """
if grep -qx "$MRIP_REPLICATION" "{folder}/doomed" &&
   mkdir "{folder}/died-$MRIP_REPLICATION" 2>/dev/null; then
  # If the pool is dead already, the slot's parent is a stranger.
  pool=$(cut -d' ' -f4 /proc/$PPID/stat)
  grep -qx mrip-worker /proc/$pool/comm || pool=
  kill -KILL $pool $PPID
fi
while [ $MRIP_REPLICATION = 79 ] && [ -e "{folder}/gate" ]; do sleep 0.05; done
echo >>"{folder}/started"
"""


@pytest.mark.parametrize("backend", BACKENDS)
def test_killed_jobs_cut_outputs_a_lost_host_and_a_killed_mrip(project, own_ssh, backend):
    chance = random.Random(backend)
    jobs, size = 20, 4
    doomed = [job * size + chance.randrange(size)
              for job in chance.sample(range(1, jobs), jobs // 5)]
    (project / "doomed").write_text("")
    # gLite returns a submission's outputs only when all of its jobs have ended.
    table = project.use(backend, own_ssh) + "max_parametric = 5" * (backend == "glite")
    script = DOOM.format(folder=project.folder) + f"sleep 0.02; {DRAW}"
    rest = f"[jobs]\nsize = {size}\n{table}"
    project.campaign(script, jobs * size, rest)
    expected = project.expected_bytes()
    # With no result at all, mrip would take three kills in a row for a broken set-up, and give up.
    project.campaign(script, size, rest)
    project.run()
    first_batches = set(project.folder.glob("out/batches/*"))
    project.campaign(script, jobs * size, rest)
    (project / "doomed").write_text("".join(f"{number}\n" for number in doomed))
    (project / "gate").touch()
    (project / "started").unlink()

    for moment in (lambda: set(project.folder.glob("out/batches/*")) - first_batches,
                   lambda: len(project.lines("started")) > 10,
                   lambda: len(project.record_files()) > 2):
        command = project.start_run("--on", backend)
        wait_until(lambda: moment() or command.poll() is not None)
        assert command.poll() is None, project.lines("background.log")
        os.killpg(command.pid, signal.SIGKILL)
        assert command.wait() == -signal.SIGKILL
    (project / "gate").unlink()
    own_ssh.tool("stop", "sshd-node2")
    for path in chance.sample(project.record_files(), 1 + len(project.record_files()) // 4):
        os.truncate(path, chance.randrange(path.stat().st_size + 1))

    project.run("--on", backend)
    assert project.summary_bytes() == expected
    assert len(list(project.folder.glob("died-*"))) == len(doomed)
