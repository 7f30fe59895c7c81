"""The examples on the real programs, against theory. tools/test-simulators runs this file."""
import csv
import os
import platform
import signal
from pathlib import Path

import numpy as np
import pytest

from support import output, wait_until


def loss(load, capacity=5):
    return (1 - load) * load**capacity / (1 - load ** (capacity + 1))


# For each: the claim, and a result with its exact mean at each point.
STUDIES = {"ns3": ("by-construction", "loss", [loss(0.7), loss(0.9)]),
           "lammps": ("distinct-seeds", "Temp", [1.5]),
           "gromacs": ("distinct-seeds", "Temperature", [300]),
           "sumo": ("distinct-seeds", "vehicles.inserted", [600 * 0.2]),
           "jags": ("distinct-seeds", "chance", [8 / (8 + 14)]),
           "octave": ("by-construction", "mean_square", [1000 / 12]),
           "r": ("by-construction", "mean_square", [1000 / 12]),
           "numpy": ("by-construction", "mean_square", [1000 / 12])}


@pytest.fixture(autouse=True)
def gromacs_that_runs_here(project):
    """Debian's refuses a processor without RDTSCP, as some virtual ones are."""
    if platform.machine() == "x86_64" and "rdtscp" not in Path("/proc/cpuinfo").read_text():
        project.program("../doubles/gmx",
                        'exec qemu-x86_64 -cpu Westmere,+rdtscp /usr/bin/gmx "$@"')


def start(project, name):
    project.mrip("init", ".", "--simulator", name)
    return project / "campaign.toml"


@pytest.mark.parametrize("name", STUDIES)
def test_a_starter_agrees_with_theory(project, name):
    claim, result, exact = STUDIES[name]
    start(project, name)
    check = project.mrip("check", "campaign.toml")
    assert len((check.stdout + check.stderr).splitlines()) < 10
    project.run()
    assert project.summary()["streams"]["disjoint"] == claim and not project.warnings()
    for point, mean in enumerate(exact):
        found = project.results(point=point)[result]
        assert abs(found["mean"] - mean) < 4 * found["stderr"] < 0.2 * mean
    if name in ("lammps", "ns3"):
        project.use("slurm")
        project.run("--on", "slurm", out="slurm")
        assert project.summary_bytes("slurm") == project.summary_bytes()


def test_a_pilot_gains_a_load_and_is_raised_to_a_precision(project):
    campaign = start(project, "ns3")
    project.run()
    pilot = project.rows()
    campaign.write_text(campaign.read_text().replace("0.7, 0.9", "0.7, 0.8, 0.9"))
    project.run()
    campaign.write_text(campaign.read_text().replace("replications = 40", "replications = 10000")
                        + "[stop]\nresult = 'loss'\nrelative_error = 0.01\n")
    project.run()
    assert all(row in project.rows() for row in pilot)
    for point in project.summary()["points"]:
        found = point["results"]["loss"]
        assert abs(found["mean"] - loss(point["parameters"]["load"])) < 4 * found["stderr"]
        assert point["precise_enough"] and 1.96 * found["stderr"] < 0.01 * found["mean"]
    for row in csv.DictReader(project.lines("out/merged/differences.csv")):
        if row["result"] == "loss":
            exact = loss(float(row["load"])) - loss(float(row["minus:load"]))
            assert abs(float(row["difference"]) - exact) < 4 * float(row["stderr"])
    assert (project / "out/merged/figures/loss-against-load.svg").exists()


@pytest.mark.parametrize("name", ["lammps", "sumo"])
def test_check_finds_a_constant_seed_among_timings(project, name):
    campaign = start(project, name)
    text = campaign.read_text().split("[[outputs]]")[0]
    campaign.write_text(text.replace('"{seed}"', '"7"').replace('"{seed2}"', '"8"'))
    assert "seed" in project.mrip("check", "campaign.toml", code=1).stderr


def test_a_sumo_that_is_told_to_stop_does_not_count(project):
    campaign = start(project, "sumo")
    campaign.write_text(campaign.read_text().replace("replications = 20", "replications = 1")
                        .replace('"--no-step-log"', '"--no-step-log", "--summary", "steps.xml"')
                        + "[jobs]\nretries = 0\n")
    cars = project / "cars.rou.xml"
    cars.write_text(cars.read_text().replace('end="600"', 'end="6e8"'))
    command = project.start_run()
    (steps,) = wait_until(lambda: [path for path in project.folder.glob("out/work/**/steps.xml")
                                   if "<step " in path.read_text()])
    for process in project.call("pgrep", "-x", "sumo").stdout.split():
        if Path(f"/proc/{process}/cwd").resolve() == steps.parent:
            os.kill(int(process), signal.SIGTERM)
    assert command.wait() == 1
    assert "Interrupt signal received" in (project / "background.log").read_text()


