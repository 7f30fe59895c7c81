#!/usr/bin/python3 -B
"""qsub, qstat and qdel of OpenPBS 23.06, or of Torque if the spool's file `flavour` says so.

They have the real ones' defaults, and refuse what those refuse, and whatever else they do not know.
Other files of the spool change that: `version`, `history`, `max_queued` and `down`, for example.
The resources of the last job go into the file `granted`.
"""
import os
import re
import shlex
import sys
from pathlib import Path

import spool
from spool import SPOOL, refuse

TORQUE = spool.setting("flavour") == "torque"
VERSION = spool.setting("version", "23.06.06")
SIZE = r"\d+(b|kb|mb|gb)"


def read_directives(script):
    options = []
    for line in script.splitlines():
        if line.startswith("#PBS"):
            words = shlex.split(line[4:])
            options += zip(words[::2], words[1::2], strict=True)
        elif line.strip() and not line.startswith("#"):
            break
    return options


def resources_in(directives):
    """Of two directives for one resource, the first counts."""
    items = [item for flag, value in directives if flag == "-l" for item in value.split(",")]
    return list({item.split("=")[0]: item for item in reversed(items)}.values())


def check_resources(resources):
    allowed = [r"walltime=\d+:\d\d:\d\d", "mem=" + SIZE,
               r"nodes=1:ppn=\d+(:gpus=\d+)?" if TORQUE
               else rf"select=1:ncpus=\d+(:ngpus=\d+)?(:mem={SIZE})?"]
    for resource in resources:
        if not any(re.fullmatch(pattern, resource) for pattern in allowed):
            refuse("qsub: Illegal attribute or resource value " + resource)
    if {"select", "mem"} <= {resource.split("=")[0] for resource in resources}:
        refuse('qsub: "-lresource=" cannot be used with "select" or "place", resource is: mem')


def read_array(options):
    """The indices, or [None] for a plain job, and the throttle."""
    if ("-J" if TORQUE else "-t") in options:
        refuse("qsub: invalid option", 2)
    text = options.get("-t" if TORQUE else "-J")
    if text is None:
        return [None], None
    match = re.fullmatch(r"(\d+)-(\d+)(?:%(\d+))?", text)
    if not match or int(match[1]) >= int(match[2]) + TORQUE:
        refuse("qsub: illegal -J value", 2)
    if match[3] and VERSION.startswith(("19.", "20.", "2020.")):
        refuse("qsub: illegal -J value", 2)
    indices = range(int(match[1]), int(match[2]) + 1)
    if len(indices) > int(spool.setting("max_array_size", 10000)):
        refuse("qsub: Array job exceeds server or queue size limit", 168)
    if options.get("-r") == "n":
        refuse("qsub: cannot submit non-rerunable Array Job")
    return indices, int(match[3]) if match[3] else None


def qsub(arguments):
    (path,) = arguments
    script = Path(path).read_text()
    directives = read_directives(script)
    options = dict(directives)
    if unknown := set(options) - {"-N", "-J", "-t", "-r", "-l", "-q", "-A", "-j", "-o", "-m"}:
        refuse(f"qsub: invalid option -- {unknown}", 2)
    if not re.fullmatch(r"[A-Za-z][\w.-]{0,14}", options.get("-N", "x"), re.ASCII):
        refuse("qsub: illegal -N value", 2)
    if options.get("-q", "workq") not in ("workq", "long"):
        refuse("qsub: Unknown queue", 170)
    check_resources(resources_in(directives))
    (SPOOL / "granted").write_text(" ".join(sorted(resources_in(directives))))
    indices, limit = read_array(options)
    if spool.setting("restarting"):
        refuse("qsub: Premature end of message", 183)
    waiting = [job for job in SPOOL.glob("*.server") if letter(job.name) in "QR"]
    if len(waiting) + len(indices) > int(spool.setting("max_queued", 10**6)):
        refuse("qsub: would exceed queue generic's per-user limit", 38)

    number = spool.new_number()
    copy = SPOOL / f"{number}.SC"
    copy.write_text(script)
    copy.chmod(0o755)
    names = [f"{number}.server" if i is None else f"{number}[{i}].server" for i in indices]
    for name, index in zip(names, indices):
        environment = {"PBS_JOBID": name, "PBS_O_WORKDIR": os.getcwd()}
        if index is not None:
            environment["PBS_ARRAYID" if TORQUE else "PBS_ARRAY_INDEX"] = str(index)
        spool.add_job(name, command=[str(copy)], folder=str(SPOOL), environment=environment,
                      stdout=os.devnull, stderr=os.devnull)
    job_id = names[0] if indices == [None] else f"{number}[].server"
    (SPOOL / f"{job_id}.members").write_text("\n".join(names))
    print(job_id)
    spool.start(names, limit)


