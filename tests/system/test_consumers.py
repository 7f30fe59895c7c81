"""R, numpy and Python load our statuses, and the examples draw what `mrip stream` predicts."""
import csv
import json
import random
import re
import shutil

import numpy
import pytest

from support import BIN, SOURCE

CHOSEN = "--set", "s", "--index", "0"
AWKWARD = [0x80000000, 0xFFFF0000, 0, 0x7FFFFFFF, 0x80000000, 0x80000001]


def stream(project, *arguments, count=1000, form="double"):
    text = project.mrip("stream", *arguments, "--count", count, "--as", form).stdout
    return list(map(float if form == "double" else int, text.split()))


def awkward_status(project, generator, form):
    """Imports a state with awkward words as the set "s", and exports it in `form`."""
    words = {"mt19937": AWKWARD * 104 + [624], "mrg32k3a": [0x80000000, 1, 0] * 2,
             # A counter of 2^64, so that numpy's own is found by borrowing.
             "philox4x64": AWKWARD[:4] + [0, 0, 1, 0, 0, 0, 0, 0] + [0],
             **dict.fromkeys(["pcg64", "pcg64dxsm"], AWKWARD[:4] + [1] + AWKWARD[:3])}[generator]
    (project / "words").write_text(" ".join(map(str, words)))
    project.mrip("statuses", "import", "--set", "s", "--format", "cpp", "--generator", generator,
                 "words")
    project.mrip("statuses", "export", *CHOSEN, "--format", form, "--out", "in")
    return project / "in"


@pytest.mark.parametrize("generator", ["mt19937", "mrg32k3a"])
def test_r_loads_and_saves(project, generator):
    assert "NA" in awkward_status(project, generator, "r").read_text()
    printed = project.call("Rscript", "-e", """.Random.seed <- scan("in", integer(), quiet = TRUE)
        cat(sprintf("%.17g", runif(1000))); write(.Random.seed, "out")""").stdout
    theirs = list(map(float, printed.split()))
    if generator == "mt19937":
        # R takes one word for a number, and moves a zero up a little.
        words = stream(project, *CHOSEN, form="u32")
        assert [int(u * 2**32) for u in theirs] == words
    else:
        assert theirs == stream(project, *CHOSEN)
    assert (stream(project, "--status", "out", form="u32", count=700)
            == stream(project, *CHOSEN, form="u32", count=1700)[1000:])


@pytest.mark.parametrize("generator, kind", [
    ("mt19937", "MT19937"), ("philox4x64", "Philox"), ("pcg64", "PCG64"),
    ("pcg64dxsm", "PCG64DXSM")])
def test_numpy_loads_and_saves(project, generator, kind):
    bits = getattr(numpy.random, kind)()
    bits.state = json.loads(awkward_status(project, generator, "numpy").read_text())
    expected = stream(project, *CHOSEN, count=1100)
    assert list(numpy.random.Generator(bits).random(1000)) == expected[:1000]
    for drawn in range(1000, 1005):
        (project / "out").write_text(json.dumps(bits.state, default=numpy.ndarray.tolist))
        assert stream(project, "--status", "out", count=9) == expected[drawn:drawn + 9]
        project.mrip("statuses", "import", "--set", drawn, "out")
        bits.state = json.loads(project.mrip("statuses", "export", "--set", drawn, "--index", "0",
                                             "--format", "numpy").stdout)
        assert numpy.random.Generator(bits).random() == expected[drawn]


@pytest.mark.parametrize("kind", ["PCG64", "PCG64DXSM"])
@pytest.mark.parametrize("seed", [0, 12345, 2**64 - 1])
def test_pcg_is_seeded_and_jumps_as_in_numpy(project, kind, seed):
    project.mrip("statuses", "generate", "--set", "s", "--count", "4", "--seed", seed,
                 "--generator", kind)
    (listed,) = json.loads(project.mrip("statuses", "list", "--json").stdout)["sets"]
    bits = getattr(numpy.random, kind)(seed).advance(3 * int(listed["spacing"]))
    assert (stream(project, "--set", "s", "--index", "3", form="u32", count=100)
            == list(bits.random_raw(50).view("<u4")))


def test_the_audit_counts_numpys_draws(project):
    project.campaign(command=["python3", "-c", "import json, numpy; b = numpy.random.PCG64(); "
                              "b.state = json.load(open('{status}')); b.advance(10**9); "
                              "print(json.dumps(b.state))"], replications=1,
                     rest="simulator = 'numpy'\noutputs = [{merge = 'audit'}]")
    project.run()
    assert project.results()["draws"]["mean"] == 10**9


