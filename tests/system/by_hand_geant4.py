"""The Geant4 profile and its starter on a real Geant4. CI does not run this file; GEANT4_PREFIX
names the installation, as docs/simulators.md shows."""
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from support import SOURCE

ENGINES = ["Ranecu", "MTwist", "James", "Ranlux", "Ranlux64", "Ranluxpp", "DualRand"]


@pytest.fixture(scope="session")
def prefix():
    assert "GEANT4_PREFIX" in os.environ, "set GEANT4_PREFIX to the folder with bin/geant4-config"
    return Path(os.environ["GEANT4_PREFIX"]).resolve()


@pytest.fixture(scope="session")
def app(prefix, tmp_path_factory):
    program = tmp_path_factory.mktemp("geant4") / "app"
    libraries = subprocess.check_output([prefix / "bin/geant4-config", "--libs"], text=True).split()
    folders = [f"-Wl,-rpath,{word[2:]}" for word in libraries if word.startswith("-L")]
    subprocess.run(["c++", "-std=c++17", "-pthread", f"-I{prefix}/include/Geant4",
                    f"-I{prefix}/include", SOURCE / "tests/system/geant4/app.cpp", "-o", program,
                    "-Wl,--as-needed", *folders, *libraries], check=True)
    return program


@pytest.fixture
def study(project, prefix, app):
    """The starter, with the application beside it."""
    project.mrip("init", ".", "--simulator", "geant4")
    shutil.copy(app, project / "app")
    replace(project / "campaign.toml", "events = 100000", "events = 2")
    (nuclides,) = prefix.glob("share/Geant4*/data/*ENSDFSTATE*")
    project.env["G4ENSDFSTATEDATA"] = str(nuclides)
    if "MRIP_PROFILES" in os.environ:
        project.env["MRIP_PROFILES"] = os.environ["MRIP_PROFILES"]
    return project


def replace(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def first_draws(study, out="out"):
    return [float(row["first"]) for row in study.rows(out)]


@pytest.mark.parametrize("settings, claim", [
    pytest.param({}, "by-construction", id="MixMax"),
    pytest.param({"APP_THREADS": "1"}, "distinct-seeds", id="threads"),
    *(pytest.param({"APP_ENGINE": name}, "distinct-seeds", id=name) for name in ENGINES)])
def test_the_claim_and_the_first_draws(study, settings, claim):
    study.run(**settings)
    assert study.summary()["streams"]["disjoint"] == claim and not study.warnings()
    draws = first_draws(study)
    print(f"{settings}: the first draws average {sum(draws) / 100:.4f}")
    # The mean of 100 uniform numbers has a standard deviation of 0.029.
    assert len(set(draws)) == 100 and sum(draws) / 100 == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize("engine", ["MixMax", *ENGINES])
def test_showing_the_engine_changes_no_number(study, engine):
    replace(study / "campaign.toml", "replications = 100", "replications = 3")
    study.run(APP_ENGINE=engine)
    replace(study / "run.mac", "/random/resetEngineFrom ./engine.rndm\n", "")
    study.run(out="plain", APP_ENGINE=engine)
    assert first_draws(study) == first_draws(study, "plain")
    assert study.summary("plain")["streams"]["disjoint"] == "distinct-seeds"


def test_consecutive_seeds_spoil_ranecu_and_are_warned_of(study):
    replace(study / "campaign.toml", "[parameters]", "[seeds]\norder = 'consecutive'\n[parameters]")
    study.run(APP_ENGINE="Ranecu")
    print(f"consecutive: the first draws average {sum(first_draws(study)) / 100:.5f}")
    assert min(first_draws(study)) > 0.999 and "RanecuEngine" in study.warnings()


def test_ranshi_is_refused(study):
    assert "which [success] forbids" in study.run(APP_ENGINE="Ranshi", code=1).stderr


def test_check_passes_the_starter_but_not_its_lines_exchanged(study):
    study.mrip("check", "campaign.toml")
    load, seed = "/random/resetEngineFrom ./engine.rndm\n", "/random/setSeeds {seed} {seed2}\n"
    replace(study / "run.mac", load + seed, seed + load)
    assert "ignores its seed" in study.mrip("check", "campaign.toml", code=1).stderr


@pytest.mark.parametrize("old, new", [
    ("{seed} {seed2}", "{seed}"),
    ("/run/beamOn", "/run/beamon"),
    ("/run/initialize", "/control/execute missing.mac")])
def test_a_mistake_in_the_macro_fails_the_replication(study, old, new):
    replace(study / "run.mac", old, new)
    assert "which [success] forbids" in study.run(code=1).stderr
