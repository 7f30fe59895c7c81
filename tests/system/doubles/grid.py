#!/usr/bin/python3 -B
"""The commands of DIRAC and of gLite WMS, with a storage element.

A job gets its input sandbox flat and without run bits, in an empty folder, and only its output
sandbox comes back. Whatever would corrupt or hang DIRAC's parser is refused. It is DIRAC 8,
unless the spool's file `ram_in_mb` makes it a recent 9.
"""
import json
import os
import re
import shutil
import sys
from pathlib import Path
from urllib.parse import unquote

import spool
from spool import SPOOL

NAME = Path(sys.argv[0]).name
DIRAC = NAME.startswith("dirac")
COMMON = {"Executable", "Arguments", "Parameters", "ParameterStart", "ParameterStep",
          "InputSandbox", "OutputSandbox", "StdOutput", "StdError"}
KNOWN = COMMON | ({"JobName", "JobGroup", "CPUTime", "Site", "Tags", "OutputData", "OutputSE",
                   "NumberOfProcessors", "MinRAM", "MaxRAM", "OutputPath"} if DIRAC else
                  {"JobType", "Requirements", "VirtualOrganisation", "OutputSandboxDestURI",
                   "CpuNumber", "SMPGranularity"})


def refuse(message):
    spool.refuse("ERROR " + message, *((2, sys.stdout) if DIRAC else (1, sys.stderr)))


def stored(name):
    return SPOOL / "storage" / re.sub(r"^(LFN:|gsiftp://)?/?", "", name)


def is_stored(name):
    return name.startswith(("LFN:", "gsiftp://"))


def store(data, name):
    if stored(name).exists():
        refuse("the file exists: " + name)
    stored(name).parent.mkdir(parents=True, exist_ok=True)
    stored(name).write_bytes(data)


def parse_jdl(text):
    if DIRAC and ("//" in text or any(c in s for s in re.findall('"([^"]*)"', text) for c in ";[")):
        refuse("the JDL would corrupt the parser")
    body = re.fullmatch(r"\s*\[(.*)\]\s*", text, re.S)[1]
    jdl = {}
    for statement in filter(str.strip, body.split(";")):
        key, value = (part.strip() for part in statement.split("=", 1))
        if key not in KNOWN:
            refuse("unknown attribute " + key)
        is_expression = key == "Requirements"
        jdl[key] = value if is_expression else json.loads(re.sub(r"^\{(.*)\}$", r"[\1]", value))
    return jdl


def parameters_of(jdl):
    start = jdl.get("ParameterStart", 1 if DIRAC else 0)
    if not DIRAC:
        if jdl.get("JobType") != "Parametric":
            refuse("Parameters needs JobType Parametric")
        return range(start, jdl["Parameters"], jdl.get("ParameterStep", 1))
    if jdl["Parameters"] > 20:
        refuse("Number of parametric jobs exceeds the limit of 20")
    if not 100 <= jdl.get("CPUTime", 100) <= 500000:
        refuse("CPUTime is out of range")
    return [start + i * jdl.get("ParameterStep", 0) for i in range(jdl["Parameters"])]


def memory_of(jdl):
    """The MB that a job gets, or None if no pilot takes it. Most have 1000, the largest 8000."""
    if spool.setting("ram_in_mb"):
        needed = jdl.get("MinRAM", jdl.get("MaxRAM", 1000))
        return jdl.get("MaxRAM", needed) if needed <= 8000 else None
    if "MaxRAM" not in jdl:
        return 1000
    return 1000 * jdl["MaxRAM"] if jdl["MaxRAM"] in range(2, 9) else None  # tags "2GB" to "8GB"


def add_job(name, jdl):
    folder = SPOOL / name / "node"
    folder.mkdir(parents=True)
    for item in jdl["InputSandbox"]:
        shutil.copyfile(stored(item) if is_stored(item) else item, folder / Path(item).name)
    (SPOOL / name / "jdl.json").write_text(json.dumps(jdl))
    spool.add_job(name, command=[jdl["Executable"], *jdl["Arguments"].split()], folder=str(folder),
                  environment={"GRANTED_MB": str(memory_of(jdl))},
                  stdout=str(folder / jdl["StdOutput"]), stderr=str(folder / jdl["StdError"]))


def keep_outputs(name):
    jdl = json.loads((SPOOL / name / "jdl.json").read_text())
    node, sandbox = SPOOL / name / "node", SPOOL / name / "sandbox"
    sandbox.mkdir()
    targets = jdl.get("OutputSandboxDestURI", jdl["OutputSandbox"])
    # DIRAC 9.0.0 passes over an output that is named by its whole LFN.
    targets += [f"LFN:/vo/user/a/alice/{jdl['OutputPath']}/{output}"
                for output in jdl.get("OutputData", []) if not is_stored(output)]
    for target in targets:
        source = node / Path(target).name
        if not source.exists():
            return False
        if is_stored(target):
            store(source.read_bytes(), target)
        else:
            shutil.copyfile(source, sandbox / target)
    shutil.rmtree(node)
    return True


