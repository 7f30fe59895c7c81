"""Nothing is lost or counted twice, whatever is killed."""
import os
import random
import signal
import time

import pytest

from support import BACKENDS, DRAW, wait_until

# Kills its own job, with the whole pool if it can, the first time that a doomed replication runs.
DOOM = """
if grep -qx "$MRIP_REPLICATION" "{folder}/doomed" && mkdir "{folder}/died-$MRIP_REPLICATION"; then
  sleep 0.0$MRIP_REPLICATION
  # If the pool is dead already, the slot's parent is a stranger.
  pool=$(cut -d' ' -f4 /proc/$PPID/stat)
  grep -qx mrip-worker /proc/$pool/comm || pool=
  kill -KILL $pool $PPID
fi
"""


@pytest.mark.parametrize("backend", BACKENDS)
def test_killed_jobs_cut_outputs_a_lost_host_and_a_killed_mrip(project, own_ssh, backend):
    chance = random.Random(backend)
    jobs, size = 20, 4
    doomed = [job * size + chance.randrange(size) for job in chance.sample(range(jobs), jobs // 5)]
    (project / "doomed").write_text("")
    project.campaign(DOOM.format(folder=project.folder) + f"sleep 0.05; {DRAW}", jobs * size,
                     f"[jobs]\nsize = {size}\n" + project.use(backend, own_ssh))
    expected = project.expected_bytes()
    (project / "doomed").write_text("".join(f"{number}\n" for number in doomed))

    for blow in range(3):
        command = project.start_run("--on", backend)
        if blow == 0:
            time.sleep(chance.uniform(0, 0.2))
        else:
            seen = len(project.record_files())
            wait_until(lambda: len(project.record_files()) > seen or command.poll() is not None)
        if command.poll() is None:
            os.killpg(command.pid, signal.SIGKILL)
        command.wait()
    own_ssh.tool("stop", "sshd-node2")
    wait_until(lambda: project.record_files())
    for path in chance.sample(project.record_files(), 1 + len(project.record_files()) // 4):
        os.truncate(path, chance.randrange(path.stat().st_size + 1))

    project.run("--on", backend)
    assert project.summary_bytes() == expected
    assert len(list(project.folder.glob("died-*"))) == len(doomed)
