"""The library's benchmarks."""
import json
from collections.abc import Iterator
from operator import itemgetter
from pathlib import Path

from harness import Row, measure, run

TASKS = {
    "mt19937": "An MT19937 word, in bulk",
    "philox": "A Philox 4x32 word, in bulk",
    "mrg": "An MRG32k3a uniform number, in lanes",
    "uniform": "An MT19937 uniform number of 53 bits, in bulk",
    "normal": "A normal number from MT19937, in bulk",
    "brownian": "A step of `mrip-diffusion`, 1000 a path, on one thread",
    "tally": "A value in an exact tally, in bulk",
}
MPIRUN = "mpirun --allow-run-as-root -n 2"


def draws(folder: Path) -> Iterator[Row]:
    output = run(folder, "bench-draws --benchmark_format=json --benchmark_repetitions=5"
                 " --benchmark_min_time=0.1 --benchmark_enable_random_interleaving=true")
    runs = [each for each in json.loads(output)["benchmarks"] if each["run_type"] == "iteration"]
    best = {each["name"]: each["real_time"]
            for each in sorted(runs, key=itemgetter("real_time"), reverse=True)}
    # With 10^9 steps, seconds are nanoseconds a step.
    best["brownian/mrip"] = measure(folder, "mrip-diffusion --samples 1e6 --threads 1").seconds
    for key, task in TASKS.items():
        ours = best.pop(f"{key}/mrip")
        for name in sorted(name for name in best if name.startswith(f"{key}/")):
            yield Row(task, f"{ours:.2g} ns", f"{name.split('/')[1]}: {best[name]:.2g} ns",
                      f"{best[name] / ours:.3g}")


def scaling(folder: Path) -> Iterator[Row]:
    command = "mrip-diffusion --samples 2e7 --threads"
    alone = measure(folder, f"{command} 1", times=1).seconds
    for workers, shared in ("threads", f"{command} 2"), ("ranks", f"{MPIRUN} {command} 1"):
        seconds = measure(folder, shared, times=1).seconds
        yield Row(f"2×10^7 paths on 2 {workers}, start included",
                  f"{seconds:.3g} s, {alone / seconds / 2:.0%} efficient",
                  f"one thread: {alone:.3g} s", f"{alone / seconds:.3g}")
    microseconds = float(run(folder, f"{MPIRUN} bench-coordinator"))
    yield Row("A request for work and its answer, between 2 ranks", f"{microseconds:.2g} µs")


MODELS = {
    "circle": "A sample of two uniform numbers and a score",
    "slab": "A neutron in the README's slab",
    "thick slab": "The same, with thickness 8 and albedo 0.97",
    "philox slab": "The README's slab with `philox4x32`",
    "normals": "One of a sample's 500 calls of `normal()`",
    "diffusion": "A step of the batched diffusion model",
    "engine": "`Mrg32k3a::uniform()`",
}


def models(folder: Path) -> Iterator[Row]:
    for width, argument in ("AVX2", "avx2"), ("widest SIMD", ""):
        for line in run(folder, f"bench-models {argument}").splitlines():
            name, *times = line.split("\t")
            ours, plain = map(float, times)
            yield Row(f"{MODELS[name]}, {width}", f"{ours:.3g} ns", f"a plain loop: {plain:.3g} ns",
                      f"{plain / ours:.3g}")
