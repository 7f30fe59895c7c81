"""mrip against reference.py, on random campaigns. A test's name has its campaign's seed."""
import csv
import json
import os

import numpy as np
import pytest

import reference
from reference_campaigns import DERIVED, EACH, FILES, IMAGES, Campaign

DEFAULT = 200
# In these, a formula that [stop] looks at has an operand that one replication lacks.
RARE = {727, 787, 1362}
CAMPAIGNS = int(os.environ.get("MRIP_REFERENCE_CAMPAIGNS", DEFAULT))


class Comparison:
    """Gathers all disagreements, since their pattern tells more than the first one."""

    def __init__(self, merged):
        self.merged, self.wrong = merged, []

    def same(self, what, got, expected):
        if got != expected:
            self.wrong.append(f"{what}: got {got}, expected {expected}")
        return got == expected

    def close(self, what, got, expected, relative=1e-9, absolute=1e-12):
        """None is an empty cell. The raw values are near 1, which `absolute` goes by."""
        got, expected = np.array(got, float), np.array(expected, float)
        if got.shape != expected.shape or not np.allclose(got, expected, relative, absolute, True):
            self.wrong.append(f"{what}: got {got.tolist()}, expected {expected.tolist()}")

    def cells(self, what, row, **expected):
        for column, value in expected.items():
            self.close(f"{what} {column}", row[column] or None, value,
                       absolute=0 if column in ("p", "p_holm") else 1e-12)

    def rows(self, file, *keys):
        with open(self.merged / file) as text:
            rows = list(csv.DictReader(text))
        found = {tuple(row[key] if key == "result" else float(row[key]) for key in keys): row
                 for row in rows}
        self.same(f"distinct rows of {file}", len(found), len(rows))
        return found

    def matched(self, file, keys, expected):
        rows = self.rows(file, *keys)
        self.same(f"extra and absent rows of {file}",
                  (sorted(rows.keys() - expected), sorted(expected.keys() - rows)), ([], []))
        return [(f"{file} {key}", rows[key], expected[key]) for key in expected if key in rows]


def compare_counts(check, summary, points):
    check.same("points", summary.get("point_numbers", list(range(len(summary["points"])))),
               [point.number for point in points])
    check.same("complete", summary["complete"], all(point.complete for point in points))
    for got, point in zip(summary["points"], points):
        for key, value in {"replications": len(point.runs), "missing": point.missing,
                           "precise_enough": point.precise}.items():
            check.same(f"point {point.number} {key}", got.get(key), value)
        check.same(f"point {point.number} failed", got.get("failed", 0), point.failed)
        check.same(f"point {point.number} p", got["parameters"]["p"], point.parameters["p"])


def numbers_of(it):
    low, high = it.interval()
    least, most = (None, None) if it.values is None else (min(it.values), max(it.values))
    return {"count": it.count, "mean": it.mean, "variance": it.variance(), "stderr": it.stderr,
            "ci95_low": low, "ci95_high": high, "min": least, "max": most}


def compare_results(check, summary, study, points):
    results, quantiles = {}, {}
    for got, point in zip(summary["points"], points):
        check.same(f"point {point.number} results", set(got["results"]), set(point.results))
        for name in got["results"].keys() & point.results:
            it, stated, what = point.results[name], got["results"][name], f"{point.number} {name}"
            numbers = results[point.number, name] = numbers_of(it)
            stated["ci95_low"], stated["ci95_high"] = stated["ci95"] or (None, None)
            check.close(f"summary.json {what}", [stated[key] for key in numbers],
                        list(numbers.values()))
            own = [] if it.values is None else list(reference.quantiles(it.values))
            quantiles.update({(point.number, name, level): rest for level, *rest in own})
            check.close(f"summary.json {what} quantiles",
                        sorted((float(k), v) for k, v in stated.get("quantiles", {}).items()),
                        [row[:2] for row in own])
    for what, row, numbers in check.matched("summary.csv", ["point", "result"], results):
        check.cells(what, row, **numbers)
    for what, row, numbers in check.matched("quantiles.csv", ["point", "result", "level"],
                                            quantiles):
        check.close(what, [row[key] or None for key in ("quantile", "ci95_low", "ci95_high")],
                    numbers)
    runs = {(point.number, i): run for point in points for i, run in point.runs.items()}
    names = [*study.weights, *study.each]
    for what, row, run in check.matched("replications.csv", ["point", "replication"], runs):
        check.close(what, [row.get(name) or None for name in names], list(map(run.get, names)))


