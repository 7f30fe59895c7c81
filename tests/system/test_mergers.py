"""Each merger against numpy, on files that the replications hand in as they are."""
import io
import math
import shutil

import numpy
import pytest


def merge(project, name, files, options, code=0, rest=""):
    """Replication r writes files[r]: the contents of `name`, or a dictionary of several files."""
    for replication, contents in enumerate(files):
        folder = project / f"given/{replication}"
        folder.mkdir(parents=True, exist_ok=True)
        for file, data in (contents if isinstance(contents, dict) else {name: contents}).items():
            (folder / file).write_bytes(data.encode() if isinstance(data, str) else data)
    project.campaign(f"cp {project / 'given'}/{{replication}}/* .", len(files),
                     f"{rest}\n[[outputs]]\nfile = '{name}'\n{options}")
    result = project.run(code=code)
    return result.stderr if code else project / "out/merged"


def images(dtype, shape=(3, 5, 7), count=5):
    return (numpy.random.default_rng(1).random((count, *shape)) * 20).astype(dtype)


def npy(array):
    file = io.BytesIO()
    numpy.save(file, array)
    return file.getvalue()


def standard_error(stack):
    return stack.astype(float).std(axis=0, ddof=1) / math.sqrt(len(stack))


@pytest.mark.parametrize("dtype", ["<f4", ">f4", "<f8", "u1", ">i2", "<u4", "<i8"])
def test_raw_sums_keep_their_type_and_get_errors(project, dtype):
    stack = images(dtype, (70001,))
    merged = merge(project, "dose.raw", [image.tobytes() for image in stack], f"""merge = "sum"
        type = "{stack.dtype.name}"
        byte_order = "{'big' if '>' in dtype else 'little'}" """)
    exact = stack.astype(numpy.longdouble).sum(axis=0).astype(dtype)
    assert (merged / "dose.raw").read_bytes() == exact.tobytes()
    real = dtype if "f" in dtype else stack.dtype.str[0] + "f8"
    errors = numpy.fromfile(merged / "dose.stderr.raw", real)
    assert numpy.allclose(errors, 5 * standard_error(stack), rtol=1e-6, atol=1e-12)


@pytest.mark.parametrize("dtype, order, shape", [
    ("<f4", "C", (3, 5, 7)), (">f8", "F", (3, 5, 7)), ("<i4", "C", (40000,)), ("<f8", "C", ())])
def test_npy_means(project, dtype, order, shape):
    stack = images(dtype, shape)
    merged = merge(project, "a.npy", [npy(numpy.array(x, dtype, order=order)) for x in stack],
                   "merge = 'mean'")
    mean = numpy.load(merged / "a.npy")
    assert mean.shape == shape and mean.dtype == (dtype if "f" in dtype else "f8")
    assert numpy.allclose(mean, stack.mean(axis=0, dtype=float), rtol=1e-7)
    assert numpy.allclose(numpy.load(merged / "a.stderr.npy"), standard_error(stack), rtol=1e-6)


def test_values_too_small_to_square_keep_their_errors(project):
    stack, scales = images("f8", (301,)), 10.0 ** -numpy.arange(301)
    merged = merge(project, "a.npy", [npy(x * scales) for x in stack], "merge = 'mean'")
    assert numpy.load(merged / "a.stderr.npy") / scales == pytest.approx(standard_error(stack))


METAIMAGE = """ObjectType = Image\r
NDims = 3\r
BinaryDataByteOrderMSB = False\r
CompressedData = False\r
ElementSpacing = 0.5 0.5 2\r
DimSize = 7 5 3\r
ElementType = MET_USHORT\r
ElementDataFile = {}\r
"""
INTERFILE = """!INTERFILE :=
!name of data file := ./output/{}
!total number of images := 3
imagedata byte order := BIGENDIAN ; a comment
!matrix size [1] := 7
!matrix size [2] := 5
!number format := UNSIGNED INTEGER
!number of bytes per pixel := 2
!END OF INTERFILE :=
"""


