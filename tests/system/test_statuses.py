import json
import struct
import xml.etree.ElementTree as ElementTree

import numpy
import pytest
import xxhash

from support import DRAW, wait_until


def generate(project, *arguments, **options):
    return project.mrip("statuses", "generate", *arguments, **options)


def stream(project, *arguments, **options):
    return project.mrip("stream", *arguments, **options).stdout


def sets(project):
    listing = json.loads(project.mrip("statuses", "list", "--json").stdout)
    return {entry["name"]: entry["count"] for entry in listing["sets"]}


def test_a_stream_is_numpys_after_as_many_draws(project):
    generate(project, "--set", "s", "--count", "4", "--spacing", "1_000", "--seed", "7")
    reference = numpy.random.RandomState(7)
    reference.random_sample(1500)
    doubles = stream(project, "--set", "s", "--index", "3", "--count", "700", "--as", "double")
    assert list(map(float, doubles.split())) == list(reference.random_sample(700))
    words = numpy.frombuffer(numpy.random.RandomState(7).bytes(4 * 1005), "<u4")[1000:]
    chosen = "--set", "s", "--index", "1", "--count", "5"
    assert list(map(int, stream(project, *chosen).split())) == list(words)
    assert stream(project, *chosen, "--as", "raw", text=False) == words.tobytes()


def test_the_default_spacing_is_numpys_jump(project):
    generate(project, "--set", "s", "--count", "2")
    generator = numpy.random.MT19937()
    generator.state = numpy.random.RandomState(5489).get_state(legacy=False)
    # numpy leaves the jumped words in a ring that starts at `pos`.
    state = generator.jumped().state
    ring = state["state"]
    state["state"] = {"key": numpy.roll(ring["key"], -ring["pos"]), "pos": 624}
    generator.state = state
    words = stream(project, "--set", "s", "--index", "1", "--count", "1000").split()
    assert list(map(int, words)) == list(generator.random_raw(1000))


def test_the_checksum_is_the_documented_one(project):
    generate(project, "--set", "s", "--generator", "mrg32k3a", "--count", "2")
    text = project.mrip("statuses", "export", "--set", "s", "--index", "1").stdout
    status = ElementTree.fromstring(text)
    words = list(map(int, status.findtext("state").split()))
    assert words == [3692455944, 1366884236, 2968912127, 335948734, 4161675175, 475798818]
    covered = b"mrg32k3a\0" + struct.pack("<6I", *words)
    assert status.findtext("checksum") == xxhash.xxh3_64_hexdigest(covered)


@pytest.mark.parametrize("form", ["xml", "json", "cpp", "clhep"])
def test_a_set_survives_export_and_import(project, form):
    name = "it's \"odd\"; DROP TABLE sets <é>"
    generate(project, "--set", name, "--count", "12", "--spacing", "15e9")
    project.mrip("statuses", "export", "--set", name, "--format", form, "--out", "files")
    files = sorted((project / "files").iterdir())
    project.mrip("statuses", "import", "--set", "copy", *files, MRIP_DB="other.db")
    project.mrip("statuses", "verify", "--db", "other.db")
    assert stream(project, "--status", files[1], "--count", "1") == "2282269745\n"
    assert (stream(project, "--set", "copy", "--index", "11", "--db", "other.db")
            == stream(project, "--set", name, "--index", "11"))


def test_commands_can_share_the_database(project):
    commands = [project.start("statuses", "generate", "--set", name, "--count", str(count))
                for name, count in [("a", 500), ("a", 900), ("b", 300), ("a", 700)]]
    assert [command.wait() for command in commands] == [0] * 4
    assert sets(project) == {"a": 900, "b": 300}
    project.mrip("statuses", "verify")


def test_a_kill_leaves_the_database_as_it_was(project):
    generate(project, "--set", "s", "--count", "10")
    command = project.start("statuses", "generate", "--set", "s", "--count", "200000")
    wait_until(lambda: (project / "statuses.db").stat().st_size > 5e6)
    command.kill()
    command.wait()
    assert sets(project) == {"s": 10}
    project.mrip("statuses", "verify")


@pytest.mark.parametrize("arguments, words", [
    ("--count 0", "--count"),
    ("--count 1e18", "out of range"),
    ("--count 2 --spacing 1.5", "not a whole number"),
    ("--count 2 --seed -1", "invalid seed"),
    ("--count 2 --generator mrg32k3a --seed 0,0,0,1,1,1", "cannot all be zero"),
    ("--count 2 --generator mrg32k3a --spacing 2^190", "beyond the period"),
    ("--count 2 --generator mt", "mt19937"),
    ("--count 2 --generator ranmar --seed 900000001", "invalid seed"),
    ("--count 2 --technique random-spacing --spacing 5", "only with sequence splitting"),
    ("--count 2 --cont 3", "--cont"),
])
def test_bad_usage_exits_2_and_writes_nothing(project, arguments, words):
    assert words in generate(project, "--set", "s", *arguments.split(), code=2).stderr
    assert sets(project) == {}
    assert not list(project.folder.iterdir())


def test_campaigns_started_at_once_never_share_a_draw(project):
    spacings = {"a": 100, "b": 250}
    for name, spacing in spacings.items():
        generate(project, "--set", name, "--count", "200", "--spacing", str(spacing))
    commands = {}
    for number, name in enumerate("abab"):
        project.campaign(f"mrip stream --status {{status}} --count {spacings[name]}", 8,
                         f"streams.set = '{name}'\noutputs = [{{merge = 'keep'}}]", f"c{number}")
        (project / "campaign.toml").rename(project / f"{number}.toml")
        commands[number] = project.start("run", f"{number}.toml", "--out", f"out{number}")
    assert [command.wait() for command in commands.values()] == [0] * 4
    draws = [int(word) for path in project.folder.glob("out*/merged/*/stdout")
             for word in path.read_text().split()]
    sequence = numpy.random.RandomState(5489).randint(0, 2**32, 10_000, dtype="uint32")
    assert len(draws) == len(set(draws) & set(sequence.tolist())) == 16 * 350


def test_a_released_campaign_s_statuses_and_seeds_are_free_again(project):
    for rest, script in ("", DRAW), ("seeds = {min = 1, max = 12}", "echo x {seed}"):
        for name in "discarded", "next":
            project.campaign(script, rest=rest, name=name)
            project.run(out=f"{name}{len(rest)}")
            project.mrip("statuses", "release", name)
        assert project.rows(f"next{len(rest)}") == project.rows(f"discarded{len(rest)}")
    assert "no campaign named" in project.mrip("statuses", "release", "next", code=2).stderr
