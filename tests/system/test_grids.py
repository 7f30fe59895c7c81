"""DIRAC and gLite, against doubles."""
import random

import pytest

from support import DRAW, SANITIZED, wait_until

STORAGE = {"dirac": "storage = '/vo/user/a/alice'\nstorage_element = 'TEST-SE'",
           "glite": "storage = 'gsiftp://se.test/vo/a'"}
REAL_SIZES = pytest.mark.skipif(bool(SANITIZED), reason="such a worker alone fills a sandbox")


@REAL_SIZES
@pytest.mark.parametrize("grid", ["dirac", "glite"])
def test_each_submission_fits_and_carries_only_its_own_statuses(project, grid):
    project.campaign(replications=9000, rest="[jobs]\nsize = 200")
    project.emit(grid)
    sizes = [path.stat().st_size for path in (project / "out").glob("batch-*.parcel")]
    assert len(sizes) >= 3 and 9000 * 2496 < sum(sizes) < 9000 * 2520
    assert max(sizes) + (project / "out/mrip-worker").stat().st_size < 10 << 20


@REAL_SIZES
@pytest.mark.parametrize("grid", ["dirac", "glite"])
def test_large_inputs_and_outputs_go_through_storage(project, grid):
    (project / "big").write_bytes(random.Random(1).randbytes(11 << 20))
    rest = "files = ['big']\n[[outputs]]\n[[outputs]]\nfile = 'copy'\nmerge = 'keep'\n"
    project.campaign(f"cp big copy; {DRAW}", 3, rest)
    assert "storage element" in project.run("--on", grid, code=2).stderr
    project.campaign(f"cp big copy; {DRAW}", 3,
                     rest + project.use(grid) + "max_parametric = 2\n" + STORAGE[grid])
    project.run("--on", grid)
    copy = project / "out/merged/replication-2/copy"
    assert copy.read_bytes() == (project / "big").read_bytes()
    assert len(list(project.spool.glob("storage/**/*.records"))) == (0 if grid == "dirac" else 3)


@REAL_SIZES
def test_a_stored_parcel_does_not_outlive_its_batch(project):
    (project / "big").write_bytes(random.Random(1).randbytes(11 << 20))
    rest = "files = ['big']\n" + project.use("dirac") + STORAGE["dirac"]
    project.campaign(replications=21, rest=rest + "\nmax_parametric = 30")
    project.run("--on", "dirac", code=1)  # refused after its parcels were stored
    project.campaign(replications=21, rest=rest)
    project.run()
    assert len(project.calls("dirac-wms-job-submit")) == 3


def test_dirac_gets_resources_in_its_own_units(project):
    project.campaign(rest="[jobs]\nwalltime = '1h'\nmemory = '1500MB'\n" + project.use("dirac")
                     + "max_ram_unit = 'GB'")
    project.emit("dirac")
    jdl = (project / "out/batch-0.jdl").read_text()
    assert "CPUTime = 36000;" in jdl and "MaxRAM = 2;" in jdl
    project.campaign(rest=project.use("dirac") + "max_ram_unit = 'kB'")
    assert "max_ram_unit" in project.emit("dirac", code=2).stderr


@pytest.mark.parametrize("ram_in_mb, unit, memory, granted", [
    ("", "GB", "1500MB", 2000), ("", "GB", "500MB", 1000), ("", "", "1500MB", 1000),
    ("yes", "MB", "1500MB", 1500), ("yes", "", "1500MB", 1500)])
def test_dirac_s_unit_of_memory_is_not_guessed(project, ram_in_mb, unit, memory, granted):
    (project.spool / "ram_in_mb").write_text(ram_in_mb)
    project.campaign("echo mb $GRANTED_MB", 2, f"jobs.memory = '{memory}'\n" + project.use("dirac")
                     + "max_parametric = 1\n" + f"max_ram_unit = '{unit}'" * bool(unit))
    said = project.run("--on", "dirac").stderr
    assert project.means()["mb"] == granted
    assert said.count("set max_ram_unit") == (0 if unit else 1)


@pytest.mark.parametrize("word", ["Done", "Completed"])
def test_a_failing_download_runs_nothing_again(project, word):
    (project.spool / "done").write_text(word)
    (project.spool / "no_downloads").write_text("yes")
    project.campaign(replications=2, rest=project.use("dirac"))
    command = project.start_run("--on", "dirac")
    wait_until(lambda: len(project.calls("dirac-wms-job-get-output")) > 2)
    (project.spool / "no_downloads").unlink()
    assert command.wait() == 0 and len(project.calls("dirac-wms-job-submit")) == 1


def test_diracs_errors_on_stdout_are_passed_on(project):
    project.campaign(replications=30, rest=project.use("dirac") + "max_parametric = 30")
    assert "exceeds the limit of 20" in project.run("--on", "dirac", code=1).stderr


def test_an_expired_proxy_loses_nothing(project):
    project.campaign(rest=project.use("dirac") +
                     "sites = ['LCG.A.org']\ntags = ['big']\n[jobs]\nwalltime = 5")
    project.emit("dirac")
    project.mrip("submit", "out")
    (project.spool / "down").write_text("yes")
    assert "No proxy found" in project.mrip("fetch", "out", code=1).stderr
    assert "nothing to submit" in project.mrip("retry", "out").stdout
    (project.spool / "down").unlink()
    assert project.wait_for_jobs()["complete"]
