"""The starters and claims of simulators that CI does not have. Each stand-in reads its input where
the real program does, and prints that program's lines."""
import shutil
import xml.etree.ElementTree as ElementTree

import pytest

from support import SOURCE, output

# As Geant4 11.4.1 printed them. by_hand_geant4.py has the same cases on the real one.
GEANT4 = r"""
echo ' Geant4 version Name: geant4-11-04-patch-01 [MT]   (13-March-2026)'
[ -z "$THREADS" ] || echo '  << in Multi-threaded mode >> '
a=1 b=1
while read -r command first second; do
  case $command in
    /random/resetEngineFrom) grep -q '{' "$first" || exit 134; a=1 b=1; echo "$ENGINE" ;;
    /random/setSeeds) a=$first b=$second ;;
    /run/beamOn) printf 'a = %s\nb = %s\n' "$a" "$b" ;;
  esac
done <"$1"
"""
MIXMAX = "------- MixMaxRng engine status -------"
RANECU = "--------- Ranecu engine status ---------"
TWISTER = "--------- MTwist engine status ---------"
JAMES = "----- HepJamesRandom engine status -----"

# GATE 9.3 loads the status when the acquisition starts, and then shows the engine if it is verbose.
GATE = rf"""
engine='{JAMES}' verbose=0
while read -r command value; do
  case $command:$value in
    /gate/random/setEngineName:MersenneTwister) engine='{TWISTER}' ;;
    /gate/random/resetEngineFrom:*) status=$value ;;
    /gate/random/verbose:*) verbose=$value ;;
    /gate/application/start:)
      echo "dose = $(cksum <"$status" | cut -d' ' -f1)"
      [ "$verbose" = 0 ] || echo "$engine" ;;
  esac
done <"$1"
"""

# It reads keywords in a fixed order, and takes 1 and 1 if RSEED is not where it belongs.
PENMAIN = r"""
set -- $(sed -n '/^NSIMSH/q; s/^RSEED .//p')
printf '   Random-number generator seeds = %10d, %10d\n' "${1:-1}" "${2:-1}" >penmain.dat
cp penmain.dat penmain-res.dat
"""

EGS_APP = r"""
folder=$EGS_HOME$(basename "$0")
set -- $(sed -n '/^:start rng definition:/,/^:stop/s/^ *initial seeds =//p' "$folder/$2.egsinp")
echo "  initial seeds       = ${1:-33} ${2:-97}"
printf '1 1 1\n0 1\n0 1\n0 1\n%s\n0.1\n' "$1" >"$folder/dose.3ddose"
"""


