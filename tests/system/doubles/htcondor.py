#!/usr/bin/python3 -B
"""condor_submit, condor_q, condor_rm and condor_release, as HTCondor 25.7 was seen to behave.

A job has no PATH, leaves the queue when it ends, and is held if an output is missing. The spool's
file `holds` has lines "CLUSTER.PROC CODE TIMES" for jobs to hold so many times before they start.
While its file `between` exists, a throttled cluster shows no job, as in the moment between two.
"""
import json
import os
import re
import shutil
import sys
from pathlib import Path

import spool
from spool import SPOOL, refuse

COMMANDS = """universe batch_name executable arguments request_cpus request_memory request_gpus
    periodic_remove accounting_group max_materialize initialdir should_transfer_files
    when_to_transfer_output transfer_input_files transfer_output_files output error notification
    requirements periodic_hold periodic_hold_reason""".split()
REASONS = {1: "via condor_hold (by user alice)", 3: "it reached its walltime of 60 s",
           12: "Transfer output files failure", 13: "Transfer input files failure"}


def read_description(path):
    *lines, queue = Path(path).read_text().splitlines()
    commands = dict(re.split(r"\s*=\s*", line, maxsplit=1) for line in lines
                    if line and not line.startswith("#"))
    if not re.fullmatch(r"queue \d+", queue) or set(commands) - set(COMMANDS):
        refuse(f"ERROR: on Line {len(lines)} of submit file: unknown command")
    return commands, int(queue.split()[1])


def prepare(name, commands):
    """The executable is named from here, and all else from the initial folder."""
    home = Path(commands.get("initialdir", ".")).resolve()
    program = Path(commands["executable"]).resolve()
    inputs = [home / each.strip() for each in commands.get("transfer_input_files", "").split(",")]
    for path in program, home, *inputs:
        if not path.exists():
            refuse(f'ERROR: Can\'t open "{path}" with flags 00 (No such file or directory)')
    folder = home
    if commands["should_transfer_files"] == "YES":
        folder = SPOOL / name / "scratch"
        folder.mkdir(parents=True)
        for path in inputs:
            shutil.copyfile(path, folder / path.name)
        program = shutil.copy(program, folder / "condor_exec.exe")
    streams = {key: str(folder / commands[word]) if word in commands else os.devnull
               for key, word in [("stdout", "output"), ("stderr", "error")]}
    returns = [commands[word] for word in ("transfer_output_files", "output", "error")
               if word in commands]
    spool.add_job(name, command=["env", "-i", "sh", "-c", '"$0" "$1" & trap "wait" TERM; wait',
                                 str(program), commands["arguments"]],
                  folder=str(folder), environment={}, home=str(home), returns=returns, **streams)


def bring_home(name):
    job = json.loads((SPOOL / name / "job.json").read_text())
    for file in job["returns"]:
        if not Path(job["folder"], file).exists():
            (SPOOL / name / "held").write_text("12")
        elif spool.state(name) != "cancelled":
            shutil.copyfile(Path(job["folder"], file), Path(job["home"], file))
    return True


def start_unless_held(names, limit=None):
    holds = [line.split() for line in spool.setting("holds", "").splitlines()]
    for job_id, code, times in holds:
        folder = SPOOL / f"condor-{job_id}"
        if folder.name in names and len(list(folder.glob("released-*"))) < int(times):
            (folder / "held").write_text(code)
    spool.start([name for name in names if not (SPOOL / name / "held").exists()], limit, bring_home)


def submit(arguments):
    commands, count = read_description(arguments[-1])
    if count > 20000:
        refuse("ERROR: Number of submitted jobs would exceed MAX_JOBS_PER_SUBMISSION")
    cluster = spool.new_number()
    names = [f"condor-{cluster}.{process}" for process in range(count)]
    for process, name in enumerate(names):
        prepare(name, {key: value.replace("$(Process)", str(process))
                       for key, value in commands.items()})
    limit = int(commands.get("max_materialize", 0))
    if limit:
        (SPOOL / f"factory-{cluster}").write_text(f"{limit} {count}")
    print(f"{cluster}.0 - {cluster}.{count - 1}" if "-terse" in arguments
          else f"Submitting job(s).\n{count} job(s) submitted to cluster {cluster}.")
    start_unless_held(names, limit)


def in_queue(job_id):
    paths = SPOOL.glob(f"condor-{job_id}" + ("" if "." in job_id else ".*"))
    names = [path.name for path in paths
             if (path / "held").exists() or spool.state(path.name) in ("queued", "running")]
    return sorted(names, key=lambda name: int(name.split(".")[1]))


def listing(cluster, of_factories):
    names, shared = in_queue(cluster), {"ClusterId": int(cluster)}
    if factory := spool.setting(f"factory-{cluster}"):
        limit, count = map(int, factory.split())
        unmade = names[0 if spool.setting("between") else limit:]
        shared["JobMaterializeNextProcId"] = int(unmade[0].split(".")[1]) if unmade else count
        if of_factories and names:
            yield shared
        names = names[:len(names) - len(unmade)]
    for name in [] if of_factories else names:
        job = {**shared, "ProcId": int(name.split(".")[1]),
               "JobStatus": 1 if spool.state(name) == "queued" else 2}
        if code := int(spool.setting(f"{name}/held", 0)):
            job.update(JobStatus=5, HoldReasonCode=code, HoldReason=REASONS[code])
        yield job


def query(arguments):
    if of_factories := arguments[0] == "-factory":
        arguments = arguments[1:]
    if arguments[:2] != ["-json", "-attributes"]:
        refuse("Error: the double knows only -factory -json -attributes")
    jobs = [{key: job[key] for key in arguments[2].split(",") if key in job}
            for cluster in arguments[3:] for job in listing(cluster, of_factories)]
    if jobs:
        print(json.dumps(jobs, indent=2))


def remove(arguments):
    for job_id in arguments:
        if not in_queue(job_id):
            refuse(f"Couldn't find/remove all jobs in cluster {job_id}")
        for name in reversed(in_queue(job_id)):
            spool.cancel(name)
            (SPOOL / name / "held").unlink(missing_ok=True)


def release(arguments):
    names = [name for job_id in arguments for name in in_queue(job_id)]
    for name in names:
        (SPOOL / name / "held").rename(SPOOL / name / f"released-{os.getpid()}")
    start_unless_held(names)


spool.log_call()
if spool.setting("down"):
    refuse("Error: Can't find address of local schedd")
{"condor_submit": submit, "condor_q": query, "condor_rm": remove,
 "condor_release": release}[Path(sys.argv[0]).name](sys.argv[1:])
