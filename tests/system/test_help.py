"""--help, --version, the man page and completion."""
import re

import pytest

from support import SOURCE


def commands(project, *parent):
    listing = project.mrip(*parent, "--help").stdout.partition("Subcommands:")[2]
    for name in re.findall(r"(?m)^  (\w+)  ", listing):
        yield from list(commands(project, *parent, name)) or [[*parent, name]]


def test_every_command_has_an_example_with_its_own_options_and_is_in_the_man_page(project):
    manual = project.mrip("manual").stdout.replace("\\-", "-")
    found = list(commands(project))
    assert ["run"] in found and ["statuses", "pull"] in found
    for command in found:
        usage, _, example = project.mrip(*command, "--help").stdout.partition("Example:")
        assert " ".join(["mrip", *command]) in example and example.strip() in manual
        assert all(option in usage for option in re.findall(r"--[\w-]+", example))


@pytest.mark.parametrize("program", [
    "mrip", "mrip-worker", "mrip-mpi", "mrip-diffusion", "mrip-expmv", "mrip-foam"])
def test_every_program_has_help_and_the_version(project, program):
    version = re.search(r"mrip VERSION (\S+)", (SOURCE / "CMakeLists.txt").read_text())[1]
    assert f"mrip {version}" in project.call(program, "--version").stdout
    assert program in project.call(program, "--help").stdout


@pytest.mark.parametrize("line, expected", [
    ("re", "replay retry report"), ("statuses p", "publish pull"), ("--v", "--version"),
    ("run c.toml --o", "--out --on"), ("run c.toml --on s", "ssh slurm sge"), ("run ''", ""),
    ("statuses export --set s --format c", "cpp clhep"), ("merge 'a]$(b' ''", ""), ("no ''", ""),
])
def test_bash_completes(project, line, expected):
    result = project.call("bash", "-c", f"""source <(mrip completion); COMP_WORDS=(mrip {line})
        COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); _mrip; echo "${{COMPREPLY[@]}}" """)
    assert sorted(result.stdout.split()) == sorted(expected.split()) and not result.stderr