def submit(path):
    jdl = parse_jdl(Path(path).read_text())
    local = [Path(item) for item in jdl["InputSandbox"] if not is_stored(item)]
    if sum(item.stat().st_size for item in local) > int(os.environ["DOUBLE_SANDBOX"]):
        refuse("the input sandbox exceeds its limit")
    names = []
    for parameter in parameters_of(jdl):
        names.append(str(spool.new_number()))
        text = json.dumps(jdl).replace("%s" if DIRAC else "_PARAM_", str(parameter))
        add_job(names[-1], json.loads(text))
    return names


def dirac_submit(path):
    names = submit(path)
    print("JobID =", names[0] if len(names) == 1 else f"[{', '.join(names)}]")
    if memory_of(parse_jdl(Path(path).read_text())):
        spool.start(names, after=keep_outputs)


def dirac_status(*names):
    words = {"queued": "Waiting", "running": "Running", "done": spool.setting("done", "Done"),
             "failed": "Failed", "cancelled": "Killed"}
    if spool.setting("down"):
        refuse("No proxy found")
    for name in names:
        print(f"JobID={name} ApplicationStatus=Unknown; MinorStatus=Pilot Agent Submission; "
              f"Status={words[spool.state(name)]}; Site=LCG.Test.org;")


def dirac_get_output(flag, folder, *names):
    assert flag == "-D"
    if spool.setting("no_downloads"):
        refuse("Connection timed out")
    lacking = [name for name in names if spool.state(name) != "done"]
    for name in names:
        if name not in lacking and not Path(folder, name).exists():
            shutil.copytree(SPOOL / name / "sandbox", Path(folder, name))
    if lacking:
        refuse(f"No Output sandbox registered for jobs {lacking}")


def dirac_get_file(*names):
    for name in names:
        if stored(name).exists():
            shutil.copyfile(stored(name), Path(name).name)
    if not all(stored(name).exists() for name in names):
        refuse("No such file or directory")


def dirac_kill(*names):
    for name in reversed(names):
        spool.cancel(name)


def glite_submit(delegate, flag, ids, path):
    assert (delegate, flag) == ("-a", "-o")
    names = submit(path)
    (SPOOL / f"parent{names[0]}").write_text(" ".join(names))
    with open(ids, "a") as file:
        print(f"###Submitted Job Ids###\nhttps://wms.test:9000/parent{names[0]}", file=file)
    print("The job has been successfully submitted to the WMProxy")
    spool.start(names, after=keep_outputs)


def glite_jobs(arguments):
    """The nodes of each job in the file after -i."""
    ids = Path(arguments[arguments.index("-i") + 1]).read_text().splitlines()[1:]
    if len(ids) > 1 and "--noint" not in arguments:
        refuse("it would ask which job is meant")
    return {url: (SPOOL / Path(url).name).read_text().split() for url in ids}


def glite_status(*arguments):
    words = {"queued": "Scheduled", "running": "Running", "done": "Done (Success)",
             "failed": "Aborted", "cancelled": "Cancelled"}
    for url, names in glite_jobs(arguments).items():
        states = [spool.state(name) for name in names]
        overall = "Running" if {"queued", "running"} & set(states) else "Done (Success)"
        print(f"Status info for the Job : {url}\nCurrent Status:     {overall}\n- Nodes")
        for name, state in zip(names, states):
            print(f"    Status info for the Job : https://wms.test:9000/{name}\n"
                  f"    Current Status:     {words[state]}")


def glite_output(*arguments):
    folder = Path(arguments[arguments.index("--dir") + 1])
    for url, names in glite_jobs(arguments).items():
        if {"queued", "running"} & {spool.state(name) for name in names}:
            refuse("Output not yet ready")
        for index, name in enumerate(names):
            if spool.state(name) == "done" and (SPOOL / name / "sandbox").exists():
                # The service gives each output only once.
                shutil.move(SPOOL / name / "sandbox", folder / Path(url).name / f"Node_{index}")


def globus_url_copy(*arguments):
    source, target = arguments[-2:]
    if source == "-":
        return store(sys.stdin.buffer.read(), target)
    if not stored(source).exists():
        refuse("No such file")
    shutil.copyfile(stored(source), unquote(target.removeprefix("file://")))


COMMANDS = {
    "dirac-wms-job-submit": dirac_submit,
    "dirac-wms-job-status": dirac_status,
    "dirac-wms-job-get-output": dirac_get_output,
    "dirac-wms-job-kill": dirac_kill,
    "dirac-dms-add-file": lambda name, path, element: store(Path(path).read_bytes(), name),
    "dirac-dms-clean-directory": lambda name: shutil.rmtree(stored(name), ignore_errors=True),
    "dirac-dms-get-file": dirac_get_file,
    "glite-wms-job-submit": glite_submit,
    "glite-wms-job-status": glite_status,
    "glite-wms-job-output": glite_output,
    "glite-wms-job-cancel": lambda *words: dirac_kill(*sum(glite_jobs(words).values(), [])),
    "globus-url-copy": globus_url_copy,
}

spool.log_call()
COMMANDS[NAME](*sys.argv[1:])
