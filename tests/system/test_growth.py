"""A study gains points and replications, and bundles are pooled."""
import csv
import json
import shutil

import numpy
import pytest

from support import DRAW, SOURCE, output, wait_until


def sweep(project, values, replications=3, rest="", name="test"):
    project.campaign(f"echo {{mu}} {{replication}} >>{project / 'log'}; {DRAW}", replications,
                     f"parameters.mu = {values}\n{rest}", name)


def draws(project, out="out"):
    return {(row["mu"], int(row["replication"])): row["x"] for row in project.rows(out)}


@pytest.mark.parametrize("backend", ["local", "ssh", "dirac"])
@pytest.mark.parametrize("common", ["false", "true"])
def test_points_come_and_go_and_nothing_runs_twice(project, backend, common):
    known = {}
    for values, count in ([1, 2], 3), ([1, 1.5, 2], 3), ([3, 1], 5), ([1, 1.5, 2, 3], 6):
        sweep(project, values, count,
              f"streams.common = {common}\njobs.witness = false\n" + project.use(backend))
        project.run("--on", backend)
        found = draws(project)
        assert set(found) == {(str(mu), r) for mu in values for r in range(count)}
        assert all(known.setdefault(key, x) == x for key, x in found.items())
        if values == [3, 1]:
            assert project.summary()["point_numbers"] == [0, 3]
            assert "identical" in project.mrip("replay", "out", 2, "--point", 1).stderr
    assert len(set(known.values())) == (6 if common == "true" else 24)
    assert len(project.lines("log")) == 24 + 1  # the replay
    assert [point["parameters"]["mu"] for point in project.summary()["points"]] == [1, 2, 1.5, 3]


def seeded_sweep(project, values, replications):
    project.campaign("echo x {seed}", replications,
                     f"seeds = {{min = 1, max = 2e9}}\nparameters.mu = {values}")
    return project.emit("local").stdout


def test_a_dropped_point_costs_nothing_however_many_replications_there_are(project):
    seeded_sweep(project, [1, 2, 3], 30_000_000)
    assert "60000000 replications in 1000 jobs" in seeded_sweep(project, [1, 3], 30_000_000)
    (note,) = (project / "out/batches").glob("*.json")
    assert json.loads(note.read_text())["serials"] == "0:90000000"
    assert project.progress()["unsubmitted"] == 60_000_000


def test_a_huge_note_of_an_earlier_release_opens_and_is_shortened(project):
    for values in [1, 2, 3], [1, 3]:
        seeded_sweep(project, values, 5000)
    (note,) = (project / "out/batches").glob("*.json")
    old = json.loads(note.read_text())
    del old["unlisted"]
    old["serials"] = ",".join(str(serial) for serial in range(15_000) if serial % 3 != 1)
    note.write_text(json.dumps(old) + " " * 82_000_000)
    assert project.progress()["unsubmitted"] == 10_000
    assert json.loads(note.read_text())["serials"] == "0:15000"


def test_a_point_that_is_listed_again_is_unsubmitted_and_not_lost(project):
    for values in [1, 2, 3], [1, 3]:
        seeded_sweep(project, values, 4)
    project.run()
    seeded_sweep(project, [1, 2, 3], 4)
    progress = project.progress()
    assert (progress["done"], progress["unsubmitted"], progress["lost"]) == (8, 4, 0)


def test_a_new_point_may_bring_its_own_file_and_seeds(project):
    for files in ["a.txt"], ["a.txt", "b.txt"], ["b.txt"]:
        (project / files[-1]).write_text(f"y {len(files[-1])}")
        project.campaign("echo x {seed}; cat {input}", 3, f"""files = {files}
            seeds = {{min = 1, max = 6}}
            parameters.input = {files}""")
        project.run()
        assert len({row["seed"] for row in project.rows()}) == 3 * len(files)


def test_copies_that_gained_different_points_do_not_mix(project):
    sweep(project, [1])
    project.run()
    shutil.copytree(project / "out", project / "copy")
    sweep(project, [1, 2])
    project.run(out="copy")
    sweep(project, [1, 3])
    project.emit("local")
    shutil.copytree(project / "copy/records", project / "out/records", dirs_exist_ok=True)
    assert "foreign records" in project.mrip("merge", "out", code=1).stderr


