"""Times whole commands, and formats the rows of the table."""
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.megabytes:.0f} MB"


@dataclass(frozen=True)
class Row:
    task: str
    ours: str
    peer: str = ""
    ratio: str = ""

    def __str__(self) -> str:
        return f"| {self.task} | {self.ours} | {self.peer} | {self.ratio} |"


Benchmark = Callable[[Path], Iterator[Row]]


def versus(task: str, ours: Cost, peer_name: str, peer: Cost) -> Row:
    return Row(task, str(ours), f"{peer_name}: {peer.seconds:.3g} s",
               f"{peer.seconds / ours.seconds:.3g}")


def run(folder: Path, command: str) -> str:
    return subprocess.run(command, shell=True, cwd=folder, check=True, text=True,
                          stdin=subprocess.DEVNULL, capture_output=True).stdout


def measure(folder: Path, command: str, before: str = "true", times: int = 3) -> Cost:
    """The best of several runs, with the peak memory of its largest process."""
    costs = []
    for _ in range(times):
        run(folder, before + "; sync")
        start = time.perf_counter()
        run(folder, f"/usr/bin/time -f %M -o memory {command}")
        seconds = time.perf_counter() - start
        costs.append(Cost(seconds, int((folder / "memory").read_text()) * 1024 / 1e6))
    return min(costs, key=lambda cost: cost.seconds)


@contextmanager
def scratch() -> Iterator[Path]:
    folder = Path(tempfile.mkdtemp(prefix="mrip-benchmark-"))
    try:
        yield folder
    finally:
        shutil.rmtree(folder)
