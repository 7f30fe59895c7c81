"""What each released version of a format stored must open whole. See tests/data/formats/."""
import json
import shutil
import sqlite3

import pytest

from models import call, results
from support import SOURCE

VERSIONS = sorted(path for path in (SOURCE / "tests/data/formats").iterdir()
                  if (path / "statuses").is_dir())


@pytest.fixture(params=VERSIONS, ids=lambda path: path.name)
def old(project, request):
    shutil.copytree(request.param, project.folder, dirs_exist_ok=True)
    project.env["MRIP_DB"] = "store.db"
    return project


def stored(old, name):
    return json.loads((old / "answers" / name).read_text())


def test_a_database_keeps_its_sets_verdicts_and_ledger(old):
    assert json.loads(call(old, "mrip statuses list --json").stdout) == stored(old, "list.json")
    call(old, "mrip statuses verify")
    found = json.loads(call(old, "mrip statuses export --set mrg --index 1 --format json").stdout)
    assert found == json.loads((old / "statuses/mrg.json").read_text()) and found["verdicts"]
    call(old, "mrip statuses generate --set mrg --count 9")
    old.campaign(rest="streams.generator = 'mrg32k3a'")
    old.run()
    assert old.summary()["streams"]["statuses"] == [{"first": 8, "count": 12}]


def test_statuses_give_the_same_numbers(old):
    for name, numbers in stored(old, "numbers.json").items():
        assert call(old, f"mrip stream --status statuses/{name}").stdout.split() == numbers
        call(old, f"mrip statuses import --set {name} statuses/{name}")


def test_a_catalogue_can_be_pulled(old):
    call(old, f"mrip statuses pull file://{old / 'catalogue'} --set mrg --db new.db")
    assert "3 statuses ok" in call(old, "mrip statuses verify --db new.db").stdout


def test_a_finished_bundle_merges_replays_and_grows(old):
    assert old.progress("bundle")["done"] == 8
    call(old, "mrip merge bundle")
    assert old.summary_as_released("bundle")["points"] == stored(old, "summary.json")["points"]
    assert "identical" in call(old, "mrip replay bundle 3 --point 1").stderr
    campaign = old / "campaign.toml"
    campaign.write_text(campaign.read_text().replace("replications = 4", "replications = 6"))
    old.run(out="bundle")
    assert old.summary_bytes("bundle") == old.expected_bytes()


def test_an_upload_can_be_fetched(old):
    call(old, f"mrip fetch out --from file://{old / 'upload'}")
    call(old, "mrip merge out")
    assert old.summary_as_released()["points"] == stored(old, "summary.json")["points"]


def test_a_tally_merges_and_a_checkpoint_goes_on(old):
    old.campaign("true", 1, "files = ['tally.json']\n"
                 "outputs = [{file = 'tally.json', merge = 'tally'}]")
    old.run()
    command = "mrip-diffusion --a 1 --b 2 --samples"
    assert old.results() == stored(old, "tally.json")["results"] == results(old, f"{command} 1000")
    assert results(old, f"{command} 2000 --checkpoint checkpoint.json") == \
        results(old, f"{command} 2000")


def test_a_foam_gives_the_same_trials(old):
    found = results(old, "mrip-foam --load camel.foam --samples 1000")
    assert found == stored(old, "foam.json")["results"]


def test_newer_versions_are_refused(old):
    with sqlite3.connect(old / "store.db") as database:
        database.execute("PRAGMA user_version = 99")
    for name in "checkpoint.json", "bundle/plan.json", "statuses/mrg.json":
        (old / name).write_text(json.dumps({**json.loads((old / name).read_text()), "version": 99}))
    for command in ("mrip statuses list", "mrip merge bundle", "slab --checkpoint checkpoint.json",
                    "mrip stream --status statuses/mrg.json"):
        assert "use a newer mrip" in call(old, command, code=2).stderr


def test_checkpoints_of_version_2_go_on(project):
    shutil.copytree(SOURCE / "tests/data/formats/2", project.folder, dirs_exist_ok=True)
    for command, file in [("mrip-diffusion --samples 200 --hdf5 a.h5", "checkpoint.json"),
                          ("euler --eps 0.2", "levels.json")]:
        assert results(project, f"{command} --checkpoint {file}") == results(project, command)


def test_a_bundle_that_has_grown_merges_as_it_did(project):
    shutil.copytree(SOURCE / "tests/data/formats/2", project.folder, dirs_exist_ok=True)
    project.mrip("merge", "grown")
    assert project.summary_as_released("grown") == stored(project, "grown.json")
    assert all(float(row["x"]) == int(row["seed"]) for row in project.rows("grown"))


def test_a_bundle_with_seeds_merges_and_grows(project):
    shutil.copytree(SOURCE / "tests/data/formats/2", project.folder, dirs_exist_ok=True)
    project.env["MRIP_DB"] = "store.db"
    project.mrip("merge", "bundle")
    before = project.rows("bundle")
    campaign = project / "campaign.toml"
    campaign.write_text(campaign.read_text().replace("replications = 4", "replications = 6"))
    project.run(out="bundle")
    project.run(out="fresh")
    assert project.rows("bundle")[:4] == before and project.rows("bundle") == project.rows("fresh")
    assert all(float(row["x"]) == int(row["seed"]) for row in before)