def replace(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def start(project, name, replications=3):
    project.mrip("init", ".", "--simulator", name)
    replace(project / "campaign.toml", "replications = 100", f"replications = {replications}")


def print_results(project):
    """Replaces the campaign's outputs by what the stand-in prints."""
    path = project / "campaign.toml"
    path.write_text(path.read_text().split("[[outputs]]")[0] + output("stdout"))


def claim(project):
    return project.summary()["streams"]["disjoint"]


def shown(project, replication):
    return project.mrip("show", "out", replication, "--file", "stdout").stdout


def start_geant4(project, settings, replications=3):
    start(project, "geant4", replications)
    project.program("app", settings + GEANT4)


@pytest.mark.parametrize("settings, expected", [
    (f"ENGINE='{MIXMAX}'", "by-construction"),
    (f"ENGINE='{RANECU}'", "distinct-seeds"),
    (f"ENGINE='{MIXMAX}' THREADS=1", "distinct-seeds"),
    ("ENGINE=", "distinct-seeds"),
    (f"ENGINE='{MIXMAX}'; trap 'echo {RANECU}' EXIT", "distinct-seeds"),
    (f"ENGINE='{MIXMAX}'; [ $MRIP_REPLICATION != 1 ] || THREADS=1", "distinct-seeds"),
], ids=["mixmax", "ranecu", "threads", "silent", "changed-later", "threads-in-one"])
def test_geant4_is_disjoint_only_with_mixmax_and_no_threads(project, settings, expected):
    start_geant4(project, settings)
    project.run()
    assert claim(project) == expected
    assert all((row["a"], row["b"]) == (row["seed"], row["seed2"]) for row in project.rows())


def test_geant4s_seeds_suit_ranecu_and_james_random(project):
    def first_draw(a, b):
        return (40014 * a % 2147483563 - 40692 * b % 2147483399) % 2147483562 / 2147483563

    assert first_draw(123456789, 456789123) == pytest.approx(0.81074839)  # as Geant4 drew it
    start_geant4(project, f"ENGINE='{RANECU}'", 200)
    project.run()
    pairs = [(int(row["a"]), int(row["b"])) for row in project.rows()]
    assert all(1 <= seed <= 900_000_000 for pair in pairs for seed in pair)
    assert len({a for a, _ in pairs}) == 200
    assert sum(first_draw(*pair) for pair in pairs) / 200 == pytest.approx(0.5, abs=0.08)


@pytest.mark.parametrize("left_out, expected", [
    (None, "by-construction"),
    ("/gate/random/setEngineName MersenneTwister", "distinct-seeds"),
    ("/gate/random/verbose 1", "distinct-seeds")])
def test_gate_is_disjoint_only_if_it_shows_the_twister(project, left_out, expected):
    shutil.copytree(SOURCE / "examples/gate", project.folder, dirs_exist_ok=True)
    (project / "setup.mac").touch()
    replace(project / "campaign.toml", "replications = 1000", "replications = 3")
    print_results(project)
    if left_out:
        replace(project / "main.mac", left_out, "")
    project.program("../doubles/Gate", GATE)
    project.run()
    assert claim(project) == expected


def test_topas_gets_its_seed_by_the_one_parameter_that_works(project):
    start(project, "topas")
    print_results(project)
    (project / "setup.txt").touch()
    project.program("../doubles/topas", """echo "used = $(sed -n 's|^i:Ts/Seed *= *||p' "$1")" """)
    project.run()
    assert all(row["used"] == row["seed"] for row in project.rows())
    assert claim(project) == "distinct-seeds"


def test_a_status_gives_topas_no_claim(project):
    project.campaign("cksum <{status} | sed 's/ .*//; s/^/x /'", 3, "simulator = 'topas'")
    project.run()
    assert claim(project) == "unknown"


def test_penelopes_starter_shows_that_the_seeds_arrived(project):
    start(project, "penelope")
    project.program("../doubles/penmain", PENMAIN)
    project.run()
    assert claim(project) == "by-construction"
    for i, row in enumerate(project.rows()):
        assert shown(project, i).split()[-2:] == [row["seed"] + ",", row["seed2"]]


def test_penelope_with_rseed_out_of_place(project):
    start(project, "penelope")
    project.program("../doubles/penmain", PENMAIN)
    replace(project / "run.in", "RSEED  {seed} {seed2}\nNSIMSH 1e6",
            "NSIMSH 1e6\nRSEED  {seed} {seed2}")
    assert "exit code 1" in project.run(code=1).stderr


def test_egsnrcs_starter_is_for_egspp_and_refuses_other_codes(project):
    start(project, "egsnrc")
    project.program("../doubles/egs_app", EGS_APP)
    project.run()
    for i, row in enumerate(project.rows()):
        assert shown(project, i).split()[-2:] == [row["seed"], row["seed2"]]
    project.program("../doubles/egs_app", EGS_APP.replace("echo", ":"))
    assert "did not print" in project.run(out="mortran", code=1).stderr


@pytest.mark.parametrize("version", [6, 7])
def test_netlogos_experiments_are_as_its_loaders_want_them(project, version):
    start(project, "netlogo")
    print_results(project)
    (project / "model.nlogo").touch()
    if version == 6:
        shutil.copy(project / "experiment-6.xml", project / "experiment.xml")
    project.program("../doubles/netlogo-headless.sh", """
        while [ "$1" != --setup-file ]; do shift; done
        sed -n 's|.*<setup>random-seed \\([0-9]*\\) setup<.*|used = \\1|p' "$2" """)
    project.run()
    assert all(row["used"] == row["seed"] for row in project.rows())

    # From behaviorspace.dtd of 6.4.0, and LabXMLLoader.scala of 7.0.4.
    (experiment,) = ElementTree.parse(project / "experiment.xml").getroot()
    children = [child.tag for child in experiment]
    attributes = {"name", "repetitions", "sequentialRunOrder", "runMetricsEveryStep"}
    if version == 6:
        assert children == ["setup", "go", "timeLimit", "metric"]
        assert set(experiment.attrib) <= attributes
    else:
        assert children == ["setup", "go", "metrics"]
        assert set(experiment.attrib) == attributes | {"timeLimit"}


# After each of these lines the program exits with 0.
@pytest.mark.parametrize("name, line", [
    # Seen on Geant4 11.4.1, GROMACS 2026.3, JAGS 4.3.2, Pythia 8.312 and gfortran 12.
    ("geant4", 'ERROR: Can not open a macro file <none.mac>. Set macro path with'),
    ("geant4", "/random/setSeeds should have at least two values. Command ignored."),
    ("geant4", "----------- Ranshi engine status ----------"),
    ("gromacs", "Step 227650: Run time exceeded 0.000 hours, will terminate the run within 100"),
    ("jags", "Unable to open file inits.R"),
    ("pythia8", " PYTHIA Abort from Pythia::init: some user settings did not make sense"),
    ("penelope", "STOP Incorrect particle type."),
    # Read in the source.
    ("geant4", "*** Run Must Be Aborted ***"),
    ("gate", "\t[G4-cerr] --- Aborting run/acquisition! ---"),
    ("gate", "  -- Engine state remains unchanged"),
    ("gate10", "--- Simulation interrupted by user (Control-C) ---"),
    ("egsnrc", "EGS_Application::initRNG(): using default RNG"),
    ("egsnrc", "  initial seeds       = 1802 9373"),
    ("egsnrc", "*** Not enough time to finish another batch"),
    ("lammps", "WARNING: Wall time limit reached"),
    ("netlogo", "Run #1, RUNTIME ERROR: Division by zero."),
])
def test_a_run_that_went_wrong_fails_despite_its_exit_code(project, name, line):
    project.campaign(f"echo x {{seed}}; [ {{replication}} != 1 ] || echo '{line}' >&2", 3,
                     f"simulator = '{name}'")
    assert "replication 1 failed: printed" in project.run(code=1).stderr
