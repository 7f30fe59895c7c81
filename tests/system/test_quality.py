import re
import xml.etree.ElementTree as ElementTree

import pytest

from support import SANITIZED, SOURCE


def verdicts(project, index):
    project.mrip("statuses", "export", "--set", "s", "--index", index, "--out", "one.xml")
    project.call("xmllint", "--noout", "--schema", SOURCE / "schemas/status.xsd", "one.xml")
    return {(one.get("battery"), one.get("test")): float(one.get("p"))
            for one in ElementTree.parse(project / "one.xml").findall("verdict")}


def test_a_sound_set_passes_and_keeps_its_verdicts(project):
    project.mrip("statuses", "generate", "--set", "s", "--count", "320", "--spacing", "15e9")
    shown = project.mrip("statuses", "test", "--set", "s", "--range", "10:310").stdout
    assert re.search(r"\n0 +29\d +296\.4", shown) and "s passes" in shown
    assert verdicts(project, 9) == {} and len(verdicts(project, 10)) == 7
    before = verdicts(project, 10)
    project.mrip("statuses", "import", "--set", "s", "--db", "other.db", "one.xml")
    project.env["MRIP_DB"] = "other.db"
    assert verdicts(project, 10) == before


def test_overlapping_streams_fail(project):
    project.mrip("statuses", "generate", "--set", "s", "--count", "5", "--spacing", "1000")
    assert "BAD: streams overlap" in project.mrip("statuses", "test", "--set", "s", code=1).stdout
    assert verdicts(project, 0)["quick", "shared-outputs"] == 0


@pytest.mark.skipif(SANITIZED == "thread", reason="TSan cannot follow a clone among threads")
def test_dieharder_here_and_as_a_campaign_and_from_a_pipe_agree(project):
    project.mrip("statuses", "generate", "--set", "s", "--count", "4", "--generator", "ranmar")
    battery = "statuses", "test", "--set", "s", "--battery", "dieharder", "--tests", "15,100"
    project.mrip(*battery, "--range", "1:3")
    here = verdicts(project, 2)
    assert [test for _, test in here] == ["diehard_runs", "diehard_runs.b", "sts_monobit.1"]
    piped = project.call("sh", "-c", "mrip stream --set s --index 2 --as raw |"
                         "dieharder -g 200 -d 100 -D pvalues").stdout
    assert float(piped) == here["dieharder", "sts_monobit.1"]

    project.mrip(*battery, "--range", "2:4", "--campaign", "campaign.toml")
    project.run("--on", "pbs")
    project.mrip(*battery, "--from", "out")
    assert verdicts(project, 2) == here and len(verdicts(project, 3)) == 3
    assert "dieharder" not in project.mrip("statuses", "list").stdout
