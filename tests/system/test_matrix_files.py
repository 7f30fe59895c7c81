"""What mrip-expmv reads: Matrix Market files, vectors and edge lists."""
import gzip
import json

import numpy
import pytest
from scipy import io, sparse
from scipy.sparse.linalg import expm_multiply

from models import call, is_near, results

BANNER = "%%MatrixMarket matrix coordinate real general\n"
CLEAN = BANNER + "3 3 4\n1 2 0.5\n2 1 -1.25\n2 3 2\n3 3 -1\n"
EDGES = "0 1\n1 2\n2 0\n2 3\n"


def solve(project, contents, options="--matrix f", **how):
    (project / "f").write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    return call(project, f"mrip-expmv {options} --all --samples 2000 --json", **how)


@pytest.mark.parametrize("layout, field, symmetry", [
    (layout, field, symmetry) for layout in (sparse.coo_matrix, numpy.array)
    for field in ("real", "integer", "pattern")
    for symmetry in ("general", "symmetric", "skew-symmetric")
    if field != "pattern" or (layout is sparse.coo_matrix and symmetry != "skew-symmetric")])
def test_every_kind_that_scipy_writes(project, layout, field, symmetry):
    matrix = numpy.array([[1, 0, 2, -1], [1, 0, 0, 0], [-1, 2, -1, 0], [0, 1, 1, 0]])
    matrix = {"general": matrix, "symmetric": matrix + matrix.T}.get(symmetry, matrix - matrix.T)
    matrix = {"real": matrix * 0.75, "integer": matrix, "pattern": 1 * (matrix != 0)}[field]
    io.mmwrite(project / "A.mtx", layout(matrix), "a comment", field, symmetry=symmetry)
    found = results(project, "mrip-expmv --matrix A.mtx --beta 0.3 --all")
    assert all(map(is_near, found.values(), expm_multiply(0.3 * matrix, numpy.ones(4))))


@pytest.mark.parametrize("contents", [
    CLEAN.replace("\n", "\r\n"), CLEAN.replace("\n", "\r"), "\ufeff" + CLEAN, CLEAN.upper(),
    CLEAN.encode("utf-16"), gzip.compress(CLEAN.encode(), mtime=0), CLEAN.strip(),
    CLEAN.replace("\n", "\n\n% note\n  "), CLEAN.replace("0.5", "5.0D-01"), CLEAN.replace(".", ","),
    CLEAN.replace(" ", ";").replace(".", ","), CLEAN.replace(" ", ","), CLEAN.replace(" ", "\t"),
    CLEAN.replace("3 3 4", "3 3 6\n1 3 0\n2 3 0.5").replace("2 3 2", "2 3 +1.5")])
def test_a_matrix_as_it_is_found_in_the_wild(project, contents):
    assert solve(project, contents).stdout == solve(project, CLEAN).stdout


@pytest.mark.parametrize("contents", [
    "# SNAP\n" + EDGES.replace(" ", "\t"), "source,target\r\n" + EDGES.replace(" ", ","),
    EDGES + "1 0\n2 3\n", EDGES.replace("\n", " {}\n"), EDGES.replace("\n", " 1.0\n")])
def test_an_edge_list_as_it_is_found_in_the_wild(project, contents):
    matrix = BANNER.replace("real general", "pattern symmetric") + "4 4 4\n2 1\n3 2\n3 1\n4 3\n"
    found = json.loads(solve(project, contents, "--edges f").stdout)
    assert found["results"] == json.loads(solve(project, matrix).stdout)["results"]


def test_lumping_a_mass_matrix_is_said_and_an_input_is_not_overwritten(project):
    (project / "M").write_text(BANNER + "3 3 4\n1 1 1\n1 2 1\n2 2 1\n3 3 1\n")
    (project / "m").write_text("2 1 1")
    lumped = json.loads(solve(project, CLEAN, "--matrix f --mass M").stdout)
    assert "not diagonal" in lumped.pop("warnings")[0]
    assert lumped == json.loads(solve(project, CLEAN, "--matrix f --mass m").stdout)
    assert "overwritten" in solve(project, CLEAN, "--matrix f --out ./f", code=2).stderr


def test_nodes_keep_their_numbers_and_edges_their_direction(project):
    (project / "f").write_text("70 5 2\n")
    command = "mrip-expmv --edges f --directed"
    assert is_near(results(project, f"{command} --entry 70")["x"], 3)
    assert results(project, f"{command} --entry 5")["x"]["mean"] == 1
    assert list(results(project, f"{command} --all")) == ["x[5]", "x[70]"]


@pytest.mark.parametrize("contents", ["1 -2.5 3", "V1\r\n1\r\n-2,5\r\n3\r\n", "1;-2,5;3",
                                      "1,-2.5,3", "u,\n1,\n-2.5,\n3,\n",
                                      BANNER + "3 1 3\n3 1 3\n1 1 1\n2 1 -2.5\n"])
def test_a_vector(project, contents):
    (project / "A").write_text(CLEAN)
    options = "--matrix A --vector f"
    assert solve(project, contents, options).stdout == solve(project, "1\n-2.5\n3", options).stdout


@pytest.mark.parametrize("contents, options, words", [
    (CLEAN[:-7], "--matrix", "ends after 3 of its 4"), (CLEAN + "1 1 1", "--matrix", "more than"),
    (CLEAN.replace("1 2 0", "0 2 0"), "--matrix", "line 3: the index 0"),
    (CLEAN.replace("0.5", "nan"), "--matrix", "line 3"), (EDGES, "--matrix", "use --edges"),
    (CLEAN.replace("real", "complex"), "--matrix", "'complex'"), ("", "--matrix", "no numbers"),
    (CLEAN.replace("general", "symmetric"), "--matrix", "has both (2, 1) and (1, 2)"),
    (CLEAN.replace("0.5", "1,500"), "--matrix", "two things"),
    (CLEAN.replace("3 3 4", "3 4 4"), "--matrix", "square"),
    (BANNER + f"{10**18} {10**18} 1\n", "--matrix", "200000000 rows"),
    (BANNER + f"3 3 {10**18}\n", "--matrix", "entries at most"),
    (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "--matrix", "incomplete gzip"),
    (CLEAN, "--edges", "use --matrix"), (EDGES + "4 5 6\n", "--edges", "line 5"),
    ("0 1 2\n1 0 3\n", "--edges", "weights 2 and 3"), ("Ann Bob\n", "--edges", "whole numbers"),
    (",source,target\n0,4,5\n", "--edges", "row numbers"),
    ('"from" "to"\n"1" 4 5\n', "--edges", "row numbers"),
    ("Weight,a,b\n3,4,5\n", "--edges", "column 1"),
    ("a b time\n3 4 5\n", "--edges", "column 3"),
    ('"1" 4 5\n', "--edges", "row numbers"), ("0 1 {'weight': 2}\n", "--edges", "networkx"),
    ("node,value\n7,10\n3,20\n", "--problem ring --vector", "one column"),
    ("0,10\n1,20\n2,30\n", "--problem ring --vector", "row numbers"),
    ('"","x"\n"1",0.5\n"2",1\n', "--problem ring --vector", "row numbers"),
    (b"\x93NUMPY\1\0v\0{", "--problem ring --vector", "mmwrite"),
    ("1\n2\n", "--problem ring --vector", "a vector of 1000"),
])
def test_a_bad_file_is_refused_with_its_cause(project, contents, options, words):
    assert words in solve(project, contents, f"{options} f", code=2).stderr
