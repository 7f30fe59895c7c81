"""Every merged number, slowly and plainly, from the manual and never from the C++.

A run is one replication's raw values, by the name of a result or a file. Runs are kept in
dictionaries by their numbers, so that pairs can be found. A run's "fault" is "failed" (as may_fail
allows), "exit", "nan", "absent" (it lacks the result u), "unit", or the name of a misshapen file.
"""
import math
import re
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

LEVELS = 0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975
FUNCTIONS = {"sqrt": math.sqrt, "log": math.log, "exp": math.exp, "abs": abs, "min": min,
             "max": max, "pi": math.pi}


def evaluate(formula, values):
    """None where an operand is missing or the formula has no value."""
    if any(values.get(name) is None for name in operands(formula)):
        return None
    try:
        return float(eval(formula.replace("^", "**").replace("&&", "and").replace("||", "or"),
                          dict(FUNCTIONS), values))
    except (ZeroDivisionError, ValueError):
        return None


def operands(formula):
    return set(re.findall(r"[a-z]\w*", formula)) - set(FUNCTIONS)


def student(degrees):
    # scipy's quantile has only about eight digits, and a step of Newton's method doubles them.
    t = special.stdtrit(degrees, 0.975)
    density = (1 + t * t / degrees) ** (-(degrees + 1) / 2) / (
        degrees**0.5 * special.beta(0.5, degrees / 2))
    return t + (special.stdtr(degrees, -t) - 0.025) / density


def skew(values):
    """k = g / √n, and whether it is large enough to count."""
    n = len(values)
    if n < 3 or np.ptp(values) == 0:
        return 0, False
    g = n * np.sum((values - values.mean()) ** 3) / ((n - 1) * (n - 2) * values.std(ddof=1) ** 3)
    return g / n**0.5, abs(g) > 1.5 * (6 / n) ** 0.5


@dataclass
class Estimate:
    count: int
    mean: float
    stderr: float = None
    degrees: float = None
    k: float = 0
    skewed: bool = False
    binomial: bool = False
    pulls: np.ndarray = None  # one for each run, also for those that lack the result
    values: np.ndarray = None
    unpaired: bool = False

    def variance(self):
        return None if self.stderr is None else self.count * self.stderr**2

    def interval(self):
        if self.stderr is None:
            return None, None
        if self.binomial:
            ones, zeros = self.values.sum(), self.count - self.values.sum()
            return (special.betaincinv(ones, zeros + 1, 0.025) if ones else 0,
                    special.betaincinv(ones + 1, zeros, 0.975) if zeros else 1)
        if self.stderr == 0:
            return self.mean, self.mean
        t, a = student(self.degrees), self.k / 6
        reaches = [t, -t]
        if self.skewed and a:
            # G(r), without the cancellation of ∛(...) − 1 where a is tiny.
            for r in t, -t:
                root = np.cbrt(1 + 6 * a * (r - a))
                reaches.append(3 * (r - a) / (root * root + root + 1))
        return self.mean - max(reaches) * self.stderr, self.mean - min(reaches) * self.stderr

    def p(self):
        if not self.stderr:
            return None
        t, a = self.mean / self.stderr, self.k / 6 * self.skewed
        willink = t + a + 2 * a * t**2 + 4 / 3 * a**2 * t**3  # the r with G(r) = t
        if t * willink < 0:
            return 1
        return 2 * special.stdtr(self.degrees, -min(abs(t), abs(willink)))


def mean_of(x, w):
    """Of results, cells or voxels, with the replications along the first axis."""
    x, n = np.array(x, float), len(x)
    w = np.reshape(w, (n,) + (1,) * (x.ndim - 1)).astype(float)
    mean = np.where(np.ptp(x, axis=0) == 0, x[0], (w * x).sum(0) / w.sum())
    return mean, np.sqrt(n / max(n - 1, 1) * ((w * (x - mean)) ** 2).sum(0)) / w.sum()


def total_of(x, w):
    x, n = np.array(x, float), len(x)
    shares = np.reshape(w, (n,) + (1,) * (x.ndim - 1)) / np.sum(w)
    return x.sum(0), np.sqrt(n / (n - 1) * ((x - shares * x.sum(0)) ** 2).sum(0))


def sizes(runs, weight):
    """A number of events is the same for all, and so is no weight."""
    return np.array([run[weight] if isinstance(weight, str) else weight or 1 for run in runs])


def quantiles(values):
    """Each with the nearest sorted values that miss it in under 2.5% on their side."""
    x, n = sorted(values), len(values)
    for level in LEVELS:
        below = special.bdtr(np.arange(n), n, level)  # the chance that x[i] is above the quantile
        # One value alone would miss in exactly 2.5%, which rounding must not decide.
        lows, highs = (np.flatnonzero(miss < 0.025 - 1e-12) for miss in (below, 1 - below))
        whole, part = divmod(level * (n - 1), 1)
        left, right = x[int(whole)], x[min(int(whole) + 1, n - 1)]
        yield (level, left + part * (right - left), x[lows[-1]] if len(lows) else None,
               x[highs[0]] if len(highs) else None)


