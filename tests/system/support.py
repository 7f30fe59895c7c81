import csv
import json
import os
import shutil
import subprocess
import time
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("MRIP_BIN", SOURCE / "build/release/bin"))
SANITIZED = os.environ.get("MRIP_SANITIZE", "")
# A worker with sanitizers does not fit a real grid's sandbox.
SANDBOX = (100 if SANITIZED else 10) << 20
BACKENDS = ["local", "mpi", "ssh", "pbs", "torque", "slurm", "sge", "lsf", "htcondor", "dirac",
            "glite"]

# A simulator whose result depends on the words of its status and on nothing else: not on the index
# beside them, or two equal states would give different results.
DRAW = 'echo "x $(grep -av index "$MRIP_STATUS" | cksum | cut -d" " -f1)"'


def toml(value):
    return json.dumps(value, ensure_ascii=False, default=str)


def output(file, merge="stats", **keys):
    keys = {"file": file, "merge": merge, **keys}
    return "[[outputs]]\n" + "".join(f"{key} = {toml(value)}\n" for key, value in keys.items())


def wait_until(condition, seconds=90):
    end = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < end, "waited in vain"
        time.sleep(0.05)
    return result


def is_alive(pid):
    try:
        return Path(f"/proc/{int(pid)}/stat").read_text().rsplit(")")[-1].split()[0] != "Z"
    except OSError:
        return False


class Project:
    """A user's folder, with a campaign and a database in it."""

    def __init__(self, folder, env, spool, servers):
        self.folder, self.env, self.spool, self.servers = folder, env, spool, servers
        self.background = []

    def __truediv__(self, name):
        return self.folder / name

    def campaign(self, script=DRAW, replications=12, rest="", name="test", command=None):
        (self / "campaign.toml").write_text(
            f"name = {toml(name)}\nreplications = {replications}\n"
            f"command = {toml(command or ['sh', '-c', script])}\n{rest}\n")

    def replay(self, runs, rest, **options):
        """Runs a campaign whose replications leave these files, each a dictionary by name."""
        shutil.rmtree(self / "runs", ignore_errors=True)
        shutil.rmtree(self / "out", ignore_errors=True)
        for i, files in enumerate(runs):
            (self / f"runs/{i}").mkdir(parents=True)
            for name, data in files.items():
                (self / f"runs/{i}/{name}").write_bytes(
                    data.encode() if isinstance(data, str) else data)
        self.campaign(f'read -r _ <"$MRIP_STATUS"; cp "{self.folder}/runs/$MRIP_REPLICATION"/* .',
                      len(runs), rest)
        return self.run(**options)

    def means(self, out="out"):
        return {name: result["mean"] for name, result in self.results(out).items()}

    def use(self, backend, ssh=None):
        """Makes a back end available, and returns the start of its table."""
        (self.spool / "flavour").write_text(backend)
        if backend == "slurm":
            self.env.update(self.servers("slurm").env)
        if backend == "sge":
            self.env["PATH"] = self.servers("sge").programs + self.env["PATH"]
        if backend in ("pbs", "torque", "slurm", "sge", "lsf"):
            return f"[{backend}]\nrecord_delay = 0.2\n"
        if backend in ("dirac", "glite") and SANITIZED:
            return f"[{backend}]\nmax_sandbox = '100MB'\n"
        if backend != "ssh":
            return f"[{backend}]\n"
        config = (ssh or self.servers("ssh")).env["TEST_SSH_CONFIG"]
        return (f"[ssh]\nhosts = ['node1', 'node2']\nslots = 2\npatience = 1\n"
                f"config = {toml(config)}\ndir = {toml(self / 'remote $x; é')}\n")

    def call(self, *command, code=0, cwd=None, text=True, timeout=240, **env):
        result = subprocess.run(list(map(str, command)), cwd=cwd or self.folder, timeout=timeout,
                                env={**self.env, **env}, stdin=subprocess.DEVNULL,
                                capture_output=True, text=text)
        assert code is None or result.returncode == code, (result.stdout, result.stderr)
        return result

    def mrip(self, *arguments, **options):
        return self.call("mrip", *arguments, **options)

    def run(self, *arguments, out="out", **options):
        return self.mrip("run", "campaign.toml", "--out", out, *arguments, **options)

    def emit(self, backend, out="out", **options):
        return self.mrip("emit", "campaign.toml", "--for", backend, "--out", out, **options)

    def start(self, *arguments):
        with open(self / "background.log", "a") as log:
            self.background.append(subprocess.Popen(
                ["mrip", *arguments], cwd=self.folder, env=self.env, stdin=subprocess.DEVNULL,
                stdout=log, stderr=log, start_new_session=True))
        return self.background[-1]

    def start_run(self, *arguments, out="out"):
        return self.start("run", "campaign.toml", "--out", out, *arguments)

    def summary_bytes(self, out="out"):
        return (self / out / "merged/summary.json").read_bytes()

    def summary(self, out="out"):
        return json.loads(self.summary_bytes(out))

    def summary_as_released(self, out="out"):
        """Without the keys that came later, which must have nothing to say."""
        summary = self.summary(out)
        assert not any(point.pop("failed") for point in summary["points"])
        assert all(one["severity"] == "note" for one in summary.pop("diagnostics"))
        return summary

    def results(self, out="out", point=0):
        return self.summary(out)["points"][point]["results"]

    def warnings(self, out="out"):
        return "\n".join(self.summary(out)["warnings"])

    def rows(self, out="out"):
        return list(csv.DictReader(self.lines(f"{out}/merged/replications.csv")))

    def program(self, name, script):
        path = self / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)
        return path

    def expected_bytes(self):
        """The summary of a plain local run."""
        self.run(out="expected")
        return self.summary_bytes("expected")

    def progress(self, out="out"):
        return json.loads(self.mrip("progress", out, "--json").stdout)

    def wait_for_jobs(self, out="out"):
        def settled():
            progress = self.progress(out)
            return progress["running"] + progress["queued"] == 0 and progress
        return wait_until(settled)

    def calls(self, program):
        """Of a double."""
        return [line for line in self.lines(self.spool / "calls") if line.startswith(program)]

    def record_files(self, out="out"):
        return sorted((self / out).glob("records/*/*.records"))

    def lines(self, name):
        return (self / name).read_text().splitlines() if (self / name).exists() else []
