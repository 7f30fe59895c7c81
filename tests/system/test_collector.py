"""Features of the merge that must be right together. test_reference.py has the numbers."""
import json

import jsonschema
from support import SOURCE, output

SEEDS = "seeds = {min = 1, max = 2000000000}\n"


def model(program):
    """n() is a normal number, a the parameter and r the replication."""
    return ("exec awk -v s={seed} -v a=\"$MRIP_PARAMETER_a\" -v r={replication} 'function n() "
            "{ return sqrt(-2 * log(1 - rand())) * cos(6.2831853 * rand()) } "
            f"BEGIN {{ srand(s); {program} }}'")


def diagnostics(project, code):
    return [one for one in project.summary()["diagnostics"] if one["code"] == code]


def test_like_warnings_are_one_and_a_grave_one_comes_first(project):
    project.campaign(model('print "cost", exp(2 * n()); print "hits", (a > 25) * (1 + rand())'), 20,
                     SEEDS + "parameters.a = {from = 1, to = 30, step = 1}\n"
                     "derived.per = 'cost / hits'")
    project.run()
    assert project.summary()["diagnostics"][0]["code"] == "few-values-dominate"
    (left_out,) = diagnostics(project, "formula-without-value")
    assert left_out["points"] == list(range(25)) and left_out["results"] == ["per"]
    schema = json.loads((SOURCE / "schemas/summary.schema.json").read_text())
    jsonschema.validate(project.summary(), schema)


def test_a_large_study_of_normal_values_does_not_warn(project):
    project.campaign(model('for (i = 0; i < 40; i++) print "r" i, 10 + n()'), 8, SEEDS +
                     "parameters.a = {from = 1, to = 20, step = 1}")
    assert "Warning" not in project.run().stderr


def test_lopsided_differences_and_rows_are_doubted(project):
    project.campaign(model('x = 1000 * n(); print "y", x + a * exp(2.5 * n()) > "y"; '
                           'print "t,size\\n0," n() "\\n1," (r == 7 ? 1e6 : 10 + n())'), 30,
                     SEEDS + "parameters.a = [0, 1]\nstreams.common = true\n" + output("y") +
                     output("stdout", "table"))
    project.run()
    assert diagnostics(project, "few-values-dominate-difference")[0]["results"] == ["y"]
    assert diagnostics(project, "few-values-dominate-rows")[0]["results"] == ["size at t = 1"]
    assert not diagnostics(project, "few-values-dominate")


def test_each_is_of_one_replication_and_derived_says_when_it_is_not(project):
    project.campaign(model('print "x", r; if (r >= 6) print "b", r - 2'), 10, SEEDS + """
        each = {gain = 'b - x', big = 'x >= 8 && x != 9', odd = '1 / x'}
        derived.d = 'b - x'
        outputs = [{optional = 'b'}]""")
    project.run()
    found = {name: (one["mean"], one["count"]) for name, one in project.results().items()}
    assert (found["gain"], found["big"], found["d"]) == ((-2, 4), (0.1, 10), (1, 4))
    assert diagnostics(project, "means-of-other-replications")[0]["results"] == ["d"]
    assert diagnostics(project, "each-without-value")[0]["results"] == ["odd"]


def test_one_heavy_weight_is_pointed_out(project):
    project.campaign(model('print "w", r ? 1 : 1000; print "y", n()'), 10,
                     SEEDS + output("stdout", weight="w"))
    project.run()
    assert diagnostics(project, "one-weight-dominates")[0]["results"] == ["y"]


def test_a_stray_result_is_blamed_on_the_replication_that_has_it(project):
    project.campaign(model('print "y", n(); if (!r) print "stray", 1'), 10, SEEDS)
    assert "replication 0: the result 'stray' is not in the others'" in project.run(code=1).stderr


def test_the_summary_quotes_no_stderr(project):
    project.campaign("echo y {seed}; [ {replication} != 3 ] || echo slow in $PWD $$ >&2",
                     rest=SEEDS)
    assert "slow in" in project.run().stderr
    assert project.summary_bytes() == project.expected_bytes()


def test_a_parameter_that_nothing_reads_is_in_the_summary(project):
    project.campaign("echo y {seed}", 5, SEEDS + "parameters.dose = [1, 2]")
    project.run()
    assert "'dose'" in diagnostics(project, "parameter-without-effect")[0]["message"]


def test_a_stop_by_the_earlier_rule_stays_finished_until_it_is_changed(project):
    import xxhash

    def campaign(least):
        project.campaign(model('print "y", rand(); if (r % 20 < 2) print "time", 10 + n() / 9'),
                         400, SEEDS + f"""derived.rate = '1 / time'
            stop = {{result = 'rate', relative_error = 0.2, min_replications = {least}}}
            outputs = [{{optional = 'time'}}]""")

    campaign(20)
    project.emit("local")
    plan = json.loads((project / "out/plan.json").read_text())
    del plan["checksum"], plan["stop"]["rule"]
    text = json.dumps(plan, separators=(",", ":"), ensure_ascii=False)
    plan["checksum"] = xxhash.xxh3_64_hexdigest(text)
    (project / "out/plan.json").write_text(json.dumps(plan))
    project.run()
    assert project.results()["rate"]["count"] == 2
    assert diagnostics(project, "stopped-by-earlier-rule")
    campaign(21)
    project.run()
    assert project.results()["rate"]["count"] >= 21 and "earlier" not in project.warnings()
