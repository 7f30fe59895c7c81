#!/usr/bin/python3 -B
"""bsub, bjobs and bkill of LSF 10, as its manual describes them.

Files of the spool change the defaults: `max_queued`, `down`, `forget` for a job's history, and
`per_task` for RESOURCE_RESERVE_PER_TASK. What a job was granted goes into the file `granted`.
"""
import json
import os
import re
import shlex
import sys
import time
from pathlib import Path

import spool
from spool import SPOOL, refuse

OPTIONS = {"-J": r"[\w.-]+(\[1-\d+\](%\d+)?)?", "-n": r"\d+", "-W": r"\d+:[0-5]\d", "-M": r"\d+MB",
           "-R": r"( ?(span\[\w+=\d+\]|rusage\[\w+=\d+MB(/job|/host|/task)?\]))+",
           "-gpu": r"num=\d+", "-o": r"\S+", "-q": "normal|long", "-P": r"\S+"}
STATES = {"queued": "PEND", "running": "RUN", "done": "DONE"}


def give_up_or_hang(message):
    """The real commands try again for ever, unless they are told not to."""
    while "LSB_NTRIES" not in os.environ:
        time.sleep(60)
    refuse(message, 255)


def reserved(needs, tasks):
    """In MB. A method in the request beats the site's."""
    size, method = (re.findall(r"mem=(\d+)MB(/\w+)?", needs) or [(0, "")])[0]
    per_task = method == "/task" if method else spool.setting("per_task")
    return int(size) * (tasks if per_task else 1)


def bsub(arguments):
    # Directives count only on standard input.
    script = f"#!/bin/sh\n{shlex.join(arguments)}\n" if arguments else sys.stdin.read()
    words = [word for line in script.splitlines() if line.startswith("#BSUB")
             for word in shlex.split(line[5:])]
    pairs = list(zip(words[::2], words[1::2], strict=True))
    options = dict(pairs)
    for flag, value in pairs:
        if not re.fullmatch(OPTIONS.get(flag, ""), value):
            refuse(f"{value}: Bad argument for option {flag}. Job not submitted.", 255)
    needs = " ".join(value for flag, value in pairs if flag == "-R")
    if needs.count("span[") > 1:
        refuse("Multiple -R options are not supported on span sections. Job not submitted.", 255)
    (SPOOL / "granted").write_text(json.dumps({**options, "-R": needs,
                                               "mb": reserved(needs, int(options.get("-n", 1)))}))
    array = re.search(r"\[1-(\d+)\](?:%(\d+))?", options.get("-J", ""))
    indices = range(1, int(array[1]) + 1) if array else [0]
    if len(indices) > 1000:
        refuse("Job array index too large. Job not submitted.", 255)
    pending = [job for job in SPOOL.glob("lsf-*") if spool.state(job.name) == "queued"]
    if len(pending) + len(indices) > int(spool.setting("max_queued", 10**6)):
        give_up_or_hang("Pending job threshold reached. Job not submitted.")

    number = spool.new_number()
    copy = SPOOL / f"{number}.shell"
    copy.write_text(script)
    copy.chmod(0o755)
    for index in indices:
        spool.add_job(f"lsf-{number}-{index}", command=[str(copy)], folder=os.getcwd(),
                      environment={"LSB_JOBID": str(number), "LSB_JOBINDEX": str(index)},
                      stdout=os.devnull, stderr=os.devnull)
    print(f"Job <{number}> is submitted to default queue <normal>.")
    spool.start([f"lsf-{number}-{index}" for index in indices],
                int(array[2]) if array and array[2] else None)


def members(job_id):
    number, _, index = job_id.rstrip("]").partition("[")
    return sorted(path.name for path in SPOOL.glob(f"lsf-{number}-{index or '*'}"))


def bjobs(arguments):
    if arguments[:3] != ["-a", "-json", "-o"]:
        refuse("bjobs: the double knows only -a -json -o", 255)
    records = []
    for job_id in arguments[4:]:
        states = {name: STATES.get(spool.state(name), "EXIT") for name in members(job_id)}
        if not states or (spool.setting("forget") and not {"PEND", "RUN"} & set(states.values())):
            records.append({"JOBID": job_id, "ERROR": f"Job <{job_id}> is not found"})
            continue
        for name, state in states.items():
            fields = {"jobid": job_id, "jobindex": name.split("-")[2], "stat": state,
                      "exit_reason": spool.setting("reason", "") if state == "EXIT" else ""}
            records.append({key.upper(): fields[key] for key in arguments[3].split()})
    print(json.dumps({"COMMAND": "bjobs", "JOBS": len(records), "RECORDS": records}, indent=2))


def bkill(arguments):
    for job_id in arguments:
        if not members(job_id):
            refuse(f"Job <{job_id}>: No matching job found", 255)
        for name in reversed(members(job_id)):
            spool.cancel(name)


spool.log_call()
if spool.setting("down"):
    give_up_or_hang("LSF is down. Please wait ...")
{"bsub": bsub, "bjobs": bjobs, "bkill": bkill}[Path(sys.argv[0]).name](sys.argv[1:])