@pytest.mark.parametrize("name, data, header, order, wide", [
    ("d.mhd", "d.raw", METAIMAGE, "<", "ElementType = MET_DOUBLE"),
    ("d.hdr", "d.sin", INTERFILE, ">", "!number format := long float")])
def test_images_with_a_header(project, name, data, header, order, wide):
    stack = images(order + "u2")
    merged = merge(project, name, [{name: header.format(data), data: x.tobytes()} for x in stack],
                   "merge = 'sum'")
    assert (merged / data).read_bytes() == stack.sum(axis=0).astype(order + "u2").tobytes()
    expected = header.format(data).replace("\r", "").replace("./output/", "")
    assert (merged / name).read_text() == expected
    error_header = (merged / name.replace(".", ".stderr.")).read_text()
    assert wide in error_header and data.replace(".", ".stderr.") in error_header
    errors = numpy.fromfile(merged / data.replace(".", ".stderr."), order + "f8")
    assert numpy.allclose(errors, 5 * standard_error(stack).ravel())


def test_an_image_that_threads_share_is_summed_and_verified(project):
    stack = images("f4", (1_000_003,), count=4)
    stack[1, -2] = math.nan
    assert "NaN" in merge(project, "a.npy", list(map(npy, stack)), "merge = 'sum'", code=1,
                          rest="[jobs]\nsize = 1")
    with open(project.record_files()[-1], "r+b") as file:
        file.seek(3_000_000)
        file.write(b"\1\2\3")
    project.mrip("merge", "out", "--partial")
    assert project.summary()["points"][0]["replications"] == 2
    exact = stack[[0, 2]].sum(axis=0, dtype=float).astype("f4")
    assert (numpy.load(project / "out/merged/a.npy") == exact).all()


def test_a_metaimage_with_its_data_inside(project):
    stack = images("<u2", (3, 5, 7))
    merged = merge(project, "d.mha",
                   [METAIMAGE.format("LOCAL").encode() + x.tobytes() for x in stack], "merge='sum'")
    assert (merged / "d.mha").read_bytes().endswith(b"LOCAL\n" + stack.sum(0, "<u2").tobytes())


def test_integer_overflow_is_an_error_until_the_type_is_widened(project):
    files = [npy(numpy.array([1, 2**62 + 1]))] * 3
    assert "overflows int64 at element 1" in merge(project, "a.npy", files, "merge = 'sum'", code=1)
    merged = merge(project, "a.npy", files, "merge = 'sum'\noutput_type = 'uint64'")
    assert numpy.load(merged / "a.npy").tolist() == [3, 3 * 2**62 + 3]


@pytest.mark.parametrize("odd, words", [
    (npy(numpy.ones((3, 2))), "shape 3 x 2, but that of replication 0 is float64 of shape 2 x 3"),
    (npy(numpy.ones((2, 3), "f4")), "it is float32"),
    (npy(numpy.ones((2, 3)))[:-8], "40 bytes of data"),
    (npy(numpy.full((2, 3), numpy.nan)), "NaN"),
    (npy(numpy.ones((2, 3), complex)), "its elements are not"),
], ids=["shape", "type", "short", "nan", "complex"])
def test_an_odd_array_is_named_and_a_partial_merge_leaves_it_out(project, odd, words):
    files = [npy(numpy.full((2, 3), value)) for value in (1.0, 2.0, 0.0, 4.0)]
    errors = merge(project, "a.npy", files[:2] + [odd] + files[3:], "merge = 'sum'", code=1)
    assert "replication 2: a.npy cannot be merged" in errors and words in errors
    project.mrip("merge", "out", "--partial")
    assert (numpy.load(project / "out/merged/a.npy") == 7).all()
    assert project.summary()["points"][0]["missing"] == [2]


