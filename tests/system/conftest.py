import contextlib
import os
import shlex
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import pytest

from support import BIN, SANDBOX, SOURCE, Project

DOUBLES = {
    "pbs.py": "qsub qstat qdel",
    "lsf.py": "bsub bjobs bkill",
    "htcondor.py": "condor_submit condor_q condor_rm condor_release",
    "grid.py": """dirac-wms-job-submit dirac-wms-job-status dirac-wms-job-get-output
        dirac-wms-job-kill dirac-dms-add-file dirac-dms-get-file dirac-dms-clean-directory
        glite-wms-job-submit glite-wms-job-status glite-wms-job-output glite-wms-job-cancel
        globus-url-copy""",
}


class Cluster:
    """Real servers from tools/test-cluster."""

    def __init__(self, *services):
        # Not pytest's folder: a socket's path must be short, and munge wants it readable.
        self.folder = Path(tempfile.mkdtemp(prefix="mrip-cluster-", dir="/tmp"))
        self.folder.chmod(0o755)
        self.tool("start", *services)
        lines = (self.folder / "env").read_text().splitlines()
        self.env = dict(shlex.split(line)[1].split("=", 1) for line in lines)
        self.programs = self.env.pop("PATH", "").removesuffix("$PATH")

    def tool(self, action, *names):
        subprocess.run([SOURCE / "tools/test-cluster", action, self.folder, *names], check=True)

    def close(self):
        self.tool("stop")
        shutil.rmtree(self.folder, ignore_errors=True)


@pytest.fixture(scope="session")
def servers():
    """Starts each kind of server when a test first asks for it."""
    with contextlib.ExitStack() as stack:
        started = {}

        def get(service):
            if service not in started:
                started[service] = stack.enter_context(contextlib.closing(Cluster(service)))
            return started[service]

        yield get


@pytest.fixture
def own_ssh():
    """SSH hosts that a test may break."""
    with contextlib.closing(Cluster("ssh")) as cluster:
        yield cluster


@pytest.fixture
def project(tmp_path, servers):
    tools, spool, folder = tmp_path / "doubles", tmp_path / "spool", tmp_path / "project"
    for path in tools, spool, folder:
        path.mkdir()
    for script, names in DOUBLES.items():
        for name in names.split():
            (tools / name).symlink_to(SOURCE / "tests/system/doubles" / script)
    env = {"PATH": f"{tools}:{BIN}:/usr/bin:/bin", "HOME": str(tmp_path), "LANG": "C.UTF-8",
           **{name: value for name, value in os.environ.items() if name.startswith("OPENBLAS")},
           "DOUBLE_SPOOL": str(spool), "DOUBLE_SANDBOX": str(SANDBOX),
           # MPI leaks, and the leak check cannot run under strace; the unit tests have it.
           "ASAN_OPTIONS": "detect_leaks=0:exitcode=99", "UBSAN_OPTIONS": "exitcode=99",
           "OMPI_MCA_oob_tcp_if_include": "lo", "OMPI_MCA_btl": "self,vader"}
    project = Project(folder, env, spool, servers)
    yield project
    for process in project.background:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
    for plan in folder.glob("*/plan.json"):
        if any((plan.parent / "batches").glob("*.id")):
            project.mrip("cancel", plan.parent, code=None)
    shutil.rmtree(spool, ignore_errors=True)
