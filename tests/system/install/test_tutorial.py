"""The installed programs take a user through docs/tutorial.md, on a real Slurm."""
import re

from support import BIN

DOCS = BIN.parent / "share/doc/mrip/docs"


def blocks(page):
    return re.findall(r"(?ms)^```(\w+)\n(.*?)\n```$", (DOCS / page).read_text())


def test_every_command_runs_and_prints_what_the_page_shows(project):
    project.use("slurm")
    printed = ""
    for kind, block in blocks("tutorial.md"):
        if kind == "sh":
            printed = project.call("bash", "-ec", f"exec 2>&1\n{block}").stdout
        else:
            assert block in printed
    for point, theta in enumerate([5, 10, 20]):
        found = project.results("later", point)["segsites"]
        watterson = theta * sum(1 / i for i in range(1, 10))
        assert found["count"] == 200 and abs(found["mean"] - watterson) < 4 * found["stderr"]

    mean = project.results("here")["segsites"]["mean"]
    code = dict(blocks("results.md"))
    for command in ["/usr/bin/python3", "-c", code["python"]], ["Rscript", "-e", code["r"]]:
        assert f"{mean:.6f}"[:5] in project.call(*command).stdout