def test_weights_count_in_results_and_in_arrays(project):
    stack, weights = images("f8", (4,), 3), [10, 200, 30]
    files = [{"a.npy": npy(x), "r.txt": f"n {n}\nx {x[0]!r}"} for x, n in zip(stack, weights)]
    merged = merge(project, "a.npy", files, "merge = 'mean'\nweight = 'n'",
                   rest="[[outputs]]\nfile = 'r.txt'\nweight = 'n'")
    mean = numpy.average(stack, axis=0, weights=weights)
    # Cochran's error of a ratio estimator.
    residuals = numpy.array(weights)[:, None] * (stack - mean)
    error = residuals.std(axis=0, ddof=1) / math.sqrt(3) / numpy.mean(weights)
    assert numpy.allclose(numpy.load(merged / "a.npy"), mean, rtol=1e-14)
    assert numpy.allclose(numpy.load(merged / "a.stderr.npy"), error, rtol=1e-12)
    x = project.results()["x"]
    assert (x["mean"], x["stderr"]) == pytest.approx((mean[0], error[0]), rel=1e-14)
    assert project.results()["n"]["mean"] == 80


def test_histograms_add_however_each_was_saved(project):
    merged = merge(project, "h.csv", [
        "low,high,n\n0,5e-1,1\n0.5,1,10\n",
        "Spectrum\r\n\r\nlow;high;n\r\n0;0,5;2\r\n0,5;1,0;20\r\n".encode("utf-16"),
        "# low high n\n 0.0D+00 5.0D-01 6\n 5.0D-01 1.0D+00 30\n"], "merge = 'histogram'")
    assert (merged / "h.csv").read_text().splitlines()[0] == "low,high,n,n_stderr"
    expected = [[0, 0.5, 9, math.sqrt(3 * 7)], [0.5, 1, 60, math.sqrt(3 * 100)]]
    assert numpy.allclose(numpy.loadtxt(merged / "h.csv", delimiter=",", skiprows=1), expected)


def test_events_are_sorted_into_bins_as_numpy_does(project):
    events = [[-1, 0, 0.25, 0.3], [], [0.99, 1, 7]]
    merged = merge(project, "e.csv", ["id,e\n" + "".join(f"1,{e}\n" for e in x) for x in events],
                   "merge = 'histogram'\ncolumn = 'e'\nbins = 4\nrange = [0, 1]")
    counts = numpy.loadtxt(merged / "e.csv", delimiter=",", skiprows=1)[:, 2]
    assert list(counts) == [1, *numpy.histogram(sum(events, []), 4, (0, 1))[0], 1]


def test_an_event_on_an_edge_is_in_the_bin_that_starts_there(project):
    merged = merge(project, "e", ["".join(f"{i / 100}\n" for i in range(-29, 7))],
                   "merge = 'histogram'\nbins = 36\nrange = [-0.29, 0.07]")
    assert list(numpy.loadtxt(merged / "e", delimiter=",", skiprows=1)[:, 2]) == [0, *[1] * 36, 0]


def test_an_overflow_does_not_turn_counts_into_a_key(project):
    errors = merge(project, "h", ["x n w\n1 ** 0.5\n2 7 1.5\n"] * 2, "merge = 'histogram'", code=1)
    assert "column 'n'" in errors


def test_rows_keep_the_columns_that_tell_them_apart(project):
    merged = merge(project, "t", [f"i,t,x,err\n0,1,{x},{x}\n0,2,5,1\n" for x in (1, 3)],
                   "merge = 'table'\nvalues = ['x']")
    assert (merged / "t").read_text() == "i,t,x,x_stderr\n0,1,2,1\n0,2,5,0\n"


def test_tables_are_averaged_cell_by_cell(project):
    merged = merge(project, "t.txt", ["t  who  x\n1 =a 1.5\n2 b 4\n", "t who x\n1.0 =a 2,5\n2 b 8"],
                   "merge = 'table'")
    assert (merged / "t.txt").read_text() == "t who x x_stderr\n1 '=a 2 0.5\n2 b 6 2\n"