def test_python_loads_and_saves(project):
    version, words, spare = json.loads(awkward_status(project, "mt19937", "python").read_text())
    generator = random.Random()
    generator.setstate((version, tuple(words), spare))
    expected = stream(project, *CHOSEN, count=1100)
    assert [generator.random() for _ in range(1000)] == expected[:1000]
    (project / "out").write_text(json.dumps(generator.getstate()))
    assert stream(project, "--status", "out", count=100) == expected[1000:]


def test_keys_are_numpys_keys(project):
    project.mrip("statuses", "generate", "--set", "s", "--count", "4", "--seed", "9",
                 "--generator", "philox4x64", "--technique", "parameterisation")
    bits = numpy.random.Philox(key=[9, 3], counter=2**256 - 1)
    assert (stream(project, "--set", "s", "--index", "3", form="u32", count=7)
            == list(bits.random_raw(4).view("<u4")[:7]))


@pytest.mark.parametrize("campaign, build, generate", [
    ("cpp/campaign.toml", "c++ -o walk walk.cpp", "--spacing 15e9"),
    ("python/campaign.toml", "true", ""),
    ("python/numpy.toml", "true", "--generator philox4x64"),
    ("numpy/campaign.toml", "true", "--generator pcg64"),
    ("r/campaign.toml", "true", "--generator mrg32k3a"),
    ("fortran/campaign.toml", "gfortran -o walk walk.f90", "--generator mrg32k3a"),
])
def test_each_example_draws_what_stream_predicts(project, campaign, build, generate):
    example = SOURCE / "examples" / campaign
    shutil.copytree(example.parent, project.folder, dirs_exist_ok=True)
    project.call(*build.split())
    (project / "campaign.toml").write_text(
        re.sub("replications = .*", "replications = 3", example.read_text()))
    project.run("--db", "ledger.db")
    project.mrip("statuses", "generate", "--set", "s", "--count", "3", *generate.split())
    rows = list(csv.DictReader(project.lines("out/merged/replications.csv")))
    assert len(rows) == 3
    for row in rows:
        chosen = "--set", "s", "--index", row["replication"]
        uniforms = (numpy.array(stream(project, *chosen, form="u32")) / 2**32
                    if "cpp" in campaign else numpy.array(stream(project, *chosen)))
        assert float(row["position"]) == pytest.approx((uniforms - 0.5).sum(), abs=1e-12)
        assert row.get("draws", "1000") == "1000"


CLHEP_SIMULATOR = """
#include <CLHEP/Random/MTwistEngine.h>
#include <cstdio>
#include <cstdlib>
int main(int, char** words) {
  CLHEP::MTwistEngine engine;
  engine.restoreStatus(words[1]);
  std::printf("first %u\\n", static_cast<unsigned>(engine));
  for (long i = 1; i < 4998 + std::atol(words[2]); ++i) engine.flat();
  engine.saveStatus("final.conf");
}"""


def test_a_clhep_simulator_that_overruns_its_spacing_is_caught(project):
    (project / "sim.cpp").write_text(CLHEP_SIMULATOR)
    project.call("c++", "-o", "sim", "sim.cpp", "-lCLHEP")
    project.mrip("statuses", "generate", "--set", "s", "--count", "4", "--spacing", "5000")
    rest = """streams = {set = "s", format = "clhep"}
              outputs = [{}, {file = "final.conf", merge = "audit"}]"""
    project.campaign(command=["./sim", "{status}", "{replication}"], replications=4, rest=rest)
    assert "4998 draws; a spacing of 1e7" in project.mrip("check", "campaign.toml").stdout
    errors = project.run(code=1).stderr
    assert "replication 3: the overlap audit failed: it took 5001 draws" in errors
    project.mrip("merge", "out", "--partial")
    for row in csv.DictReader(project.lines("out/merged/replications.csv")):
        first = stream(project, "--set", "s", "--index", row["replication"], form="u32", count=1)
        assert [int(row["first"]), int(row["draws"])] == first + [4998 + int(row["replication"])]

    project.campaign(command=["./sim", "wrong name", "0"], replications=4, rest=rest)
    assert "never loaded its status" in project.mrip("check", "campaign.toml", code=1).stderr


def test_the_gate_macro_names_a_file_that_clhep_loads(project):
    shutil.copytree(SOURCE / "examples/gate", project.folder, dirs_exist_ok=True)
    (project / "setup.mac").touch()
    # In GATE's place, the photon example loads the file that the macro names.
    gate = project.spool / "Gate"
    gate.write_text(f"""#!/bin/sh
        exec {BIN}/photon $(sed -n 's|^/gate/random/resetEngineFrom ||p' "$1") 0.2 100 dose-Dose""")
    gate.chmod(0o755)
    checked = project.mrip("check", "campaign.toml", PATH=f"{project.spool}:{project.env['PATH']}")
    assert "another status gives other outputs\n  'value' in dose-Dose.mhd" in checked.stdout
