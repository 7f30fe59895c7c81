"""Helpers for running programs that are built on the library."""
import json
import shutil
from concurrent.futures import ThreadPoolExecutor

from scipy import stats

from support import SOURCE

MPIRUN = "mpirun --allow-run-as-root --oversubscribe -n 4 "


def call(project, command, **options):
    return project.call(*command.split(), **options)


def report(project, command):
    return json.loads(call(project, command + " --json").stdout)


def results(project, command):
    return report(project, command)["results"]


def is_near(result, expected):
    return abs(result["mean"] - expected) < 4 * result["stderr"]


def over_streams(project, command, count):
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(lambda i: report(project, f"{command} --threads 1 --stream {i}"),
                             range(count)))


def covering(reports, name, exact):
    intervals = [each["results"][name]["ci95"] for each in reports]
    return sum(low <= exact <= high for low, high in intervals)


def assert_honest(reports, name, exact):
    """The 95% intervals are neither too narrow nor too wide."""
    assert stats.binomtest(covering(reports, name, exact), len(reports), 0.95).pvalue > 0.002
    results = [each["results"][name] for each in reports]
    deviations = [(each["mean"] - exact) / each["stderr"] for each in results]
    assert stats.kstest(deviations, "norm").pvalue > 0.002


def assert_same_on_any_workers(project, command, *files):
    def outcome(whole):
        return [call(project, whole).stdout, *((project / name).read_bytes() for name in files)]
    expected = outcome(f"{command} --json --threads 1")
    assert outcome(f"{command} --json --threads 3") == expected
    assert outcome(f"{MPIRUN}{command} --json") == expected


def copy_example(project, name):
    shutil.copy(SOURCE / "examples/library" / name, project / "campaign.toml")