@dataclass
class Study:
    """What a campaign file says about merging."""
    weights: dict = field(default_factory=dict)  # for each result, its output's `weight` or None
    files: dict = field(default_factory=dict)  # for each merged file, the keys of its output
    each: dict = field(default_factory=dict)
    derived: dict = field(default_factory=dict)
    stop: dict = field(default_factory=dict)
    common: bool = False
    may_fail: float = 0

    def names(self):
        return [*self.weights, *self.each, *self.derived]

    def with_each(self, run, parameters):
        run = dict(run)
        for name, formula in self.each.items():
            run[name] = evaluate(formula, {**parameters, **run})
        return run

    def weight(self, name):
        if name in self.weights:
            return self.weights[name]
        found = {self.weight(x) for x in operands(self.each[name]) if x in self.names()}
        return found.pop() if len(found) == 1 else None

    def means_in(self, name):
        if name not in self.derived:
            return {name} & set(self.names())
        return set().union(*map(self.means_in, operands(self.derived[name])))

    def rests_on(self, name, result):
        formula = {**self.each, **self.derived}.get(name, "")
        return name == result or any(self.rests_on(x, result) for x in operands(formula))

    def sample(self, name, runs):
        runs, weight = [run for run in runs if run.get(name) is not None], self.weight(name)
        return (np.array([run[name] for run in runs], float),
                sizes(runs, None if weight == name else weight))

    def value(self, name, runs, parameters):
        if name in parameters:
            return parameters[name]
        if name in self.derived:
            return evaluate(self.derived[name], {x: self.value(x, runs, parameters)
                                                 for x in operands(self.derived[name])})
        x, w = self.sample(name, runs)
        if len(x):
            return float(x[0]) if len(set(x)) == 1 else math.fsum(w * x) / math.fsum(w)
        return None

    def estimate(self, name, runs, parameters):
        mean = self.value(name, runs, parameters)
        if mean is None:
            return None
        if name in self.derived:
            return self.jackknife(name, mean, runs, parameters)
        x, w = self.sample(name, runs)
        n, total = len(x), len(runs)
        if n == 1:
            return Estimate(1, mean, values=x)
        weighted = np.ptp(w) > 0 and np.ptp(x) > 0
        degrees = max(w.sum() ** 2 / (w * w).sum() - 1, 1) if weighted else n - 1
        own, pulls = n * w * (x - mean) / w.sum(), np.zeros(total)
        pulls[[run.get(name) is not None for run in runs]] = own * math.sqrt(
            total * (total - 1) / (n * (n - 1)))
        binomial = set(x) <= {0, 1} and not weighted
        k, skewed = (0, False) if binomial else skew(own)
        return Estimate(n, mean, float(mean_of(x, w)[1]), degrees, k, skewed, binomial, pulls, x)

    def jackknife(self, name, theta, runs, parameters):
        means, n = self.means_in(name), len(runs)
        parts = [self.estimate(x, runs, parameters) for x in means]
        count = min(part.count for part in parts)
        without = [self.value(name, runs[:i] + runs[i + 1:], parameters) for i in range(n)]
        if None in without:
            return Estimate(count, theta)
        pulls = (n - 1) * (theta - np.array(without))
        having = [any(run.get(x) is not None for x in means) for run in runs]
        return Estimate(count, theta, pulls.std(ddof=1) / n**0.5,
                        min(part.degrees for part in parts), *skew(pulls[having]), pulls=pulls)

    def paired(self, name, *points):
        shared = sorted(set(points[0].runs) & set(points[1].runs))
        a, b = (self.estimate(name, [point.runs[i] for i in shared], point.parameters)
                for point in points)
        if not a or not b:
            row = welch(*(point.results.get(name) for point in points))
            return row and replace(row, unpaired=True)
        row = Estimate(min(a.count, b.count), a.mean - b.mean)
        if a.stderr is None or b.stderr is None:
            return row
        pulls = a.pulls - b.pulls
        if np.ptp(pulls) == 0:
            return row
        k, skewed = skew(pulls[[any(point.runs[i].get(x) is not None for point in points
                                    for x in self.means_in(name)) for i in shared]])
        return replace(row, stderr=pulls.std(ddof=1) / len(shared) ** 0.5,
                       degrees=min(a.degrees, b.degrees), k=k, skewed=skewed)

    def differences(self, points):
        """For each pair of points and each result, the estimate and Holm's p."""
        pairs = [(points[i], points[j]) for i in range(len(points)) for j in range(i)
                 if len(points) <= 6 or j in (0, i - 1)]
        for name in self.names():
            rows = {(a.number, b.number, name): self.paired(name, a, b) if self.common else
                    welch(a.results.get(name), b.results.get(name)) for a, b in pairs}
            ps = sorted(row.p() for row in rows.values() if row and row.p() is not None)
            for key, row in rows.items():
                if row:
                    yield key, row, None if row.p() is None else min(1, max(
                        (len(ps) - i) * p for i, p in enumerate(ps) if p <= row.p()))

    def array(self, file, runs):
        """The values and errors of an image, or of a table's columns of values."""
        keys, x = self.files[file], [run[file] for run in runs]
        if "bins" in keys:
            low, high = keys["range"]
            x = np.array([[sum(e < low), *np.histogram(e, keys["bins"], (low, high))[0],
                           sum(e > high)] for e in x])[..., None]
        combine = mean_of if keys["merge"] in ("mean", "table") else total_of
        return combine(x, sizes(runs, keys.get("weight", keys.get("events"))))

    def precise(self, runs, parameters, least):
        stop = self.stop
        if len(runs) < least:
            return False
        if "image" in stop:
            values, errors = self.array(stop["image"], runs)
            hot = values > stop.get("above", 0.5) * values.max()
            return bool(np.mean(errors[hot] / values[hot]) <= stop["relative_error"])
        for name in stop["result"]:
            it = self.estimate(name, runs, parameters)
            if not it or it.count < least or not (it.stderr or it.binomial and it.mean == 1):
                return False
            low, high = it.interval()
            if max(it.mean - low, high - it.mean) > max(
                    stop.get("relative_error", 0) * abs(it.mean), stop.get("absolute_error", 0)):
                return False
        return True

    def stops_at(self, runs, parameters):
        """The count, and whether the rule is met there."""
        if not self.stop:
            return len(runs), None
        least = self.stop.get("min_replications", 50)
        count = min(least, len(runs))
        unreadable = {"exit", "nan", self.stop.get("image", "")}
        if any(self.rests_on(name, "u") for name in self.stop.get("result", [])):
            unreadable.add("absent")
        while True:
            faults, last = [run.get("fault") for run in runs[:count]], count == len(runs)
            if unreadable & set(faults):
                return count, False
            # Odd units and shapes are found only by the merge, after the rule has seen them.
            seen = [run for run in runs[:count] if run.get("fault") != "failed"]
            met = (faults.count("failed") <= self.may_fail * count
                   and self.precise(seen, parameters, min(least, len(seen)) if last else least))
            if met or last:
                return count, met
            count = min(count + math.ceil(count / 5), len(runs))


