"""An installation, the packages, and the ways to link a model. Run by tools/test-install."""
import math
import os
import re
import shutil
from pathlib import Path

import pytest

from models import MPIRUN, call, is_near, results
from support import BIN, SOURCE

PACKAGES = Path(os.environ["MRIP_PACKAGES"])
DOCS = BIN.parent / "share/doc/mrip"


def recipe(word):
    """The CMakeLists.txt that the manual gives."""
    blocks = re.findall(r"(?s)```cmake\n(.*?)```", (DOCS / "docs/library.md").read_text())
    return next(block for block in blocks if word in block)


def build_slab(project, cmake_lists, *options):
    shutil.copy(DOCS / "examples/library/slab.cpp", project.folder)
    (project / "CMakeLists.txt").write_text(cmake_lists)
    project.call("cmake", "-S", ".", "-B", "build", *options)
    project.call("cmake", "--build", "build", "--parallel", os.cpu_count(), timeout=900)
    assert is_near(results(project, "build/slab --albedo 0")["transmitted"], math.exp(-2))


@pytest.mark.parametrize("kind", ["deb", "tar.gz"])
def test_a_package_runs_a_campaign(project, kind):
    (package,) = PACKAGES.glob(f"mrip*.{kind}")
    if kind == "deb":
        project.call("apt-get", "install", "--simulate", "--no-install-recommends", package)
        assert "libsqlite3-0" in project.call("dpkg-deb", "--field", package, "Depends").stdout
        project.call("dpkg-deb", "--extract", package, ".")
    else:
        project.call("tar", "-xf", package)
    (mrip,) = project.folder.glob("*/bin/mrip")
    project.call(mrip, "init", PATH="/usr/bin:/bin")
    project.call(mrip, "run", "campaign.toml", "--out", "out", "--on", "mpi", PATH="/usr/bin:/bin")
    assert is_near(project.results(point=1)["pi"], math.pi)


def test_find_package_gives_a_model_with_mpi_and_hdf5(project):
    build_slab(project, recipe("find_package"), f"-DCMAKE_PREFIX_PATH={BIN.parent}")
    assert results(project, f"{MPIRUN}build/slab --hdf5 out.h5") == results(project, "build/slab")


def pkg_config(project, options):
    folder = next(BIN.parent.rglob("mrip.pc")).parent
    return call(project, f"pkg-config {options} mrip", PKG_CONFIG_PATH=str(folder)).stdout.split()


def test_pkg_config_gives_a_model(project):
    source = DOCS / "examples/library/ridge.cpp"
    project.call("g++", source, *pkg_config(project, "--cflags --libs"))
    assert is_near(results(project, "./a.out")["integral"], 0.0302949)


def test_the_manuals_foam_class_example_works(project):
    whole, body = re.findall(r"(?s)```cpp\n(.*?)```", (DOCS / "docs/models.md").read_text())
    assert whole in (DOCS / "examples/library/ridge.cpp").read_text()
    (project / "moment.cpp").write_text(re.sub(r".*run_foam.*", body, whole))
    project.call("g++", "moment.cpp", *pkg_config(project, "--cflags --libs"))
    assert is_near(results(project, "./a.out")["moment"], 0.0302949 / 2)


def test_the_installed_headers_need_nothing_from_the_source(project):
    headers = sorted((BIN.parent / "include").rglob("*.h"))
    (project / "all.cpp").write_text("".join(f'#include "{each}"\n' for each in headers))
    project.call("g++", "-fsyntax-only", "all.cpp", *pkg_config(project, "--cflags"))
    assert len(headers) > 50


def test_fetch_content_builds_without_mpi_and_hdf5_and_says_so(project):
    clone = project / "upstream"
    for name in "src", "cmake", "schemas", "templates", "examples/starter":
        shutil.copytree(SOURCE / name, clone / name)
    shutil.copy(SOURCE / "CMakeLists.txt", clone)
    for command in "init -b main", "add .", "-c user.name=t -c user.email=t@localhost commit -m t":
        call(project, f"git {command}", cwd=clone)
    build_slab(project, recipe("FetchContent"), f"-DMRIP_URL=file://{clone}", "-DMRIP_MPI=OFF",
               "-DMRIP_HDF5=OFF")
    assert "without HDF5" in call(project, "build/slab --hdf5 out.h5", code=2).stderr
    assert "without MPI" in call(project, f"{MPIRUN}build/slab", code=2).stderr


def test_a_campaign_says_that_mpi_is_missing(project):
    for name in "mrip", "mrip-worker":
        shutil.copy(BIN / name, project.folder)
    project.campaign()
    command = "./mrip run campaign.toml --out out --on"
    assert "without MPI" in call(project, f"{command} mpi", code=2).stderr
    call(project, f"{command} local")


@pytest.mark.parametrize("campaign", ["photon/campaign.toml", "library/euler.toml"])
def test_examples_with_programs_of_their_own_run_from_the_installation(project, campaign):
    project.mrip("run", DOCS / "examples" / campaign, "--out", "out")
    assert project.summary()["complete"]


def test_man_finds_the_page(project):
    shown = project.call("man", "--warnings", "mrip")
    assert "mrip statuses generate --set NAME --count N" in shown.stdout and not shown.stderr


def test_the_links_of_the_installed_manual_lead_somewhere():
    for page in DOCS.rglob("*.md"):
        for file, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), (page, file)
            if anchor:
                titles = re.findall(r"(?m)^#+ (.*)", target.read_text().lower())
                assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in titles]
