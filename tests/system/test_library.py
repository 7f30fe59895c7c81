"""Models on the library: mrip-diffusion, the examples and tests/models/probe.cpp."""
import json
import math
import os
import shutil
import signal
import subprocess

import h5py
import numpy
import pytest
from scipy import stats

from models import (MPIRUN, assert_same_on_any_workers, call, copy_example, covering, is_near,
                    over_streams, report, results)
from support import SOURCE, wait_until

DRIFT = "mrip-diffusion --json --a 1 --b 2 --samples 100000"


def ends(project, options):
    call(project, f"mrip-diffusion --hdf5 ends.h5 {options}")
    with h5py.File(project / "ends.h5") as file:
        return file["samples/x"][:]


@pytest.mark.parametrize("options, mean, variance", [
    ("--a 1 --b 2", 3.4365637, 3.1945280),
    ("--a 2 --b 1", 3.1945280, 13.3995375),
    ("--b 3 --sigma 2 --generator philox4x32", 3, 4),
    ("--a 1 --b 2 --scheme euler", 2 * (1.1**10 - 1), 0.1 * (1.21**10 - 1) / 0.21),
])
def test_diffusion_has_the_known_moments(project, options, mean, variance):
    found = results(project, f"mrip-diffusion --samples 400000 --dt 0.1 --dimensions 3 {options}")
    assert list(found) == ["x", "y", "z"]
    for result in found.values():
        assert is_near(result, mean)
        assert result["variance"] == pytest.approx(variance, rel=4 * math.sqrt(2 / 400000))


def test_a_barrier_absorbs_as_the_reflection_principle_says_even_with_long_steps(project):
    found = results(project, "mrip-diffusion --barrier -1 --dt 0.25 --samples 400000")
    assert is_near(found["absorbed"], 2 * stats.norm.sf(1))
    assert is_near(found["x"], 0)


def test_a_sample_is_the_substream_that_r_has(project):
    script = """RNGkind("L'Ecuyer-CMRG"); s <- c(10407L, rep(12345L, 6))
        for (i in 1:2) s <- parallel::nextRNGStream(s)
        for (i in 1:300) s <- parallel::nextRNGSubStream(s)
        .Random.seed <- s; cat(sprintf("%.17g", cumsum(qnorm(runif(64))) / 8))"""
    expected = [0, *map(float, project.call("Rscript", "-e", script).stdout.split())]
    command = "mrip-diffusion --stream 2 --dt 0.015625"
    path = numpy.loadtxt(call(project, f"{command} --replay 300").stdout.splitlines())
    assert path[:, 1] == pytest.approx(expected, abs=1e-14)
    call(project, f"{MPIRUN}{command} --samples 999 --hdf5 out.h5 --paths 3,300")
    with h5py.File(project / "out.h5") as file:
        assert sorted(file["paths"]) == ["3", "300"]
        assert (file["paths/300"][:] == path).all()
        assert file["samples/x"].shape == (999,) and file["samples/x"][300] == path[-1, 1]


def test_neighbouring_substreams_and_streams_give_a_chi_square(project):
    first, second = (ends(project, f"--stream {i} --samples 40000 --dt 0.01") for i in (0, 1))
    for left, right in (first[0::2], first[1::2]), (first, second):
        assert stats.kstest(left**2 + right**2, stats.chi2(2).cdf).pvalue > 1e-3


@pytest.mark.parametrize("command", [
    DRIFT, "slab --json", "slab --json --generator mt19937 --samples 50",
    "slab --json --relative-error 0.02 --samples 1e9"])
def test_threads_and_ranks_print_the_same_bytes(project, command):
    expected = call(project, f"{command} --threads 1").stdout
    for other in f"{command} --threads 3", MPIRUN + command, f"{MPIRUN}{command} --threads 2":
        assert call(project, other).stdout == expected


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_a_killed_run_goes_on_to_the_same_bytes(project, how):
    command = f"{DRIFT} --dt 0.0002"
    with subprocess.Popen(f"{command} --checkpoint saved --threads 1".split(),
                          cwd=project.folder, env=project.env) as process:
        wait_until((project / "saved").exists)
        process.send_signal(how)
    assert 0 < json.loads((project / "saved").read_text())["samples"] < 100000
    assert "another run" in call(project, f"{DRIFT} --checkpoint saved", code=2).stderr
    restarted = call(project, f"{MPIRUN}{command} --checkpoint saved")
    assert restarted.stdout == call(project, command).stdout


