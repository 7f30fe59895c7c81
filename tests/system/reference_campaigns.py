"""Draws campaigns that mix the collector's features, with the raw values of every replication."""
import io
import random
import shutil

import numpy as np

from reference import Study, gate_uncertainty, merge, operands
from support import output, toml

EACH = {"gain": "x - y", "mixed": "x * u + p", "rate": "y / n", "late": "o - x",
        "inside": "x > 9 && y < 3 || hit == 1", "odds": "u / hit", "twice": "2 * gain + v"}
DERIVED = {"ratio": "y / x", "across": "sqrt(abs(u)) * x + p", "wait": "o / x", "both": "o - q",
           "chain": "log(1 + ratio ^ 2) + v", "share": "hit * n", "net": "gain / u",
           "delay": "2 * late"}
FILES = {"sum": "sum.npy", "mean": "mean.npy", "histogram": "h.csv", "bins": "e.csv",
         "table": "t.csv", "gate": "d-Dose.mhd", "mcstas": "m.dat", "concat": "c.csv",
         "keep": "k.txt", "command": "j.txt"}
IMAGES = FILES["sum"], FILES["mean"], FILES["gate"]
METAIMAGE = ("ObjectType = Image\nNDims = 3\nBinaryData = True\nDimSize = {} 1 1\n"
             "ElementType = MET_FLOAT\nElementDataFile = {}.raw\n")


def table(header, rows, separator=","):
    return header + "\n" + "".join(separator.join(map(repr, row)) + "\n" for row in rows)


def numbered(rows):
    return [[i, *row] for i, row in enumerate(rows.tolist())]


def section(name, keys):
    return f"[{name}]\n" + "".join(f"{k} = {toml(v)}\n" for k, v in keys.items()) if keys else ""


