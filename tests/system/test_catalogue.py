"""publish and pull, against a real nginx."""
import json

import pytest
import xxhash

NAME = "main set/é"


class Catalogue:
    def __init__(self, project):
        self.server = project.servers("http")
        self.root = self.server.folder / "www" / project.folder.parent.name
        self.url = f"{self.server.env['TEST_HTTP_URL']}/{self.root.name}"
        theirs = "--set", NAME, "--db", "theirs.db"
        project.mrip("statuses", "generate", *theirs, "--count", "400", "--spacing", "15e9")
        project.mrip("statuses", "test", *theirs, "--range", "250:253")
        project.mrip("statuses", "publish", *theirs, "--out", self.root)
        (self.index_file,) = self.root.glob("*/index.json")
        self.index = json.loads(self.index_file.read_text())

    def chunk(self, number):
        return self.index_file.with_name(self.index["chunks"][number]["checksum"] + ".json")

    def requests(self, path):
        log = (self.server.folder / "nginx/access.log").read_text()
        return log.count(str(path.relative_to(self.root.parent)))


@pytest.fixture
def catalogue(project):
    return Catalogue(project)


def pull(project, catalogue, *arguments, **options):
    return project.mrip("statuses", "pull", catalogue.url, "--set", NAME, *arguments, **options)


def test_a_pulled_set_verifies_and_is_the_same_with_its_verdicts(project, catalogue):
    assert "20 new" in pull(project, catalogue, "--range", "240:260").stdout
    assert catalogue.requests(catalogue.chunk(0)) == 0
    assert "380 new" in pull(project, catalogue).stdout
    assert "400 statuses ok" in project.mrip("statuses", "verify").stdout
    export = "statuses", "export", "--set", NAME, "--index", "251"
    assert "<verdict" in project.mrip(*export).stdout
    assert project.mrip(*export).stdout == project.mrip(*export, "--db", "theirs.db").stdout
    assert "lacks 400" in pull(project, catalogue, "--range", "0:401", code=2).stderr
    assert sorted(path.name for path in project.folder.iterdir()) == ["statuses.db", "theirs.db"]


@pytest.mark.parametrize("damage, words", [
    (lambda path: path.unlink(), "404"),
    (lambda path: path.write_bytes(path.read_bytes()[:1000]), "cut short"),
    (lambda path: path.write_bytes(path.read_bytes().replace(b"1", b"2", 1)), "checksum")])
def test_a_failed_pull_leaves_the_database_and_resumes(project, catalogue, damage, words):
    project.mrip("statuses", "generate", "--set", "own", "--count", "2")
    before, sound = (project / "statuses.db").read_bytes(), catalogue.chunk(2).read_bytes()
    damage(catalogue.chunk(2))
    assert words in pull(project, catalogue, code=1).stderr
    assert (project / "statuses.db").read_bytes() == before
    catalogue.chunk(2).write_bytes(sound)
    pull(project, catalogue)
    assert catalogue.requests(catalogue.chunk(1)) == 1


def test_an_altered_index_is_refused_even_with_a_right_checksum(project, catalogue):
    index = catalogue.index
    index["series"]["spacing"] += 1
    catalogue.index_file.write_text(json.dumps(index))
    assert "fails its checksum" in pull(project, catalogue, code=1).stderr
    del index["checksum"]
    text = json.dumps(index, separators=(",", ":"), ensure_ascii=False)
    index["checksum"] = xxhash.xxh3_64_hexdigest(text.encode())
    catalogue.index_file.write_text(json.dumps(index))
    assert "that has another state" in pull(project, catalogue, code=2).stderr
    assert "no sets" in project.mrip("statuses", "list").stdout
    catalogue.index_file.unlink()
    assert "has no set" in pull(project, catalogue, code=1).stderr


def test_a_campaign_gets_just_what_it_lacks(project, catalogue):
    for name in "first", "second":
        project.campaign(name=name, replications=60,
                         rest=f"[streams]\nset = '{NAME}'\ncatalogue = '{catalogue.url}'")
        project.run(out=name)
    assert project.summary("second")["streams"]["statuses"] == [{"first": 60, "count": 60}]
    assert catalogue.requests(catalogue.chunk(2)) == 0
    assert catalogue.url not in (project / "second/plan.json").read_text()
    catalogue.index_file.unlink()
    project.run(out="again")
    assert project.summary_bytes("again") == project.summary_bytes("second")
