"""Results and tables in simulators' formats, and what the general readers do with a doubt."""
import gzip
import json

import pytest

from support import output

LAMMPS = """LAMMPS (29 Sep 2021)
Step Temp\n0 9\n10 7\nLoop time of 0.1 on 1 procs for 10 steps with 4 atoms
Step Temp Press\n10 1 5\nWARNING: Bond too long (src/bond.cpp:1)\n20 2 6\n30 6 7
Loop time of 0.1 on 1 procs for 20 steps with 4 atoms\n"""
XVG = '# gmx\n@ title "T"\n@TYPE xy\n@ s0 legend "Temperature"\n0 {}\n1 302\n'


@pytest.mark.parametrize("name, text, keys, means", [
    ("log.lammps", LAMMPS, {"table": "last"}, {"Temp": 3, "Press": 6}),
    ("log.lammps", LAMMPS, {"table": 0}, {"Temp": 8}),
    ("log.lammps", LAMMPS, {"table": "last", "skip": 1, "results": ["Temp"]}, {"Temp": 4}),
    ("a.xvg", XVG.format(300), {}, {"Temperature": 301}),
    ("s.txt", "# NumberOfRun = 1\n# NumberOfEvents = 102\n# StartDate = Mon Jan 1\n", {},
     {"NumberOfRun": 1, "NumberOfEvents": 102}),
    ("s.json", '{"events": {"value": 102, "unit": null}}', {}, {"events.value": 102}),
    ("s.xml", '<?xml version="1.0"?>\n<!-- <a n="9"/> -->\n<s><a n="1"/><b n="3"/></s>', {},
     {"a.n": 1, "b.n": 3}),
    ("t.xml", '<trips>\n<trip id="a" time="1"/>\n<trip id="b" time="4"/>\n</trips>', {},
     {"trip.time": 2.5}),
    ("a.sca", "version 2\nrun General-0\nscalar Net.server util:last 0.5\n", {},
     {"Net.server.util:last": 0.5}),
    ("n.csv", "#class tools::wcsv::ntuple\n#separator 44\n#vector_separator 59\n#column int id\n"
              "#column double E\n0,1.5\n1,2.5\n", {"results": ["E"]}, {"E": 2}),
    ("o.txt", "{'E': np.float64(1.5), 'n': {'in': 3}}\n", {}, {"E": 1.5, "n.in": 3})])
@pytest.mark.parametrize("form", ["plain", "gzip", "windows"])
def test_results(project, name, text, keys, means, form):
    data = {"plain": text, "gzip": gzip.compress(text.encode()),
            "windows": "\ufeff" + text.replace("\n", "\r\n")}[form]
    name += ".gz" * (form == "gzip")
    project.replay([{name: data}] * 2, output(name, **keys))
    assert project.means() == means


def test_a_pattern_reads_what_no_grammar_does(project):
    project.replay([{"o": "the final k is 1.5 for now\n"}, {"o": "the final k is 2.5 for now\n"}],
                   output("o") + r"patterns = {k = 'k is (\S+)'}")
    assert project.means() == {"k": 2}


@pytest.mark.parametrize("name, texts, merge, words", [
    ("log.lammps", [LAMMPS] * 2, "stats", 'table = "last"'),
    ("s.csv", ["# counts\n0,12\n1,30\n"] * 2, "histogram", 'decimal = "point"'),
    ("o", ["dose : 990 picoGy\n", "dose : 1.1 nanoGy\n"], "stats", "picoGy"),
    ("h.csv", ["e,n,unc\n1,4,2\n", "e,n,unc\n1,9,3\n"], "histogram", "'unc' looks like an error")])
def test_a_doubt_is_refused(project, name, texts, merge, words):
    runs = [{name: text} for text in texts]
    assert words in project.replay(runs, output(name, merge), code=1).stderr


def test_unread_data_is_reported_from_any_replication(project):
    runs = [{"o": "x 1\n"}, {"o": "x 2\n"}, {"o": "x 3\ny = 1 2 3" + " 4" * 9999}]
    said = project.replay(runs, output("o")).stderr
    assert "y = 1 2 3" in said and len(said) < 1000


def test_averaged_rows_are_said_to_be(project):
    result = project.replay([{"o": "t,x\n0,1\n1,3\n"}] * 2, output("o"))
    assert '"table"' in result.stdout + result.stderr


def test_two_outputs_cannot_write_one_file(project):
    header = "NDims = 1\nDimSize = 1\nElementType = MET_UCHAR\nElementDataFile = a.raw\n"
    result = project.replay([{"a.mhd": header, "a.raw": b"\1"}] * 2, code=None,
                            rest=output("a.mhd", "sum") + output("a.raw", "mean", type="uint8"))
    assert result.returncode and "a.raw" in result.stderr


def test_inspect(project):
    (project / "a.xvg").write_text(XVG.format(300))
    found = json.loads(project.mrip("inspect", "a.xvg", "--json").stdout)
    assert (found["format"], found["results"]) == ("xvg", {"Temperature": 301})
    (project / "a.raw").write_bytes(bytes(range(1, 256)))
    assert "no reader knows it" in project.mrip("inspect", "a.raw", code=2).stderr