def members(job_id):
    path = SPOOL / f"{job_id}.members"
    return path.read_text().split() if path.exists() else [job_id] * bool(spool.state(job_id))


def letter(name):
    finished = "C" if TORQUE else "X" if "[" in name else "F"
    return {"queued": "Q", "running": "R"}.get(spool.state(name), finished)


def listing(job_id, letters, with_tasks):
    """The states to show of one id."""
    if "[]" not in job_id:
        return letters
    if TORQUE:  # it creates only so many idle subjobs at a time
        unborn = [name for name in letters if letters[name] == "Q"]
        return {name: state for name, state in letters.items()
                if name not in unborn[int(spool.setting("max_idle", 300)):]}
    whole = "H" if spool.setting("hold") else "B" if set(letters.values()) & set("QR") else "F"
    return {job_id: whole, **(letters if with_tasks else {})}


def qstat(arguments):
    if arguments == ["--version"] and not TORQUE:
        return print("pbs_version =", VERSION)
    if spool.setting("down"):
        refuse("Connection refused\nqstat: cannot connect to server server (errno=15010)")
    flags = [word for word in arguments if not word[0].isdigit()]
    if set(flags) - ({"-x", "-t"} if TORQUE else {"-x", "-t", "-f"}):
        refuse("qstat: invalid option", 2)
    has_history = spool.setting("history") == "yes"
    if "-x" in flags and not TORQUE and not has_history:
        refuse("qstat: PBS is not configured to maintain job history", 0)
    code = 0
    for job_id in (word for word in arguments if word not in flags):
        letters = {name: letter(name) for name in members(job_id)}
        is_active = bool(set(letters.values()) & set("QR"))
        if not letters or not (is_active or has_history):
            print(f"qstat: Unknown Job Id {job_id}", file=sys.stderr)
            code = 234 if TORQUE and "[]" in job_id else 153
            continue
        if not is_active and "-x" not in flags:
            print(f"qstat: {job_id} Job has finished, use -x or -H to obtain historical job "
                  "information", file=sys.stderr)
            code = 35
            continue
        for name, state in listing(job_id, letters, "-t" in flags).items():
            if TORQUE:
                print(f'<?xml version="1.0"?>\n<Data><Job><Job_Id>{name}</Job_Id>'
                      f"<job_state>{state}</job_state></Job></Data>")
            else:
                print(f"Job Id: {name}\n    job_state = {state}\n"
                      "    Variable_List = PBS_O_HOME=/home/a,\n\tjob_state = F")
                if state == "Q" and spool.setting("comment"):
                    print("    comment =", spool.setting("comment"))
                if state in "FX":
                    print("    Exit_status =", spool.setting("exit_status", 0))
    sys.exit(code)


def qdel(arguments):
    if spool.setting("deaf"):
        return
    for job_id in arguments:
        if not members(job_id):
            refuse(f"qdel: Unknown Job Id {job_id}", 153)
        for name in reversed(members(job_id)):
            spool.cancel(name)


spool.log_call()
{"qsub": qsub, "qstat": qstat, "qdel": qdel}[Path(sys.argv[0]).name](sys.argv[1:])
