"""Past a stated limit, the refusal comes before the work: here, within 10 s of CPU and 1 GB."""
import pytest

from support import SANITIZED

HEAD = 'name = "a"\ncommand = ["true"]\n'
ONE = HEAD + "replications = 1\n"
RUN = "mrip run file --out out"
IMPORT = "mrip statuses import --set s file"
CASES = {
    "replications": (HEAD + "replications = 1e18", RUN, "100000000"),
    "jobs": (HEAD + "replications = 1e8\njobs.size = 1", RUN, "1000000"),
    "range": (ONE + "parameters.a = {from = 0, to = 1e18, step = 1}", RUN, "100000"),
    "hypercube": (ONE + "parameters = {latin_hypercube = 1e18, a = {from = 0, to = 1}}", RUN,
                  "100000"),
    "grid": (ONE + "[parameters]\n" + "".join(f"a{i} = [1, 2]\n" for i in range(70)), RUN,
             "100000"),
    "nested arrays": (ONE + "x = " + "[" * 10**6, RUN, "nest"),
    "nested keys": (ONE + "x." * 10**6 + "x = 1", RUN, "nest"),
    "nested tables": (ONE + "[" + "x." * 10**6 + "x]", RUN, "nest"),
    "endless campaign": ("", "mrip run /dev/zero --out out", "4 MiB"),
    "power": (ONE + "streams.spacing = '10^1000000000000'", RUN, "too large"),
    "bins": (ONE + "outputs = [{file = 'f', merge = 'histogram', column = 'x', bins = 1e18,"
             " range = [0, 1]}]", RUN, "bins"),
    "statuses": ("", "mrip statuses generate --set s --count 1e18", "100000000"),
    "nested XML": ("<a>" * 10**5, IMPORT, "file"),
    "nested JSON": ("[" * 10**6, IMPORT, "nest"),
    "endless status": ("", "mrip stream --status /dev/zero", "1 MiB"),
    "endless matrix": ("", "mrip-expmv --all --matrix /dev/zero", "/dev/zero"),
    "samples": ("", "slab --samples 1e18", "--samples"),
}


@pytest.mark.parametrize("case", CASES)
def test_the_refusal_is_quick_and_small(project, case):
    contents, command, words = CASES[case]
    (project / "file").write_text(contents)
    memory = "unlimited" if SANITIZED else 1_000_000
    errors = project.call("sh", "-c", f"ulimit -t 10; ulimit -v {memory}; {command}", code=2).stderr
    assert words in errors and len(errors) < 500 and not (project / "out").exists()
