"""Usage: run.py BIN_FOLDER [NAME...]. Prints the table of docs/performance.md."""
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from harness import Benchmark, Row, measure, run, scratch, versus

FRESH = "rm -rf statuses.db out"


def generate(folder: Path) -> Iterator[Row]:
    command = "mrip statuses generate --set s --count 6000 --spacing 15e9"
    peer = measure(folder, "peer-boost-discard 6000", times=1)
    for threads, flag in ("one thread", " -j 1"), ("all cores", ""):
        yield versus(f"Generate and store 6000 MT19937 statuses, {threads}",
                     measure(folder, command + flag, FRESH), "Boost `discard`", peer)
    command = "mrip statuses generate --set s --count 1e6 --generator mrg32k3a"
    yield Row("Generate and store 10^6 MRG32k3a statuses", str(measure(folder, command, FRESH)))


def overhead(folder: Path) -> Iterator[Row]:
    (folder / "campaign.toml").write_text(
        'name = "b"\nreplications = 10000\ncommand = ["/bin/echo", "x", "{replication}"]\n')
    run(folder, "seq 10000 >numbers")
    cores = len(os.sched_getaffinity(0))
    ours = measure(folder, "mrip run campaign.toml --out out", FRESH)
    task = "Run, record and merge 10,000 `echo`s"
    yield versus(task, ours, "`xargs -P`", measure(folder, f"xargs -a numbers -n1 -P{cores} echo x"))
    yield versus(task, ours, "GNU parallel with a job log",
                 measure(folder, "parallel --will-cite --joblog log -a numbers /bin/echo x", times=1))


def million(folder: Path) -> Iterator[Row]:
    (folder / "campaign.toml").write_text(
        'name = "b"\nreplications = 1e6\ncommand = ["true"]\nstreams.generator = "mrg32k3a"\n')
    yield Row("Emit 10^6 MRG32k3a replications",
              str(measure(folder, "mrip emit campaign.toml --for pbs --out out", FRESH)))
    run(folder, "bench-fill-bundle out")
    yield Row("Show the progress of 10^6 replications", str(measure(folder, "mrip progress out")))
    yield Row("Merge 10^6 scalar replications", str(measure(folder, "mrip merge out")))


BENCHMARKS: list[Benchmark] = [generate, overhead, million]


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
