import csv
import json
import shutil
import statistics
from fractions import Fraction

import jsonschema
import pytest
import scipy.stats

from support import DRAW, SOURCE


def validate(summary):
    jsonschema.validate(summary, json.loads((SOURCE / "schemas/summary.schema.json").read_text()))


def test_the_summary_agrees_with_exact_arithmetic_and_scipy(project):
    values = [1e9 + 1e-3 * ((7 * i) % 11 - 5) for i in range(20)]
    (project / "values").write_text("".join(f"x = {value!r} keV\n" for value in values))
    project.campaign("sed -n $(({replication} + 1))p values", 20,
                     "files = ['values']\n[parameters]\nlabel = ['=SUM(A1)']\nmu = [0.5]")
    project.run()
    validate(project.summary())
    x = project.results()["x"]
    exact = list(map(Fraction, values))
    assert (x["count"], x["min"], x["max"], x["unit"]) == (20, min(values), max(values), "keV")
    assert x["mean"] == float(statistics.mean(exact))
    assert x["variance"] == float(statistics.variance(exact))
    assert x["stderr"] == pytest.approx((x["variance"] / 20) ** 0.5, rel=1e-15)
    interval = scipy.stats.t.interval(0.95, 19, x["mean"], x["stderr"])
    assert x["ci95"] == pytest.approx(interval, abs=2e-7)
    assert project.summary()["points"][0]["parameters"] == {"label": "=SUM(A1)", "mu": 0.5}

    rows = list(csv.DictReader(project.lines("out/merged/replications.csv")))
    assert [float(row["x"]) for row in rows] == values
    (row,) = csv.DictReader(project.lines("out/merged/summary.csv"))
    assert (row["label"], float(row["variance"])) == ("'=SUM(A1)", x["variance"])


def damage_by_deleting(project, path):
    path.unlink()


def damage_by_cutting(project, path):
    path.write_bytes(path.read_bytes()[:-3])


def damage_a_digit(project, path):
    data = path.read_bytes()
    path.write_bytes(data[:-2] + bytes([data[-2] ^ 1]) + data[-1:])


def damage_with_another_campaign(project, path):
    text = (project / "campaign.toml").read_text()
    (project / "other.toml").write_text(text.replace('"test"', '"other"'))
    project.mrip("run", "other.toml", "--out", "other")
    shutil.copyfile(project.record_files("other")[1], path)


@pytest.mark.parametrize("damage, missing, words", [
    (damage_by_deleting, [3, 4, 5], "missing"),
    (damage_by_cutting, [5], "cut short"),
    (damage_a_digit, [5], "corrupt"),
    (damage_with_another_campaign, [3, 4, 5], "foreign"),
])
def test_bad_records_fail_the_merge_until_they_are_run_again(project, damage, missing, words):
    project.campaign(rest="[jobs]\nsize = 3")
    project.run()
    whole = project.summary_bytes()
    damage(project, project.record_files()[1])
    errors = project.mrip("merge", "out", code=1).stderr
    assert words in errors and ", ".join(map(str, missing)) + ": missing" in errors
    assert project.summary_bytes() == whole

    assert "PARTIALLY" in project.mrip("merge", "out", "--partial").stderr
    validate(project.summary())
    assert project.summary()["complete"] is False
    assert project.summary()["points"][0]["missing"] == missing
    assert project.results()["x"]["count"] == 12 - len(missing)
    project.run()
    assert project.summary_bytes() == whole


def test_records_from_other_statuses_are_foreign(project):
    project.campaign(name="earlier")
    project.run("--db", "other.db", out="earlier")
    project.campaign()
    project.run("--db", "other.db", out="other")
    project.run()
    shutil.copy(project.record_files("other")[0], project / "out/records")
    assert "foreign" in project.mrip("merge", "out", code=1).stderr


