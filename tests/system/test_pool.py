"""One set of events is split into runs, and pooling their files must give the whole set's file."""
import gzip
import io

import h5py
import nibabel
import numpy as np
import pytest

from support import output

EVENTS = np.random.default_rng(1).exponential(size=(900, 6))
EVENTS[np.random.default_rng(2).random(EVENTS.shape) < 0.3] = 0
EVENTS[:, 5] = 0
EQUAL, UNEQUAL = np.split(EVENTS, 9), np.split(EVENTS, [50, 400, 480, 700])


def rows(columns, separator=" "):
    return "".join(separator.join(f"{x:.17g}" for x in row) + "\n" for row in zip(*columns))


def numbers_in(text):
    lines = [line for line in text.splitlines() if line.strip()[:1] in list("0123456789-")]
    return [float(word) for word in " ".join(lines).replace(",", " ").split()]


def relative_error(events):
    mean = events.mean(0)
    return np.divide(events.std(0, ddof=1) / len(events) ** 0.5, mean, np.ones(6), where=mean > 0)


def metaimage(name, values):
    return {f"{name}.raw": values.astype("<f4").tobytes(),
            f"{name}.mhd": "ObjectType = Image\nNDims = 3\nBinaryData = True\nOffset = 1 2 3\n"
                           "ElementSpacing = 2 2 2\nDimSize = 3 2 1\nElementType = MET_FLOAT\n"
                           f"ElementDataFile = {name}.raw\n"}


def gate_text(name, values):
    banner = "#" * 36 + " \n"
    return {f"{name}.txt": f"{banner}# Matrix Size= (1,1,6)\n# Resol      = (1,1,6)\n"
                           f"# VoxelSize  = (1,1,1)\n# nbVal      = 6\n{banner}{rows([values])}"}


def gate(events, write=metaimage):
    return {**write("d-Dose", events.sum(0)), **write("d-Dose-Squared", (events**2).sum(0)),
            **write("d-Dose-Uncertainty", relative_error(events)),
            "stat.txt": f"# NumberOfRun    = 1\n# NumberOfEvents = {len(events)}\n"}


def topas_columns(events):
    return [events.sum(0), events.mean(0), (events > 0).sum(0), events.var(0) * len(events),
            events.var(0, ddof=1), events.std(0, ddof=1), events.min(0), events.max(0)]


TOPAS = ("# TOPAS Version: 3.9\n# Results for scorer: D\n# X in 1 bin  of 1 cm\n"
         "# Y in 1 bin  of 1 cm\n# Z in 6 bins of 1 cm\n# DoseToMedium ( Gy ) : Sum   Mean   "
         "Count_in_Bin   Second_Moment   Variance   Standard_Deviation   Min   Max   \n")


def topas(events):
    return TOPAS + rows([[0] * 6, [0] * 6, range(6), *topas_columns(events)], ", ")


def geant4(events):
    x, weights = events[:, 0], events[:, 1]
    sums = [np.histogram(x, [-np.inf, 0.5, 1, 1.5, np.inf], weights=term)[0]
            for term in (x * 0 + 1, weights, weights**2, x * weights, x * x * weights)]
    return ("#class tools::histo::h1d\n#title E\n#dimension 1\n#axis fixed 2 0.5 1.5\n"
            "#bin_number 4\nentries,Sw,Sw2,Sxw0,Sx2w0\n" + rows(sums, ","))


def egsnrc(events):
    return "5 1 1\n0 1 2 3 4 5\n0 1\n0 1\n" + rows(zip(events.mean(0)[:5],
                                                       relative_error(events)[:5]))


def mcstas(events):
    weights = events / len(events)
    return (f"# Format: McCode with text headers\n# type: array_1d(6)\n# Ncount: {len(events)}\n"
            "# variables: L I I_err N\n" +
            rows([range(6), weights.sum(0), (weights**2).sum(0) ** 0.5, (events > 0).sum(0)]))


def fluka(events):
    return " # Detector n: 1 T\n # N. of energy intervals 5\n" + rows(
        [range(5), range(1, 6), events.mean(0), 100 * relative_error(events)])


