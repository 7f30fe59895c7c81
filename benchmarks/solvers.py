"""The benchmarks of mrip-expmv and mrip-foam."""
import json
import math
import statistics
import sys
from collections.abc import Iterator
from pathlib import Path

from harness import Row, measure, run

SCIPY_HEAT = """
import sys
import numpy
from scipy import sparse
from scipy.sparse.linalg import expm_multiply
n = int(sys.argv[1]) - 1
step = 8 / (n + 1)
line = sparse.diags([1, -2, 1], [-1, 0, 1], (n, n)) / step**2
bump = numpy.exp(-(step * numpy.arange(1, n + 1) - 4) ** 2)
matrix = sparse.kronsum(sparse.kronsum(line, line), line, "csr")
print(expm_multiply(matrix, numpy.kron(numpy.kron(bump, bump), bump))[n**3 // 2])
"""
STREAMS = 10


def heat(folder: Path) -> Iterator[Row]:
    (folder / "heat.py").write_text(SCIPY_HEAT)
    for cells, eps in (32, "5e-4"), (64, "5e-4"), (64, "2e-5"), (128, "5e-4"), (256, "5e-4"):
        task = f"Heat at one point, n_x = {cells}, ε = {eps}"
        ours = measure(folder, f"mrip-expmv --problem heat --nx {cells} --eps {eps} --threads 1",
                       times=3 if eps == "5e-4" else 1)
        if cells > 128:
            yield Row(task, str(ours))
            continue
        peer = measure(folder, f"{sys.executable} heat.py {cells}", times=1)
        yield Row(task, str(ours), f"scipy: {peer}", f"{peer.seconds / ours.seconds:.3g}")


def network(folder: Path) -> Iterator[Row]:
    for power in 3, 5, 7:
        command = f"mrip-expmv --problem small-world --nodes 1e{power} --threads 1 --samples"
        building, whole = measure(folder, f"{command} 1000"), measure(folder, f"{command} 1e7")
        yield Row(f"Communicability of a small world of 10^{power} nodes, 10^7 paths",
                  f"{whole}; {whole.seconds - building.seconds:.2g} s of it sampling")


def foam(folder: Path) -> Iterator[Row]:
    yield Row("A million 6-D simplicial cells and 200,000 weight-one events", str(measure(
        folder, "mrip-foam --simplex-dims 6 --cells 1e6 --weight-one --event-count 2e5"
        " --events events.csv --threads 1", times=1)))


def camel(folder: Path) -> Iterator[Row]:
    """The real error over several streams, and not the one that each method claims."""
    for dimensions, cells, points, calls in [(2, 2000, 200, 10**6), (3, 2000, 200, 10**6),
                                             (6, 5000, 1000, 10**7)]:
        exact = ((math.erf(10 / 3) + math.erf(20 / 3)) / 2) ** dimensions
        command = (f"mrip-foam --box-dims {dimensions} --cells {cells} --points {points} --json"
                   f" --driver variance --samples {calls - cells * points} --stream")
        ours = root_mean_square([
            json.loads(run(folder, f"{command} {i}"))["results"]["integral"]["mean"] - exact
            for i in range(STREAMS)])
        for method in "vegas", "miser":
            peer = root_mean_square([
                float(run(folder, f"peer-gsl-camel {method} {dimensions} {calls} {i + 1}")) - exact
                for i in range(STREAMS)])
            yield Row(f"The error on the {dimensions}-D Camel, {calls:,} calls", f"{ours:.1e}",
                      f"GSL's {method.upper()}: {peer:.1e}", f"{(peer / ours) ** 2:.2g}")


def root_mean_square(errors: list[float]) -> float:
    return math.sqrt(statistics.fmean(error**2 for error in errors))
