"""Usage: run.py BIN_FOLDER [NAME...]. Prints the table of docs/performance.md."""
import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy

from harness import Benchmark, Cost, Row, measure, run, scratch, versus
from library import draws, models, scaling
from solvers import camel, foam, heat, network

FRESH = "rm -rf statuses.db out"


def generate(folder: Path) -> Iterator[Row]:
    command = "mrip statuses generate --set s --count 6000 --spacing 15e9"
    peer = measure(folder, "peer-boost-discard 6000", times=1)
    for threads, flag in ("one thread", " -j 1"), ("all cores", ""):
        yield versus(f"Generate and store 6000 MT19937 statuses, {threads}",
                     measure(folder, command + flag, FRESH), "Boost `discard`", peer)


def statuses(folder: Path) -> Iterator[Row]:
    run(folder, "mrip statuses generate --set s --count 10000")
    cost = measure(folder, "mrip statuses export --set s --out files", "rm -rf files")
    yield Row("Export 10,000 MT19937 statuses as XML", str(cost))
    cost = measure(folder, "mrip statuses import --set s --db copy.db files", "rm -f copy.db")
    yield Row("Import them, with every jump checked", str(cost))
    cost = measure(folder, "mrip statuses test --set s --range 0:200 -j 1")
    yield Row("The quick battery, on one thread", f"{cost.seconds * 5:.2g} ms a stream")


def overhead(folder: Path) -> Iterator[Row]:
    (folder / "campaign.toml").write_text(
        'name = "b"\nreplications = 10000\ncommand = ["/bin/echo", "x", "{replication}"]\n')
    run(folder, "seq 10000 >numbers")
    cores = len(os.sched_getaffinity(0))
    ours = measure(folder, "mrip run campaign.toml --out out", FRESH)
    task = "Run, record and merge 10,000 `echo`s"
    yield versus(task, ours, "`xargs -P`",
                 measure(folder, f"xargs -a numbers -n1 -P{cores} /bin/echo x"))
    yield versus(task, ours, "GNU parallel with a job log", measure(
        folder, "parallel --will-cite --joblog log -a numbers /bin/echo x", times=1))


def mix(folder: Path) -> Iterator[Row]:
    cost = measure(folder, "bench-mix 1000000 1 >found.json", times=1)
    found = json.loads((folder / "found.json").read_text())
    yield Row("Steer 10^6 replications over three simulated back ends", str(cost),
              "the ideal makespan", f"{found['ideal'] / found['makespan']:.3g}")


def growth(folder: Path) -> Iterator[Row]:
    costs: dict[str, list[Cost]] = {"generate": [], "emit": [], "progress": [], "merge": []}
    for count in "1e5", "1e6":
        (folder / "campaign.toml").write_text(f"""
            name = "b"
            replications = {count}
            command = ["true"]
            streams.generator = "mrg32k3a" """)
        costs["generate"].append(measure(
            folder, f"mrip statuses generate --set s --count {count} --generator mrg32k3a", FRESH))
        costs["emit"].append(measure(folder, "mrip emit campaign.toml --for pbs --out out", FRESH))
        run(folder, "bench-fill-bundle out 5")
        for command in "progress", "merge":
            costs[command].append(measure(folder, f"mrip {command} out"))
    for command, (small, large) in costs.items():
        yield Row(f"`{command}` of 10^6 MRG32k3a replications", str(large), f"10^5: {small}",
                  f"{10 * small.seconds / large.seconds:.2g}")
    yield Row("Their report", f"{(folder / 'out/merged/report.html').stat().st_size // 1000} kB")