@pytest.mark.parametrize("start", ["", MPIRUN])
def test_a_killed_multilevel_run_goes_on_to_the_same_bytes(project, start):
    command = "euler --eps 0.01 --json"
    whole = call(project, command).stdout
    # The kill comes at the fifth save.
    killed = call(project, "strace -f -o /dev/null -e inject=fsync,fdatasync:signal=KILL:when=5 "
                  f"{command} --checkpoint saved", code=None)
    done = json.loads((project / "saved").read_text())["samples"]
    assert not killed.stdout and 0 < done < json.loads(whole)["results"]["price"]["count"]
    for _ in range(2):
        assert call(project, f"{start}{command} --checkpoint saved").stdout == whole


def test_a_checkpoint_keeps_the_values_for_hdf5(project):
    call(project, "slab --samples 50000 --hdf5 whole.h5")
    call(project, "slab --samples 20000 --hdf5 part.h5 --checkpoint saved --threads 3")
    call(project, f"{MPIRUN}slab --samples 50000 --hdf5 part.h5 --checkpoint saved")
    whole, part = (h5py.File(project / name)["samples/transmitted"][:]
                   for name in ("whole.h5", "part.h5"))
    assert len(whole) == 50000 and list(part) == list(whole)
    os.truncate(project / "saved.values", 1000)
    assert "damaged" in call(project, "slab --hdf5 part.h5 --checkpoint saved", code=2).stderr
    call(project, "slab --checkpoint plain")
    assert "without --hdf5" in call(project, "slab --hdf5 a.h5 --checkpoint plain", code=2).stderr


def test_sparse_bins_give_one_warning_and_the_readme_s_slab_none(project):
    assert "warnings" not in report(project, "slab")
    (warning,) = report(project, "test-probe --samples 20")["warnings"]
    assert "more never varied" in warning


def test_a_constant_does_not_meet_a_target_error(project):
    found = report(project, "mrip-diffusion --sigma 0 --b 2 --dt 1 --relative-error 0.1")
    assert "has not varied" in found["warnings"][0]


@pytest.mark.parametrize("start", ["", MPIRUN])
def test_a_checkpoint_of_a_changed_model_is_refused_and_kept(project, start):
    call(project, "test-probe --checkpoint saved")
    saved = (project / "saved").read_bytes()
    for samples in 10000, 20000:
        run = call(project, f"{start}test-probe --checkpoint saved --samples {samples}", code=2,
                   PROBE_EDITED="1")
        assert "the model has changed" in run.stderr and not run.stdout
    assert (project / "saved").read_bytes() == saved


def test_another_build_goes_on_with_a_warning_that_stays(project):
    shutil.copy(shutil.which("slab", path=project.env["PATH"]), project / "slab")
    with open(project / "slab", "ab") as program:
        program.write(b"rebuilt")
    assert "warnings" not in report(project, "slab --checkpoint saved --samples 20000")
    for command in "./slab --samples 30000", "slab --samples 40000":
        found = report(project, f"{command} --checkpoint saved")
        assert "another build" in found["warnings"][0]
        assert found["results"] == results(project, command)


def test_a_slurm_campaign_gives_the_same_numbers(project):
    copy_example(project, "diffusion.toml")
    with open(project / "campaign.toml", "a") as file:
        file.write(project.use("slurm") + "[jobs]\nsize = 5\n")
    project.run("--on", "slurm")
    assert project.results() == json.loads(call(project, DRIFT).stdout)["results"]


def test_a_run_stops_at_its_target_error(project):
    found = results(project, "slab --albedo 0 --relative-error 0.01 --samples 1e9")["transmitted"]
    assert 0.008 < 1.96 * found["stderr"] / found["mean"] <= 0.01
    assert is_near(found, math.exp(-2))
    assert "not reached" in call(project, "slab --relative-error 1e-6 --samples 9999").stderr


def test_vectors_and_histograms_are_means_over_all_samples(project):
    found = results(project, "test-probe --threads 3")
    assert [found[name]["mean"] for name in ("index", "parity[0]")] == [4999.5, 0.5]
    bins = [result for name, result in found.items() if name.startswith("uniform")]
    assert len(bins) == 4 and all(is_near(each, 0.25) and each["count"] == 10000 for each in bins)


def test_a_value_on_an_edge_is_in_the_bin_that_starts_there(project):
    found = results(project, "test-probe")
    means = [result["mean"] for name, result in found.items() if name.startswith("percent")]
    assert means == [0] + [0.01] * 100 + [0] and "percent[0.29,0.3)" in found