def compare_differences(check, study, points):
    expected = {key: rest for key, *rest in study.differences(points)}
    for what, row, (it, holm) in check.matched("differences.csv", ["point", "minus", "result"],
                                               expected):
        low, high = it.interval()
        check.same(f"{what} method", row["method"],
                   "paired" if study.common and not it.unpaired else "welch")
        check.cells(what, row, difference=it.mean, stderr=it.stderr, degrees=it.degrees,
                    ci95_low=low, ci95_high=high, p=it.p(), p_holm=holm, count=it.count)


def compare_file(check, study, file, folder, point):
    runs, keys, path = list(point.runs.values()), study.files[file], folder / file
    what = f"point {point.number} {file}"
    if file.endswith(".npy"):
        given = runs[0][file].dtype
        real = given if given.kind == "f" else np.dtype(float)
        types = given if keys["merge"] == "sum" else real, real
        for suffix, kind, array in zip([".npy", ".stderr.npy"], types, study.array(file, runs)):
            got = np.load(path.with_suffix(suffix))
            check.same(f"{what} {suffix} type", got.dtype, kind)
            check.close(f"{what} {suffix}", got, array, 2e-7 if kind == "float32" else 1e-9)
    elif file == "d-Dose.mhd":
        dose, error = study.array(file, runs)
        squares = np.sum([run["squares"] for run in runs], 0, float)
        own = reference.gate_uncertainty(dose, squares, reference.sizes(runs, keys["events"]).sum())
        for part, image in {"": dose, ".stderr": error, "-Squared": squares,
                            "-Uncertainty": own}.items():
            check.close(f"{what} {part}", np.fromfile(folder / f"d-Dose{part}.raw", "<f4"), image,
                        2e-7)
    elif file == "m.dat":
        rays = reference.sizes(runs, "n")
        rows, spread = reference.mcstas([run[file] for run in runs], rays)
        check.close(what, np.loadtxt(path), np.column_stack([range(3), rows]))
        beside = csv.DictReader((folder / "m.dat.stderr.csv").read_text().splitlines())
        check.close(f"{what} stderr", [row["stderr"] for row in beside], spread)
        check.close(f"{what} Ncount", path.read_text().split("Ncount:")[1].split()[0], rays.sum())
    elif keys["merge"] in ("histogram", "table"):
        edges = [-np.inf, 0, 0.5, 1, 1.5, 2, np.inf] if "bins" in keys else [0, 1, 2, 3]
        columns = {"t": [0, 1, 2]} if file == "t.csv" else {"low": edges[:-1], "high": edges[1:]}
        values, errors = study.array(file, runs)
        for i, name in enumerate(["count"] if "bins" in keys else "ab"):
            columns.update({name: values[:, i], f"{name}_stderr": errors[:, i]})
        rows = list(csv.DictReader(path.read_text().splitlines()))
        if check.same(f"{what} columns", set(rows[0]), set(columns)):
            for name, column in columns.items():
                check.close(f"{what} {name}", [row[name] for row in rows], column)
    elif keys["merge"] == "concat":
        check.same(what, path.read_text().splitlines(), ["replication,id,e"] + [
            f"{i},{j},{e}" for i, run in point.runs.items() for j, e in enumerate(run[file])])
    elif keys["merge"] == "keep":
        check.same(what, {kept.parent.name: kept.read_text() for kept in folder.glob(f"*/{file}")},
                   {f"replication-{i}": run[file] for i, run in point.runs.items()})
    else:
        check.same(what, path.read_text(), "".join(run[file] for run in runs))


