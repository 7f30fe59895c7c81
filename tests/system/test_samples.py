"""Public files that the simulators themselves wrote, from the folder in MRIP_SAMPLES."""
import json
import os
from pathlib import Path

import h5py
import numpy as np
import pytest

from support import output


@pytest.fixture
def samples():
    return Path(os.environ["MRIP_SAMPLES"])


@pytest.fixture
def pool(project, samples):
    """Pools copies of a sample, and gives the merged file."""
    def copies(name, count=4, merge="pool", **keys):
        path = samples / name
        files = {file.name: file.read_bytes() for file in path.parent.glob(path.stem + "*")}
        project.replay([files] * count, output(path.name, merge, **keys))
        return project / "out/merged" / path.name
    return copies


def results(project, path):
    return json.loads(project.mrip("inspect", path, "--json").stdout)["results"]


def test_one_gate_run_pools_into_gate_s_own_uncertainty(pool, samples):
    merged = pool("gate/dose-Dose.mhd", 1, events=100_000).parent
    for name in "dose-Dose.raw", "dose-Dose-Squared.raw", "dose-Dose-Uncertainty.raw":
        assert np.fromfile(merged / name, "f4") == pytest.approx(
            np.fromfile(samples / "gate" / name, "f4"), rel=1e-6, abs=0)


def test_four_gate_runs_halve_the_uncertainty(pool, samples):
    merged = pool("gate/dose-Dose.mhd", events=100_000).parent
    name = "dose-Dose-Uncertainty.raw"
    assert np.fromfile(merged / name, "f4") == pytest.approx(
        np.fromfile(samples / "gate" / name, "f4") / 2, rel=1e-4)


@pytest.mark.parametrize("name, separator, title_rows, factors", [
    ("topas/Dose.csv", ",", 0, [1, 1, 1, 4]), ("topas/SurfaceTracks.csv", ",", 0, [1, 1, 1, 4]),
    ("topas/no_bins.csv", ",", 0, 1), ("geant4/geant-h1.csv", ",", 7, 4),
    ("mcstas/L_mon.dat", None, 0, [1, 1, 0.5, 4]), ("gate/dose-profile-Edep.txt", None, 0, 4),
    ("fluka/demo_22_tab.lis", None, 0, [1, 1, 1, 0.5])])
def test_columns_scale_by_their_roles(pool, samples, name, separator, title_rows, factors):
    merged, own = (np.loadtxt(path, delimiter=separator, skiprows=title_rows)
                   for path in (pool(name), samples / name))
    assert merged == pytest.approx(own * factors, rel=1e-9, abs=0)


def test_topas_binary(pool, samples):
    merged, own = (np.fromfile(path).reshape(40, 9)
                   for path in (pool("topas/Dose.bin"), samples / "topas/Dose.bin"))
    histories = round(own[0, 0] / own[0, 1])
    shrink = 4 * (histories - 1) / (4 * histories - 1)
    assert merged == pytest.approx(own * [4, 1, 4, 4, 4, shrink, shrink**0.5, 1, 1], 1e-9, 0)


def test_egsnrc(pool, samples):
    name = "egsnrc/gold_standard.3ddose"
    merged, own = (np.array(path.read_text().split(), float)
                   for path in (pool(name), samples / name))
    own[-32:] /= 2
    assert merged == pytest.approx(own, rel=1e-9, abs=0)


def test_openmc(pool, samples):
    name = "openmc/statepoint.100.h5"
    with h5py.File(pool(name)) as merged, h5py.File(samples / name) as own:
        tally = next(key for key in own["tallies"] if key.startswith("tally "))
        for path in "n_realizations", f"tallies/{tally}/n_realizations", f"tallies/{tally}/results":
            assert merged[path][()] == pytest.approx(4 * own[path][()], rel=1e-12, abs=0)


def test_root_as_jsroot_reads_it(project, samples):
    found = results(project, samples / "root/uproot-histograms.root")
    assert [found[f"one[{i}]"] for i in range(12)] == [
        0, 68, 285, 755, 1580, 2296, 2286, 1570, 795, 289, 76, 0]


@pytest.mark.parametrize("name, column", [("temperature", "Temperature"), ("gyrate", "Rg")])
def test_xvg(project, samples, name, column):
    path = samples / f"gromacs/{name}.xvg"
    assert results(project, path)[column] == pytest.approx(
        np.loadtxt(path, comments=["#", "@"])[:, 1].mean())


@pytest.mark.parametrize("name, title", [
    ("mcnp/mctal", "MCNP"), ("yoda/Rivet.yoda", "YODA"), ("root/uproot-Zmumu.root", "hadd"),
    ("netlogo/spreadsheet.csv", "NetLogo"), ("gate/multislab.hdr", "Analyze"),
    ("mcstas/mccode.sim", "McStas")])
def test_the_rest_is_refused_by_name(project, samples, name, title):
    error = project.mrip("inspect", samples / name, code=2).stderr
    assert title in error and '"command"' in error