@pytest.mark.parametrize("start", ["", MPIRUN])
@pytest.mark.parametrize("fault, words", [
    ("throw", "sample 777 failed: left the box"),
    ("nan", "sample 777 failed: it scored nan"),
    ("batch", "batches do not score"),
])
def test_a_fault_ends_every_rank_and_is_named_once(project, start, fault, words):
    run = call(project, f"{start}test-probe --fault {fault} --samples 1e12", code=1)
    assert run.stderr.count(words) == 1 and not run.stdout


def test_a_stream_per_worker_depends_on_their_number_alone(project):
    command = "slab --json --stream-per-worker"
    four = call(project, f"{command} --threads 4").stdout
    assert four == call(project, MPIRUN + command).stdout
    assert json.loads(four)["results"] != results(project, "slab --stream-per-worker --threads 3")


@pytest.mark.parametrize("options, words", [
    ("--sigmma 1", "--sigma"), ("--a 1,5", "decimal point"), ("--samples 0", "--samples"),
    ("--dimensions 4", "1, 2 or 3"), ("--scheme heun", "euler"), ("--result y", "no result"),
    ("--paths 1", "--hdf5"), ("--status missing.xml", "missing.xml"),
])
def test_bad_options_are_refused(project, options, words):
    assert words in call(project, f"mrip-diffusion {options}", code=2).stderr


def test_samples_never_run_into_the_next_status(project):
    call(project, "mrip statuses generate --set s --count 1 --generator mrg32k3a --spacing 9*2^76")
    call(project, "mrip statuses export --set s --out files")
    status = next((project / "files").glob("*.xml"))
    call(project, "slab --samples 9", MRIP_STATUS=str(status))
    assert "room for 9" in call(project, f"slab --samples 10 --status {status}", code=2).stderr


def test_the_readme_shows_the_example_that_is_built():
    model = (SOURCE / "examples/library/slab.cpp").read_text().split("\n", 1)[1]
    assert model in (SOURCE / "README.md").read_text()


BLACK_SCHOLES = 100 * (stats.norm.cdf(0.35) - math.exp(-0.05) * stats.norm.cdf(0.15))


def test_multilevel_euler_meets_its_error_over_many_streams(project):
    reports = over_streams(project, "euler --eps 0.1", 100)
    errors = [each["results"]["price"]["mean"] - BLACK_SCHOLES for each in reports]
    assert 0.05 < math.sqrt(numpy.mean(numpy.square(errors))) < 0.11
    assert covering(reports, "price", BLACK_SCHOLES) >= 88


def test_multilevel_adds_levels_and_spends_samples_at_the_optimum(project):
    found = report(project, "euler --eps 0.01")
    levels = found["details"]["levels of price"]
    assert len(levels) > 3 and found["details"]["bias of price"] < 0.01 / math.sqrt(2)
    assert abs(found["results"]["price"]["mean"] - BLACK_SCHOLES) < 0.03
    total = sum(math.sqrt(each["variance"] * each["cost"]) for each in levels)
    for each in levels:
        best = 2e4 * math.sqrt(each["variance"] / each["cost"]) * total
        assert each["samples"] == pytest.approx(best, rel=0.2)


def test_multilevel_is_the_same_on_any_workers_and_replays_a_level(project):
    assert_same_on_any_workers(project, "euler --eps 0.05")
    assert "# price = " in call(project, "euler --replay 5 --part level-9").stdout
    assert "level-0 to level-20" in call(project, "euler --replay 5", code=2).stderr
    assert "--bias" in call(project, "euler --eps 1 --tally t", code=2).stderr
    assert "--hdf5" not in call(project, "euler --help").stdout
    assert "allowed only" in call(project, "euler --eps 1e-4 --samples 1e4").stderr


@pytest.mark.parametrize("bias, warns", [("0.004", False), ("1", True)])
def test_a_multilevel_campaign_warns_if_the_bias_outgrows_the_error(project, bias, warns):
    copy_example(project, "euler.toml")
    text = (project / "campaign.toml").read_text()
    (project / "campaign.toml").write_text(text.replace("0.004", bias))
    assert ("The bias of 'price'" in project.run().stderr) == warns
    assert warns or is_near(project.results()["price"], BLACK_SCHOLES)


def test_a_campaign_without_a_tally_gets_the_means_and_a_misplaced_tally_is_named(project):
    project.campaign("slab --albedo 0 --samples 999", 20)
    project.run()
    assert is_near(project.results()["transmitted"], math.exp(-2))
    project.campaign("slab --samples 9 --tally t.json", 2, "outputs = [{file = 't.json'}]")
    assert 'merge = "tally"' in project.run(out="other", code=1).stderr


def test_corrections_that_do_not_shrink_are_refused(project):
    assert "do not shrink" in call(project, "test-probe --fault levels --eps 0.1", code=1).stderr