def test_a_bundle_of_the_first_release_gains_a_point(project):
    shutil.copytree(SOURCE / "tests/data/formats/1", project.folder, dirs_exist_ok=True)
    project.env["MRIP_DB"] = "store.db"
    campaign = project / "campaign.toml"
    campaign.write_text(campaign.read_text().replace("[100, ", "[7, 100, "))
    project.run(out="bundle")
    old = json.loads((project / "answers/summary.json").read_text())["points"]
    assert project.summary("bundle")["points"][:2] == [{**point, "failed": 0} for point in old]
    assert len(project.rows("bundle")) == 12


def test_a_pilot_does_not_freeze_the_job_size(project):
    for count, size, jobs in (100, "", 100), (2_000_000, "", 1000), (2_000_000, 4000, 500):
        project.campaign("echo {seed}", count,
                         "seeds = {min = 1, max = 1e9}\n" + (f"jobs.size = {size}" if size else ""))
        assert f" in {jobs} jobs" in project.emit("local").stdout


def test_jobs_are_fitted_to_the_walltime_once_durations_are_known(project):
    project.campaign(f"sleep 0.2; {DRAW}", 2, "streams.generator = 'mrg32k3a'")
    project.run()
    project.campaign(f"sleep 0.2; {DRAW}", 100_000,
                     "streams.generator = 'mrg32k3a'\njobs.walltime = '10s'")
    project.emit("local")
    assert json.loads((project / "out/plan.json").read_text())["jobs"]["size"] <= 25


def test_jobs_that_are_out_keep_their_meaning_when_the_rest_is_cut_afresh(project):
    script = f"until [ -e {project / 'open'} ]; do sleep 0.05; done; echo >>{project / 'log'}; "
    project.campaign(script + DRAW, 5, "jobs = {size = 2, witness = false}\n" + project.use("pbs"))
    project.emit("pbs")
    project.mrip("submit", "out")
    project.campaign(script + DRAW, 30, "jobs = {size = 7, witness = false}\n" + project.use("pbs"))
    command = project.start_run()
    wait_until(lambda: len(project.calls("qsub")) == 2)
    (project / "open").touch()
    assert command.wait() == 0 and len(project.lines("log")) == 30
    assert project.summary_bytes() == project.expected_bytes()


def test_two_halves_are_pooled_by_the_values_of_their_points(project):
    for out, values, count in ("alice", [1, 2], 3), ("bob", [2, 5], 4):
        sweep(project, values, count, output("stdout") + output("stdout", "keep"), out)
        project.run(out=out)
    project.mrip("merge", "alice", "bob", "--out", "both")
    halves = [float(row["x"]) for out in ("alice", "bob") for row in project.rows(out)
              if row["mu"] == "2"]
    assert [point["replications"] for point in project.summary("both")["points"]] == [3, 7, 4]
    assert project.results("both", 1)["x"]["variance"] == pytest.approx(numpy.var(halves, ddof=1))
    assert project.summary("both")["streams"]["disjoint"] == "by-construction"
    kept = sorted((project / "both/merged/point-1").glob("*/stdout"))
    assert [float(path.read_text().split()[1]) for path in kept] == halves
    assert len(list(csv.DictReader(project.lines("both/merged/differences.csv")))) == 3
    assert "is a bundle" in project.mrip("merge", "alice", "bob", "--out", "bob", code=2).stderr

    project.record_files("bob")[0].unlink()
    assert "missing" in project.mrip("merge", "alice", "bob", "--out", "both", code=1).stderr


@pytest.mark.parametrize("script, first, second, words", [
    (DRAW, "", "", "both have the status"),
    ("echo x {seed}", "seeds = {min = 1, max = 999}", "seeds = {min = 1, max = 999}", "the seed"),
    (DRAW, "streams = {spacing = 1000, first = 1}", "streams = {spacing = 333, first = 1}",
     "stretches of one sequence overlap"),
    (DRAW, "streams.seed = 1", "streams.seed = 2\nenvironment.A = '1'", "the environment"),
])
def test_pooling_refuses_shared_numbers_and_other_experiments(project, script, first, second,
                                                              words):
    for out, rest in ("a", first), ("b", second):
        project.campaign(script, 3, rest, out)
        project.run("--db", f"{out}.db", out=out)
    assert words in project.mrip("merge", "a", "b", "--out", "both", code=2).stderr
    assert not (project / "both").exists()


def test_a_pool_of_two_sequences_claims_less(project):
    for seed in 1, 2:
        project.campaign(rest=f"streams.seed = {seed}")
        project.run(out=f"s{seed}")
    project.mrip("merge", "s1", "s2", "--out", "both")
    assert project.summary("both")["streams"]["disjoint"] == "distinct-seeds"