def run_campaign(project, campaign):
    """Returns the folder of the merged files, and the exit code of a merge without --partial."""
    names = ["alice", "bob"][:len(campaign.bundles)]
    for name, (stages, runs) in zip(names, campaign.bundles):
        campaign.write_runs(project, runs)
        for counts in stages:
            campaign.write(project, name, counts)
            # A pilot may have more failures than may_fail allows of so few.
            may_end_badly = campaign.partial or campaign.study.may_fail and counts != stages[-1]
            result = project.run("-j", 1, out=name, code=None)
            assert result.returncode in (0, int(may_end_badly)), result.stderr
    command = ["merge", *names, *["--out", "both"] * (len(names) > 1)]
    code = 0
    if campaign.partial or len(names) > 1:
        code = project.mrip(*command, code=None).returncode
    if campaign.partial:
        project.mrip(*command, "--partial")
    return project / ("both" if len(names) > 1 else "alice") / "merged", code


@pytest.mark.parametrize("seed", sorted({*range(CAMPAIGNS), *RARE}), ids="seed{}".format)
def test_mrip_agrees_with_the_reference(project, seed):
    campaign = Campaign(seed)
    study, listed = campaign.study, campaign.points()
    points = sorted(listed, key=lambda point: point.number)
    merged, code = run_campaign(project, campaign)
    check = Comparison(merged)
    check.same("exit code of a whole merge", code, int(not all(point.complete for point in points)))
    summary = json.loads((check.merged / "summary.json").read_text())
    compare_counts(check, summary, points)
    # With other replications every number differs, which would only hide the cause.
    if not check.wrong:
        compare_results(check, summary, study, points)
        if len(points) > 1:
            compare_differences(check, study, listed)
        # A bundle remembers its dropped points, and a pooled merge does not.
        several = len(points) > 1 or len(campaign.bundles) == 1 and len(campaign.bundles[0][1]) > 1
        for point in points:
            folder = check.merged / (f"point-{point.number}" if several else "")
            for file in study.files:
                compare_file(check, study, file, folder, point)
    if check.wrong:
        pytest.fail("\n".join([f"seed {seed}, in {project.folder}:", *check.wrong[:30],
                               (project / "campaign.toml").read_text()]), pytrace=False)


def test_the_default_campaigns_have_every_feature():
    drawn = set()
    for campaign in map(Campaign, range(DEFAULT)):
        drawn |= campaign.features
        if campaign.study.stop:
            on = "image" if "image" in campaign.study.stop else "result"
            for point in campaign.points():
                early = len(point.runs) + 2 < len(campaign.bundles[0][1][point.parameters["p"]])
                drawn.add(f"{on} {'early' if early else 'at the limit'} {point.precise}")
                drawn.update("skewed" if it.skewed else "binomial" if it.binomial else "student"
                             for it in point.results.values())
            drawn.update(f"stop with {feature}" for feature in campaign.features)
    wanted = {
        *FILES, *(f"each {name}" for name in EACH), *(f"derived {name}" for name in DERIVED),
        "optional", "seven points", "above", "skewed", "binomial", "student", "a weight n",
        "b weight n", "b weight m", "mean weight n", "table weight n", "sizes equal", "sizes wild",
        "hits 0", "hits 1", "type float64", "type float32", "type int32", "error absolute",
        "error both", "stop on result", "stop on each", "stop on derived", "stop on mean.npy",
        *(f"stop on weighted {file}" for file in IMAGES),
        *(f"{kind} events {n}" for kind in ("sum", "histogram", "bins", "gate")
          for n in (1000, "n")),
        *(f"fault {kind}{where}" for kind in ("exit", "nan", "absent", "unit", "shape", "failed")
          for where in ("", " in 0")),
        *(f"{on} {end}" for on in ("image", "result")
          for end in ("early True", "at the limit False")),
        *(stop + feature for stop in ("", "stop with ") for feature in (
            "common", "partial", "may_fail", "own counts", "pooled", "more replications",
            "more points", "dropped point", "fault exit", "fault shape"))}
    assert not wanted - drawn
