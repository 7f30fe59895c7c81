import collections
import subprocess

import pytest

from support import DRAW, wait_until


def test_a_faster_host_takes_more(project):
    # The slow host ends nothing until the quick one has done all the rest.
    log = project / "log"
    project.campaign(f"""while [ $TEST_NODE = node2 ] && [ $(wc -l <{log}) -lt 38 ]; do sleep 0.1
        done; echo $TEST_NODE >>{log}; {DRAW}""", 40,
                     project.use("ssh").replace("patience = 1", "patience = 100"))
    log.touch()
    project.run("--on", "ssh")
    assert collections.Counter(project.lines("log")) == {"node1": 38, "node2": 2}


def test_jobs_survive_a_dropped_connection(project, own_ssh):
    log, gate = project / "log", project / "gate"
    project.campaign(f"echo >>{log}; until [ -e {gate} ]; do sleep 0.1; done; {DRAW}", 4,
                     project.use("ssh", own_ssh).replace("patience = 1", "patience = 100"))
    command = project.start_run("--on", "ssh")
    wait_until(lambda: len(project.lines("log")) == 4)
    for node in "node1", "node2":
        server = (own_ssh.folder / f"sshd-{node}.server").read_text().strip()
        subprocess.run(["pkill", "-KILL", "-P", server], check=True)
    gate.touch()
    assert command.wait() == 0
    assert len(project.lines("log")) == 4


def test_a_dead_hosts_jobs_move_to_the_others(project, own_ssh):
    gate = project / "gate"
    project.campaign(f"""if [ "$TEST_NODE" = node2 ]; then
        touch {gate}; while [ -e {gate} ]; do sleep 0.1; done; fi; {DRAW}""",
                     rest=project.use("ssh", own_ssh))
    command = project.start_run("--on", "ssh")
    wait_until(gate.exists)
    own_ssh.tool("stop", "sshd-node2")
    code = command.wait()
    wait_until(lambda: gate.unlink(missing_ok=True) or not list(project.folder.glob(
        "remote*/*/node2/batch-*/work/*")))
    assert code == 0 and "node2 cannot be used" in (project / "background.log").read_text()
    assert project.summary_bytes() == project.expected_bytes()


def test_step_by_step_a_dead_host_is_lost_and_retried_elsewhere(project, own_ssh):
    project.campaign(rest=project.use("ssh", own_ssh))
    project.emit("ssh")
    project.mrip("submit", "out")
    own_ssh.tool("stop", "sshd-node2")
    assert project.wait_for_jobs()["lost"] == 6
    project.mrip("fetch", "out", code=1)
    project.mrip("retry", "out")
    assert project.wait_for_jobs()["complete"]


# With few replications, the good host is idle when those that failed are handed out again.
@pytest.mark.parametrize("broken", ["node1", "node2"])
@pytest.mark.parametrize("replications", [3, 4, 30])
def test_a_host_where_the_simulator_cannot_run_is_left_out(project, broken, replications):
    project.campaign(f'[ "$TEST_NODE" = {broken} ] && exit 127; sleep 0.2; {DRAW}', replications,
                     project.use("ssh"))
    project.run("--on", "ssh")
    assert project.summary_bytes() == project.expected_bytes()


def test_an_unknown_host_key_is_not_accepted(project, own_ssh):
    (own_ssh.folder / "known_hosts").write_text("")
    project.campaign(rest=project.use("ssh", own_ssh))
    assert "Host key verification failed" in project.run("--on", "ssh", code=1).stderr
    assert not list(project.folder.glob("remote*"))


def test_a_campaign_without_hosts_is_refused(project):
    project.campaign()
    assert "hosts = " in project.run("--on", "ssh", code=2).stderr


def test_a_remote_command_in_the_configuration_is_set_aside(project):
    config = project.servers("ssh").env["TEST_SSH_CONFIG"]
    (project / "config").write_text(f"RemoteCommand tmux attach\nInclude {config}\n")
    project.campaign(rest=project.use("ssh").replace(config, "config"))
    project.run("--on", "ssh")
    assert project.summary()["complete"]