def test_concat_has_one_header_and_the_replication(project):
    merged = merge(project, "c.csv", ["x,note\n1.50,\"a, b\"\n-2,@c\n", "x,note\n", "",
                                      "x;note\n3,25;d"], "merge = 'concat'")
    assert (merged / "c.csv").read_text() == (
        "replication,x,note\n0,1.50,\"a, b\"\n0,-2,'@c\n3,3.25,d\n")


@pytest.mark.parametrize("how, odd, words", [
    ("histogram", "e,n\n0,1\n2,1\n", "its bins differ"),
    ("histogram", "e,n\n0,1\n", "it has 1 bin"),
    ("table", "e,m\n0,1\n1,1\n", "the columns 'e, m'"),
    ("table", "e,n\n0,1\n1,nan\n", "line 3, column 'n'"),
    ("table", "e;n\n0;1\n1;1,234\n", "ambiguous"),
    ("concat", "n,e\n0,1\n", "the columns 'n, e'"),
])
def test_an_odd_table_is_named(project, how, odd, words):
    errors = merge(project, "t.csv", ["e,n\n0,1\n1,2\n", odd], f"merge = '{how}'", code=1)
    assert "replication 1: t.csv cannot be merged" in errors and words in errors


def test_a_column_of_errors_is_not_added_up(project):
    files = ["e,n,error\n0,4,2\n", "e,n,error\n0,9,3\n"]
    assert "errors do not add" in merge(project, "h.csv", files, "merge = 'histogram'", code=1)
    merged = merge(project, "h.csv", files, "merge = 'histogram'\nvalues = ['n']")
    assert (merged / "h.csv").read_text() == "e,n,n_stderr\n0,13,5\n"


def test_row_names_and_dx_columns_and_fortran_markers_are_not_added_up(project):
    files = [",E,n,dn\n0,0.5,4,2\n1,1.5,9,3\n"] * 2
    assert "errors do not add" in merge(project, "h.csv", files, "merge = 'histogram'", code=1)
    merged = merge(project, "h.csv", files, "merge = 'histogram'\nvalues = ['n']")
    assert (merged / "h.csv").read_text() == "E,n,n_stderr\n0.5,8,0\n1.5,18,0\n"
    shutil.rmtree(project / "out")
    record = b"\x30\0\0\0" + numpy.arange(6.0).tobytes() + b"\x30\0\0\0"
    errors = merge(project, "a.dat", [record], "merge = 'sum'\ntype = 'float64'", code=1)
    assert "record markers of Fortran" in errors


def test_concat_can_be_told_that_there_is_no_header(project):
    merged = merge(project, "e.txt", ["gamma compt\ne+ ioni\n"], "merge='concat'\nheader=false")
    assert (merged / "e.txt").read_text() == "0 gamma compt\n0 e+ ioni\n"


def test_a_column_of_bin_widths_is_not_added_up(project):
    files = ["e,width,n\n0,0.1,4\n", "e,width,n\n0,0.1,9\n"]
    assert "'width' never changes" in merge(project, "h.csv", files, "merge = 'histogram'", code=1)
    merged = merge(project, "h.csv", files, "merge = 'histogram'\nkeys = ['e', 'width']")
    assert (merged / "h.csv").read_text() == "e,width,n,n_stderr\n0,0.1,13,5\n"


@pytest.mark.parametrize("count", [1, 3, 9, 23])
def test_an_outside_merger_gets_batches_in_order(project, count):
    (project / "hadd.sh").write_text('out=$1; shift; [ $# -le 3 ] && cat "$@" >"$out"')
    merged = merge(project, "a.root", [f"{i}\n" for i in range(count)],
                   "merge = 'command'\nbatch = 3\n"
                   "command = ['sh', 'hadd.sh', '{output}', '{inputs}']")
    assert (merged / "a.root").read_text().split() == list(map(str, range(count)))
    assert not list(merged.glob(".*"))
    (project / "hadd.sh").write_text("echo no such tree >&2; exit 1")
    assert "no such tree" in project.mrip("merge", "out", code=1).stderr
    assert (merged / "a.root").exists()