def test_a_record_that_is_there_twice_counts_once(project):
    project.campaign()
    project.run()
    whole = project.summary_bytes()
    shutil.copy(project.record_files()[0], project / "out/copy.records")
    project.mrip("merge", "out")
    assert project.summary_bytes() == whole


@pytest.mark.parametrize("odd_output, words, count", [
    ("x nan", "'nan' is not a finite number", 11),
    ("x 1,234", "ambiguous", 11),
    ("x 1 keV", "the unit 'keV'", 11),
    ("nothing today", "the result 'x' is not in stdout", 11),
])
def test_an_unusable_result_fails_the_merge_and_is_named(project, odd_output, words, count):
    project.campaign(f"if [ {{replication}} = 4 ]; then echo {odd_output}; else {DRAW}; fi")
    errors = project.run(code=1).stderr
    assert "replication 4: " in errors and words in errors
    assert not (project / "out/merged").exists()
    project.mrip("merge", "out", "--partial")
    assert project.results()["x"]["count"] == count
    assert not project.summary()["complete"] and words in project.summary()["problems"][0]


def test_how_to_read_can_change_without_running_again(project):
    script = f"echo >>{project / 'log'}; echo x 1,250; echo step 1; echo step 2"
    project.campaign(script, 3)
    project.run(code=1)
    project.campaign(script, 3, "[[outputs]]\ndecimal = 'comma'")
    assert "'step' comes several times" in project.run().stderr
    assert list(project.results()) == ["x"] and project.results()["x"]["mean"] == 1.25
    assert len(project.lines("log")) == 3


def test_outputs_that_share_a_name_are_told_apart(project):
    project.campaign("""echo x 1; echo '{"x": 2, "y": 3}' >r.json""", 1,
                     "[[outputs]]\n[[outputs]]\nfile = 'r.json'")
    project.run()
    validate(project.summary())
    means = {name: result["mean"] for name, result in project.results().items()}
    assert means == {"stdout:x": 1, "r.json:x": 2, "y": 3}


def test_a_large_output_is_verified_too(project):
    project.campaign("seq {replication} 100000 >big", 3, "[[outputs]]\nfile='big'\nmerge='keep'")
    project.run()
    assert project.lines("out/merged/replication-2/big") == list(map(str, range(2, 100001)))
    path = project.record_files()[1]
    path.write_bytes(path.read_bytes().replace(b"\n77777\n", b"\n77778\n"))
    assert "corrupt records (replication 1)" in project.mrip("merge", "out", code=1).stderr


def test_an_edited_or_newer_plan_is_refused(project):
    project.campaign()
    project.run()
    plan = project / "out/plan.json"
    text = plan.read_text()
    plan.write_text(text.replace('"replications": 12', '"replications": 11'))
    assert "was edited" in project.mrip("merge", "out", code=2).stderr
    plan.write_text(text.replace('"version": 1', '"version": 99'))
    assert "newer mrip" in project.mrip("merge", "out", code=2).stderr


def test_a_merge_keeps_the_users_own_files_and_tells_columns_apart(project):
    project.campaign(rest="parameters = {x = [1, 2], mean = 3}")
    project.run()
    (project / "out/merged/plots").mkdir()
    (project / "out/merged/plots/mine.txt").write_text("mine")
    project.mrip("merge", "out")
    assert project.lines("out/merged/plots/mine.txt") == ["mine"]
    assert project.lines("out/merged/summary.csv")[0].startswith("point,x,parameter:mean,result")
    header = project.lines("out/merged/replications.csv")[0]
    assert header == "point,replication,parameter:x,mean,x"


def test_no_locale_changes_a_byte(project):
    project.campaign("echo x 0.{replication}5")
    for locale in "de_DE.UTF-8", "no_SUCH.locale":
        project.run(out=locale, LC_ALL=locale)
    assert project.summary_bytes("de_DE.UTF-8") == project.expected_bytes()
    assert project.summary_bytes("no_SUCH.locale") == project.summary_bytes("expected")
