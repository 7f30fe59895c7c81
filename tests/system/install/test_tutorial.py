"""The installed programs take a user through docs/tutorial.md, on a real Slurm."""
import math
import re

from support import BIN


def test_every_command_runs_and_prints_what_the_page_shows(project):
    project.use("slurm")
    page = (BIN.parent / "share/doc/mrip/docs/tutorial.md").read_text()
    printed = ""
    for kind, block in re.findall(r"(?ms)^```(\w+)\n(.*?)\n```$", page):
        if kind == "sh":
            printed = project.call("bash", "-ec", f"exec 2>&1\n{block}").stdout
        else:
            assert block in printed
    for point, mu in enumerate([0.1, 0.2]):
        found = project.results("later", point)["transmission"]
        assert found["count"] == 200
        assert abs(found["mean"] - math.exp(-10 * mu)) < 4 * found["stderr"]