def welch(a, b):
    if not a or not b:
        return None
    row = Estimate(a.count + b.count, a.mean - b.mean)
    if a.stderr is None or b.stderr is None:
        return row
    error = math.hypot(a.stderr, b.stderr)
    if error == 0:
        return row
    return replace(row, stderr=error, skewed=a.skewed or b.skewed,
                   degrees=error**4 / (a.stderr**4 / a.degrees + b.stderr**4 / b.degrees),
                   k=(a.k * a.stderr**3 - b.k * b.stderr**3) / error**3)


def merge(study, numbers, bundles):
    """The points, from their numbers and each bundle's lists of runs, both by the parameter p."""
    looked_at, precise, first = {p: {} for p in numbers}, {}, 0
    for bundle in bundles:
        counts = []
        for p in numbers:
            runs = [study.with_each(run, {"p": p}) for run in bundle[p]]
            count, met = study.stops_at(runs, {"p": p})
            looked_at[p].update(enumerate(runs[:count], first))
            precise[p] = met if len(bundles) == 1 else None
            counts.append(count)
        first += max(counts)
    return [Point(study, number, {"p": p}, looked_at[p], precise[p])
            for p, number in numbers.items()]


class Point:
    def __init__(self, study, number, parameters, looked_at, precise):
        self.number, self.parameters = number, parameters
        faults = {i: run.get("fault") for i, run in looked_at.items()}
        self.runs = {i: looked_at[i] for i in faults if faults[i] in (None, "absent")}
        self.missing = [i for i in faults if faults[i] not in (None, "absent", "failed")]
        self.failed = list(faults.values()).count("failed")
        self.complete = set(faults.values()) <= {None, "failed"}
        self.precise = precise and not self.missing
        self.results = {name: estimate for name in study.names() if (
            estimate := study.estimate(name, list(self.runs.values()), parameters))}


def gate_uncertainty(dose, squares, events):
    return np.sqrt((squares / events - (dose / events) ** 2) / (events - 1)) / (dose / events)


def mcstas(monitors, rays):
    """From rows of I, I_err and N: the pooled rows, and the errors of I and N from the spread."""
    intensities, errors, counts = np.transpose(monitors, (2, 0, 1))
    mean, spread = mean_of(intensities, rays)
    propagated = np.sqrt(((errors * rays[:, None]) ** 2).sum(0)) / rays.sum()
    total, error = total_of(counts, rays)
    return np.transpose([mean, propagated, total]), [*spread, *error]