# Propagated errors leave out the spread of the runs' means, which is a share of about 1 / events.
@pytest.mark.parametrize("name, write, runs, tolerance", [
    ("d.csv", topas, UNEQUAL, 1e-12), ("h.csv", geant4, EQUAL, 1e-12),
    ("m.dat", mcstas, UNEQUAL, 1e-12), ("d.3ddose", egsnrc, EQUAL, 0.01),
    ("a_tab.lis", fluka, EQUAL, 0.01)])
@pytest.mark.parametrize("packed", [False, True])
def test_text_formats(project, name, write, runs, tolerance, packed):
    name += ".gz" * packed
    pack, unpack = (gzip.compress, gzip.decompress) if packed else (bytes, bytes)
    project.replay([{name: pack(write(run).encode())} for run in runs], output(name, "pool"))
    merged = unpack((project / f"out/merged/{name}").read_bytes()).decode()
    assert numbers_in(merged) == pytest.approx(numbers_in(write(EVENTS)), rel=tolerance)
    assert "spread" not in project.warnings()


def test_topas_binary(project):
    def files(events):
        return {"d.binheader": TOPAS + "# Binary file: d.bin\n",
                "d.bin": np.transpose(topas_columns(events)).tobytes()}
    project.replay([files(run) for run in UNEQUAL], output("d.bin", "pool"))
    assert np.fromfile(project / "out/merged/d.bin") == pytest.approx(
        np.frombuffer(files(EVENTS)["d.bin"]), rel=1e-12)
    assert (project / "out/merged/d.binheader").read_text() == files(EVENTS)["d.binheader"]


def test_gate_images_as_itk_reads_them(project):
    project.replay([gate(run) for run in UNEQUAL],
                   output("stat.txt") + output("d-Dose.mhd", "pool", events="NumberOfEvents"))
    for part, whole in [("", EVENTS.sum(0)), ("-Squared", (EVENTS**2).sum(0)),
                        ("-Uncertainty", relative_error(EVENTS))]:
        project.call("plastimatch", "convert", "--input", f"out/merged/d-Dose{part}.mhd",
                     "--output-img", "back.nii")
        image = nibabel.load(project / "back.nii", mmap=False)
        assert image.get_fdata().ravel("F") == pytest.approx(whole, rel=1e-6)
        assert image.header.get_zooms() == (2, 2, 2)


def test_gate_text_with_our_errors_beside(project):
    project.replay([gate(run, gate_text) for run in EQUAL],
                   output("d-Dose.txt", "pool", events=100))
    merged = project / "out/merged"
    assert np.loadtxt(merged / "d-Dose-Uncertainty.txt") == pytest.approx(relative_error(EVENTS))
    assert np.loadtxt(merged / "d-Dose.stderr.txt") == pytest.approx(
        np.std([run.sum(0) for run in EQUAL], 0, ddof=1) * 3)


def test_a_monitor_that_nearly_every_ray_reaches_is_no_sign_of_correlation(project):
    hits = np.random.default_rng(1).random((9, 2000, 6)) < 0.99
    project.replay([{"m.dat": mcstas(run * 1.0)} for run in hits], output("m.dat", "pool"))
    assert not project.warnings()


def test_runs_that_repeat_each_other_are_warned_of(project):
    project.replay([{"d.csv": topas(EQUAL[0] * (1 + i / 1000))} for i in range(9)],
                   output("d.csv", "pool"))
    assert "streams may be correlated" in project.warnings()


@pytest.mark.parametrize("runs, rest, words", [
    ([{"h.csv": geant4(EVENTS)}, {"h.csv": geant4(EVENTS).replace("2 0.5", "2 0.7")}],
     output("h.csv", "pool"), "#axis fixed 2 0.7"),
    ([{"d.csv": topas(EVENTS)[:-200]}] * 2, output("d.csv", "pool"), "d.csv"),
    ([{"m.dat": mcstas(EVENTS)}] * 2, output("m.dat", "histogram"), '"pool"'),
    ([gate(EVENTS)] * 2, output("d-Dose-Uncertainty.mhd", "sum"), '"pool"'),
    ([metaimage("l-doseAveraged", EVENTS[0])] * 2, output("l-doseAveraged.mhd", "sum"), "LET"),
    ([{"a.out": "1\n2\n3\n4\n"}] * 2, output("a.out", "sum", type="float32"), "it is text"),
    ([{"a": "NRRD0004\ntype: f\n\n\0\0"}] * 2, output("a", "sum", type="float32"), "NRRD"),
    ([{"a.csv": "x,y\n1,2\n"}] * 2, output("a.csv", "pool"), '"table"'),
    ([{"a.gz": gzip.compress(b"x 1\n" * 99)[:-9]}] * 2, output("a.gz"), "a.gz")])