def test_ns3_s_runs_are_the_substreams_of_our_mrg32k3a(project):
    (project / "draw.cpp").write_text("""
        #include <ns3/rng-seed-manager.h>
        #include <ns3/rng-stream.h>
        #include <cstdio>
        int main() {
          ns3::RngStream stream(ns3::RngSeedManager::GetSeed(), 0, ns3::RngSeedManager::GetRun());
          std::printf("u %.17g\\n", stream.RandU01());
        }""")
    project.call("c++", "-std=c++17", "draw.cpp", "-o", "draw", "-lns3-core")
    project.campaign(command=["./draw"], replications=3, rest="simulator = 'ns3'")
    project.run()
    project.mrip("statuses", "generate", "--set", "s", "--generator", "mrg32k3a", "--count", 4,
                 "--seed", "1,1,1,1,1,1", "--spacing", "2^76")
    for row in project.rows():
        ours = project.mrip("stream", "--set", "s", "--index", row["seed"], "--count", 1,
                            "--as", "double")
        assert float(row["u"]) == pytest.approx(float(ours.stdout), rel=1e-15)


def test_octave_draws_from_our_status_and_we_from_its(project):
    project.mrip("statuses", "generate", "--set", "s", "--count", 2)
    status = project.mrip("statuses", "export", "--set", "s", "--index", 1, "--format", "octave")
    (project / "in.txt").write_text(status.stdout)
    drawn = project.call("octave-cli", "--no-history", "--eval", """
        rand("twister", load("in.txt")); printf("%.17g\\n", rand(1, 700));
        s = rand("twister"); save("-text", "out.txt", "s"); printf("%.17g", rand())""")
    ours = project.mrip("stream", "--set", "s", "--index", 1, "--count", 701, "--as", "double")
    after = project.mrip("stream", "--status", "out.txt", "--count", 1, "--as", "double")
    theirs = np.array(drawn.stdout.split(), float)
    assert theirs == pytest.approx(np.array(ours.stdout.split(), float), abs=2e-16)
    assert theirs[-1] == pytest.approx(float(after.stdout), abs=2e-16)


def test_gromacs_reads_a_merged_curve(project):
    curve = '@TYPE xy\n@ s0 legend "Temperature"\n0 {}\n1 302\n'
    project.replay([{"a.xvg": curve.format(t)} for t in (290, 294)], output("a.xvg", "table"))
    assert "2.970000e+02" in project.call("gmx", "analyze", "-f", "out/merged/a.xvg").stdout


@pytest.mark.parametrize("fix, column, place", [
    ("ave/time 10 2 100 c_thermo_temp c_thermo_pe", "c_thermo_pe", 2),
    ("ave/chunk 10 2 100 slices density/number vx", "vx[4]", 4),
    ("ave/histo 10 2 100 -2 2 4 vx mode vector", "Count[4]", 2)])
def test_lammps_s_averages(project, fix, column, place):
    campaign = start(project, "lammps")
    campaign.write_text(campaign.read_text().replace("replications = 12", "replications = 2")
                        + output("fix.txt", results=[column], table="last"))
    with open(project / "in.lj", "a") as script:
        script.write("compute slices all chunk/atom bin/1d x lower 0.25 units reduced\n"
                     f"fix average all {fix} file fix.txt\nrun 300\n")
    project.run()
    lines = project.mrip("show", "out", 1, "--file", "fix.txt").stdout.splitlines()
    rows = np.loadtxt(lines if "time" in fix else lines[-1:], ndmin=2)
    assert float(project.rows()[1][column]) == pytest.approx(rows[:, place].mean())


def test_lammps_s_warm_up_stays_out_of_the_mean(project):
    start(project, "lammps")
    project.run()
    log = project.mrip("show", "out", 0, "--file", "log.lammps").stdout
    last = log.rsplit("Loop time", 1)[0].rsplit("Step ", 1)[1].splitlines()
    rows = csv.DictReader([" ".join(line.split()) for line in ["Step " + last[0], *last[1:]]],
                          delimiter=" ")
    assert float(project.rows()[0]["Temp"]) == pytest.approx(
        np.mean([float(row["Temp"]) for row in rows]))
    version = log.splitlines()[0].removeprefix("LAMMPS (").removesuffix(")")
    assert version in (project / "out/merged/provenance.json").read_text()