def breadth(folder: Path) -> Iterator[Row]:
    def merge(points: int, results: int, replications: int) -> Cost:
        (folder / "campaign.toml").write_text(f"""
            name = "b"
            replications = {replications}
            command = ["true", "{{a}}"]
            streams = {{generator = "mrg32k3a", common = true}}
            parameters.a = {{from = 1, to = {points}, step = 1}}""")
        run(folder, f"{FRESH}; mrip emit campaign.toml --for pbs --out out")
        run(folder, f"bench-fill-bundle out {results}")
        return measure(folder, "mrip merge out")

    for task, tenth, whole in (
            ("10,000 results at 6 paired points of 30 replications", (6, 1000, 30), (6, 10000, 30)),
            ("10,000 paired points of 30 replications, 5 results", (1000, 5, 30), (10000, 5, 30))):
        small, large = merge(*tenth), merge(*whole)
        yield Row(f"Merge {task}", str(large), f"a tenth: {small}",
                  f"{10 * small.seconds / large.seconds:.2g}")


NUMPY_LOOP = """
import numpy, sys
total, squares = numpy.zeros(2_500_000), numpy.zeros(2_500_000)
for i in range(int(sys.argv[1])):
    image = numpy.fromfile(f"images/{i}.raw", "float32").astype("float64")
    total += image
    image *= image
    squares += image
"""


def images(folder: Path) -> Iterator[Row]:
    (folder / "images").mkdir()
    random = numpy.random.default_rng(1)
    for i in range(200):
        random.random(2_500_000, numpy.float32).tofile(folder / f"images/{i}.raw")
    (folder / "loop.py").write_text(NUMPY_LOOP)
    for count in 40, 200:
        (folder / "campaign.toml").write_text(f"""
            name = "b"
            replications = {count}
            command = ["ln", "-s", "{folder}/images/{{replication}}.raw", "dose.raw"]
            outputs = [{{file = "dose.raw", merge = "sum", type = "float32"}}]""")
        run(folder, "mrip run campaign.toml --out out")
        yield versus(f"Verify and sum {count} float32 images of 10 MB",
                     measure(folder, "mrip merge out"), "numpy, with no checksum",
                     measure(folder, f"{sys.executable} loop.py {count}"))


# For each kind of log: the awk that writes a line, the awk that averages it, and our keys.
LOGS = {
    "named values": ('printf "step %d: energy = %.6f MeV\\n", i, rand()',
                     "/energy =/ {sum += $5; n++}", 'results = ["energy"], repeated = "mean"'),
    "table rows": ('if (!i) print "step energy dose"; printf "%d %.6f %.6e\\n", i, rand(), rand()',
                   "FNR > 1 {sum += $2; dose += $3; n++}", 'results = ["energy", "dose"]')}


def logs(folder: Path) -> Iterator[Row]:
    for kind, (write, read, keys) in LOGS.items():
        for lines in 250_000, 2_500_000:
            for i in range(2):
                run(folder, f"awk 'BEGIN {{srand({i}); for (i = 0; i < {lines}; i++) {{{write}}}}}'"
                            f" >{i}.log")
            (folder / "campaign.toml").write_text(f"""
                name = "b"
                replications = 2
                command = ["ln", "-s", "{folder}/{{replication}}.log", "out.log"]
                outputs = [{{file = "out.log", {keys}}}]""")
            run(folder, f"{FRESH}; mrip run campaign.toml --out out")
            megabytes = (folder / "0.log").stat().st_size / 1e6
            yield versus(f"Verify and merge two logs of {megabytes:.0f} MB, of {kind}",
                         measure(folder, "mrip merge out"), "awk",
                         measure(folder, f"awk '{read} END {{print sum / n}}' 0.log 1.log"))


BENCHMARKS: list[Benchmark] = [generate, statuses, overhead, mix, growth, breadth, images, logs,
                               draws, models, scaling, heat, network, foam, camel]


def main(programs: str, *names: str) -> None:
    if unknown := set(names) - {benchmark.__name__ for benchmark in BENCHMARKS}:
        sys.exit(f"unknown benchmarks: {unknown}")
    os.environ["PATH"] = f"{Path(programs).resolve()}:{os.environ['PATH']}"
    os.environ.pop("MRIP_DB", None)
    print("| Task | mrip | Peer | Times as fast |\n|---|---|---|---|")
    for benchmark in BENCHMARKS:
        if not names or benchmark.__name__ in names:
            with scratch() as folder:
                for row in benchmark(folder):
                    print(row, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