def test_what_cannot_be_combined_is_refused(project, runs, rest, words):
    result = project.replay(runs, rest, code=None)
    assert result.returncode in (1, 2) and words in result.stderr
    assert not (project / "out/merged").exists()


def test_nifti_with_a_scale(project):
    def image(events):
        nifti = nibabel.Nifti1Image(events.sum(0).reshape(3, 2, 1), np.diag([2, 3, 4, 1]))
        nifti.set_data_dtype("int16")
        return gzip.compress(nifti.to_bytes())
    project.replay([{"d.nii.gz": image(run)} for run in EQUAL], output("d.nii.gz", "sum"))
    merged = nibabel.load(project / "out/merged/d.nii.gz")
    assert merged.get_fdata().ravel() == pytest.approx(EVENTS.sum(0), abs=0.02)
    assert merged.header.get_zooms() == (2, 3, 4)


def test_interfile_with_a_scale_as_medcon_reads_it(project):
    def image(slope):
        return {"p.i33": np.arange(4, dtype="<i2").tobytes(), "p.h33": f"""!INTERFILE :=
!name of data file := p.i33\n!type of data := Static\n!total number of images := 1
imagedata byte order := LITTLEENDIAN\n!STATIC STUDY (General) :=
number of images/energy window := 1\n!Static Study (each frame) :=\n!image number := 1
!matrix size [1] := 2\n!matrix size [2] := 2\n!number format := signed integer
!number of bytes per pixel := 2\nNUD/rescale slope := {slope}\n!END OF INTERFILE :=\n"""}
    project.replay([image(0.5), image(2)], output("p.h33", "sum"))
    project.call("medcon", "-f", "out/merged/p.h33", "-qs", "-c", "ascii", "-o", "back")
    assert np.loadtxt(project / "back.asc").ravel().tolist() == [0, 2.5, 5, 7.5]


def saved(save):
    buffer = io.BytesIO()
    save(buffer)
    return buffer.getvalue()


def hdf5(buffer, **arrays):
    with h5py.File(buffer, "w") as file:
        file.attrs["unit"] = "Gy"
        file.update(arrays)


@pytest.mark.parametrize("name, save, load", [
    ("a.h5", hdf5, h5py.File), ("a.npz", np.savez, np.load),
    ("a.npz", np.savez_compressed, np.load)])
def test_named_arrays(project, name, save, load):
    runs = [{name: saved(lambda buffer: save(buffer, dose=run.sum(0).reshape(2, 3),
                                             hits=(run > 0).sum(0), edges=np.arange(7.0)))}
            for run in UNEQUAL]
    assert "'edges' never changes" in project.replay(runs, output(name, "sum"), code=1).stderr
    project.replay(runs, output(name, "sum", datasets=["dose", "hits"]))
    with load(project / "out/merged" / name) as merged:
        assert merged["dose"][()] == pytest.approx(EVENTS.sum(0).reshape(2, 3))
        assert merged["hits"][()].tolist() == (EVENTS > 0).sum(0).tolist()
        assert merged["edges"][()].tolist() == list(range(7))


def test_a_campaign_stops_on_the_error_of_an_image(project):
    doses = np.random.default_rng(3).normal([10, 9, 8, 1, 1, 0], 1, (400, 6)).astype("f4")
    project.replay([metaimage("d", dose) for dose in doses],
                   output("d.mhd", "sum") + '[stop]\nimage = "d.mhd"\nabove = 0.5\n'
                   "relative_error = 0.012\n")
    used = len(project.rows())

    def error(count):
        kept = doses[:count, :3].astype("f8")
        return np.mean(kept.std(0, ddof=1) / count**0.5 / kept.mean(0))
    assert error(used) <= 0.012 < error(used * 2 // 3)