class Campaign:
    def __init__(self, seed):
        self.random, self.numbers = random.Random(seed), np.random.default_rng(seed)
        self.features, self.study = set(), Study()
        self.draw_results()
        self.draw_files()
        self.draw_stop()
        self.study.common = self.maybe("common", 0.45)
        self.partial = self.maybe("partial", 0.25)
        if not self.partial and self.maybe("may_fail", 0.25):
            self.study.may_fail = self.random.choice([0.125, 0.25, 0.5])
        self.own_counts = self.maybe("own counts", 0.3)
        self.job_size = self.random.choice([5, 16, 100])
        values = self.random.sample(range(1, 10), self.random.choice([1, 1, 2, 2, 2, 3, 3, 4]))
        if not self.study.stop and self.maybe("seven points", 0.06):
            values = self.random.sample(range(1, 10), 7)
        self.bundles = [self.draw_bundle(values)]
        if len(values) < 4 and self.maybe("pooled", 0.2):
            self.bundles.append(self.draw_bundle(self.random.sample(values, len(values))))

    def maybe(self, feature, chance):
        drawn = self.random.random() < chance
        if drawn:
            self.features.add(feature)
        return drawn

    def pick(self, feature, *choices):
        choice = self.random.choice(choices)
        self.features.add(f"{feature} {choice}")
        return choice

    def draw_results(self):
        study = self.study
        optional = self.maybe("optional", 0.5)
        self.stats = {"a.txt": ["n", "x", "y", "hit"] + ["o"] * optional,
                      "b.txt": ["m", "u", "v"] + ["q"] * optional}
        for names, weight in zip(self.stats.values(), [self.pick("a weight", None, "n"),
                                                       self.pick("b weight", None, "n", "m")]):
            study.weights.update(dict.fromkeys(names, weight))
        self.sizes = self.pick("sizes", "equal", "near", "near", "wild")
        self.hits = self.pick("hits", 0, 0.15, 0.5, 0.5, 0.9, 1)
        self.presence = self.random.choice([0.3, 0.6, 0.9])
        for kind, formulas in ("each", EACH), ("derived", DERIVED):
            for name, formula in formulas.items() if self.random.random() < 0.7 else ():
                if operands(formula) <= {"p", *study.names()} and self.maybe(f"{kind} {name}", 0.4):
                    getattr(study, kind)[name] = formula

    def draw_files(self):
        self.type = self.pick("type", "float64", "float32", "int32")
        for kind, file in FILES.items():
            if not self.maybe(kind, 0.4 if kind in ("sum", "mean") else 0.22):
                continue
            keys = self.study.files[file] = {
                "merge": {"bins": "histogram", "gate": "pool", "mcstas": "pool"}.get(kind, kind)}
            if kind in ("mean", "table") and self.pick(f"{kind} weight", None, "n", "n"):
                keys["weight"] = "n"
            if kind in ("sum", "histogram", "bins", "gate"):
                if events := self.pick(f"{kind} events", 1000, "n", *[None] * (kind != "gate")):
                    keys["events"] = events
            if kind == "bins":
                keys.update(column="e", bins=4, range=[0, 2])
            if kind == "command":
                keys.update(command=["sh", "-c", 'cat "$@" >"$0"', "{output}", "{inputs}"],
                            batch=self.random.choice([8, 200]))

    def draw_stop(self):
        if not self.maybe("stop", 0.45):
            return
        stop, images = self.study.stop, [file for file in IMAGES if file in self.study.files]
        stop["min_replications"] = self.random.randint(5, 9)
        if images and self.random.random() < 0.5:
            stop.update(image=self.random.choice(images),
                        relative_error=self.random.uniform(0.05, 0.13))
            if self.maybe("above", 0.5):
                stop["above"] = self.random.choice([0.1, 0.8])
            weighted = "n" in self.study.files[stop["image"]].values() and self.sizes != "equal"
            self.features.add(f"stop on {'weighted ' * weighted}{stop['image']}")
            return
        kinds = {"result": list(self.study.weights), "each": list(self.study.each),
                 "derived": list(self.study.derived)}
        stop["result"] = sorted({
            self.random.choice(kinds[self.pick("stop on", *filter(kinds.get, kinds))])
            for _ in range(self.random.choice([1, 1, 2]))})
        errors = self.pick("error", "relative", "relative", "absolute", "both")
        if errors != "absolute":
            stop["relative_error"] = self.random.uniform(0.1, 0.7)
        if errors != "relative":
            stop["absolute_error"] = self.random.uniform(0.2, 1.5)

    def draw_bundle(self, values):
        """The counts by point at each `mrip run`, and the runs by point."""
        most = 26 if self.study.stop else 8 if len(values) > 4 else 16
        counts = [self.random.randint(6, most) for _ in values]
        last = dict(zip(values, counts if self.own_counts else [counts[0]] * len(values)))
        first = dict(last)
        if self.maybe("more replications", 0.2):
            first = {p: count * 2 // 3 for p, count in first.items()}
        if len(values) > 1 and self.maybe("more points", 0.2):
            del first[self.random.choice(values)]
        if self.maybe("dropped point", 0.15):
            first = {10: min(first.values()), **first}
        noise = self.numbers.normal(size=(most, 3))
        runs = {p: [self.draw_run(p, noise[i]) for i in range(count)]
                for p, count in {**first, **last}.items()}
        for p, count in last.items():
            self.spoil(runs[p], int(self.study.may_fail * count) if self.study.may_fail else 2)
        return [first, last] if first != last else [last], runs

    def spoil(self, runs, most):
        if not self.partial and not self.study.may_fail:
            return
        shaped = {*IMAGES, "h.csv", "t.csv"} & set(self.study.files)
        faults = ["exit", "nan", "absent", "unit"] + sorted(shaped) * 2
        for _ in range(self.random.randint(0, most)):
            i = self.random.choice([0, *[self.random.randrange(len(runs))] * 2])
            fault = self.random.choice(faults) if self.partial else "failed"
            runs[i]["fault"] = fault
            kind = "shape" if fault in shaped else fault
            self.features |= {f"fault {kind}", f"fault {kind} in 0" if i == 0 else "later fault"}

    def draw_run(self, p, shared):
        rng, files = self.numbers, self.study.files
        z = 0.8 * shared * self.study.common + 0.6 * rng.normal(size=3)
        n, m = {"equal": [40, 40], "near": rng.integers(20, 60, 2),
                "wild": 10 + rng.lognormal(3, 1.5, 2)}[self.sizes]
        run = {"n": int(n), "m": float(m), "x": 10 + p / 4 + 2 * z[0], "y": np.exp(1.2 * z[1]),
               "hit": rng.random() < self.hits, "o": 3 + np.exp(z[0]), "u": 5 + z[2] + z[0],
               "v": -rng.exponential(), "q": 2 + z[1]}
        run = {name: float(run[name]) for name in self.study.weights
               if name not in ("o", "q") or rng.random() < self.presence}
        events = int(n)
        for file, keys in files.items():
            if file.endswith(".npy"):
                scale = events if keys["merge"] == "sum" else 30
                run[file] = (scale * rng.gamma(3 + events**0.5, [[9, 7, 6], [3, 2, 0]])
                             / (3 + events**0.5)).astype(self.type)
            elif file == "h.csv":
                run[file] = rng.poisson(events * np.array([[1, 2], [0.5, 3], [0.02, 1]]))
            elif file == "t.csv":
                run[file] = np.transpose([rng.normal(size=3), rng.exponential(size=3)])
            elif file in ("e.csv", "c.csv"):
                # Some fall on an edge, and some replications have none.
                run[file] = np.round(rng.normal(1, 1, rng.integers(0, 6)), 1) + 0.0
            elif file == "d-Dose.mhd":
                dose = events * rng.gamma(9, [1, 0.9, 0.7, 0.2])
                run[file] = dose.astype("<f4")
                run["squares"] = (dose**2 / events * rng.uniform(3, 5, 4)).astype("<f4")
            elif file == "m.dat":
                run[file] = np.transpose([rng.gamma(9, size=3), rng.uniform(1, 2, 3),
                                          rng.integers(1, 10, 3)])
            else:
                run[file] = f"{rng.random()}\n"
        return run

    def files_of(self, run):
        fault, files = run.get("fault"), {}
        for file, names in self.stats.items():
            lines = {name: repr(run[name]) if name in run else self.random.choice(["", "nan", "NA"])
                     for name in names}
            if "u" in lines:
                lines["u"] = {"nan": "nan", "absent": "", "unit": lines["u"] + " keV"}.get(
                    fault, lines["u"] + " MeV")
            files[file] = "".join(f"{name} = {text}\n" for name, text in lines.items() if text)
        for file, keys in self.study.files.items():
            data = run[file][:-1] if fault == file else run[file]
            if file.endswith(".npy"):
                np.save(buffer := io.BytesIO(), data)
                files[file] = buffer.getvalue()
            elif file == "h.csv":
                files[file] = table("low,high,a,b", [[i, i + 1, *row]
                                                     for i, row in enumerate(data.tolist())])
            elif file == "t.csv":
                files[file] = table("t,a,b", numbered(data))
            elif file in ("e.csv", "c.csv"):
                files[file] = table("id,e", enumerate(data.tolist()))
            elif file == "d-Dose.mhd":
                squares = run["squares"][:len(data)]
                error = gate_uncertainty(data, squares, run.get(keys["events"], keys["events"]))
                for part, image in ("", data), ("-Squared", squares), ("-Uncertainty", error):
                    files[f"d-Dose{part}.mhd"] = METAIMAGE.format(len(data), f"d-Dose{part}")
                    files[f"d-Dose{part}.raw"] = image.astype("<f4").tobytes()
            elif file == "m.dat":
                files[file] = table("# Format: McCode with text headers\n# type: array_1d(3)\n"
                                    f"# Ncount: {run['n']:.0f}\n# variables: L I I_err N",
                                    numbered(data), " ")
            else:
                files[file] = data
        return files

    def write_runs(self, project, runs):
        """Each replication is a script of the shell's own commands, so it costs one process."""
        shutil.rmtree(project / "runs", ignore_errors=True)
        (project / "runs").mkdir()
        for p in runs:
            for i, run in enumerate(runs[p]):
                script = ""
                for name, data in self.files_of(run).items():
                    text = data if isinstance(data, str) else "".join(f"\\{b:03o}" for b in data)
                    script += f"printf '{text}' >{name}\n"
                script += "exit 1\n" * (run.get("fault") in ("exit", "failed"))
                (project / f"runs/{p}-{i}").write_text(script)

    def write(self, project, name, counts):
        study = self.study
        (project / "points.csv").write_text(table("p,runs", counts.items()))
        rest = "[seeds]\n" + "".join(section(*pair) for pair in {
            "parameters": {"table": "points.csv"} if self.own_counts else {"p": list(counts)},
            "jobs": {"witness": False, "retries": 0, "size": self.job_size},
            "streams": {"common": study.common}, "each": study.each, "derived": study.derived,
            "success": {"may_fail": study.may_fail} if study.may_fail else {},
            "stop": study.stop}.items())
        for file, names in self.stats.items():
            keys = {"weight": study.weights[names[0]],
                    "optional": [name for name in names if name in ("o", "q")]}
            rest += output(file, **{key: value for key, value in keys.items() if value})
        rest += "".join(output(file, **keys) for file, keys in study.files.items())
        project.campaign(f': {{seed}}; . "{project.folder}/runs/{{p}}-{{replication}}"',
                         '"runs"' if self.own_counts else max(counts.values()), rest, name)

    def points(self):
        """What the reference makes of them, in the order of the campaign file."""
        stages = self.bundles[0][0]
        numbers, listed = list({**stages[0], **stages[-1]}), stages[-1]
        if len(self.bundles) > 1:
            # Pooling numbers the points afresh.
            numbers = listed = [p for p in numbers if p in listed]
        return merge(self.study, {p: numbers.index(p) for p in listed}, [
            {p: [{**run, "u": None} if run.get("fault") == "absent" else run for run in runs[p]]
             for p in runs} for _, runs in self.bundles])
