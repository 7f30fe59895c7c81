"""What the doubles of schedulers and grids share: jobs that really run, a few at a time.

Each job is a folder under $DOUBLE_SPOOL with its description and, as it goes, the files `pid` and
`ended`. Every call of a double is added to the file `calls`.
"""
import contextlib
import fcntl
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

SPOOL = Path(os.environ["DOUBLE_SPOOL"])
SLOTS = 4


def log_call():
    with open(SPOOL / "calls", "a") as calls:
        print(Path(sys.argv[0]).name, *sys.argv[1:], file=calls)


def refuse(message, code=1, stream=sys.stderr):
    print(message, file=stream)
    sys.exit(code)


def setting(name, default=None):
    path = SPOOL / name
    return path.read_text().strip() if path.exists() else default


def new_number():
    number = len(list(SPOOL.glob("number-*"))) + 1
    while True:
        try:
            (SPOOL / f"number-{number}").mkdir()
            return number
        except FileExistsError:
            number += 1


def add_job(name, **description):
    (SPOOL / name).mkdir(exist_ok=True)
    (SPOOL / name / "job.json").write_text(json.dumps(description))


def state(name):
    """None, "queued", "running", "done", "failed" or "cancelled"."""
    folder = SPOOL / name
    if not (folder / "job.json").exists():
        return None
    if (folder / "ended").exists():
        return (folder / "ended").read_text()
    return "running" if (folder / "pid").exists() else "queued"


def end(name, how):
    temporary = SPOOL / name / f"ended.{os.getpid()}"
    temporary.write_text(how)
    try:
        os.link(temporary, SPOOL / name / "ended")  # the first ending counts
    except FileExistsError:
        pass


def cancel(name):
    was_running = state(name) == "running"
    end(name, "cancelled")
    if was_running:
        try:
            os.killpg(int((SPOOL / name / "pid").read_text()), signal.SIGTERM)
        except (ProcessLookupError, ValueError):
            pass


def start(names, limit=None, after=None):
    """Runs the jobs in the background. `after(name)` runs before a job is shown as ended."""
    with contextlib.suppress(BrokenPipeError):  # a job that is accepted runs, whoever listens
        sys.stdout.flush()
    if os.fork():
        return
    os.setsid()
    null = os.open(os.devnull, os.O_RDWR)
    for stream in range(3):
        os.dup2(null, stream)
    waiting, running = list(names), {}
    while (waiting or running) and SPOOL.exists():
        waiting = [name for name in waiting if state(name) == "queued"]
        may_start = waiting and len(running) < (limit or SLOTS) and not setting("hold")
        slot = take_slot() if may_start else None
        if slot:
            name = waiting.pop(0)
            running[name] = launch(name), slot
            continue
        for name, (process, slot) in list(running.items()):
            if process.poll() is not None:
                succeeded = process.returncode == 0
                if after and succeeded:
                    succeeded = after(name)
                end(name, "done" if succeeded else "failed")
                slot.close()
                del running[name]
        time.sleep(0.02)
    os._exit(0)


def take_slot():
    for number in range(SLOTS):
        slot = open(SPOOL / f"slot-{number}", "w")
        try:
            fcntl.flock(slot, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return slot
        except BlockingIOError:
            slot.close()
    return None


def launch(name):
    job = json.loads((SPOOL / name / "job.json").read_text())
    # Neither mrip nor the submitter's variables are there for a job.
    environment = {"PATH": "/usr/bin:/bin", "HOME": str(SPOOL), **job["environment"]}
    with open(job["stdout"], "a") as out, open(job["stderr"], "a") as err:
        process = subprocess.Popen(job["command"], cwd=job["folder"], env=environment,
                                   stdout=out, stderr=err, start_new_session=True)
    (SPOOL / name / "pid").write_text(str(process.pid))
    return process
