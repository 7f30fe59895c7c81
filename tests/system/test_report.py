"""The dose example, and its report as headless Chromium shows it."""
import html
import json
import math
import os
import re

import numpy

from support import BIN, DRAW, SOURCE

PROBE = """<script>addEventListener("load", () => {
  const all = selector => [...document.querySelectorAll(selector)];
  document.body.textContent = "PROBE" + JSON.stringify({
    text: document.body.innerText, scripts: all("script").length,
    images: all("img").map(image => [image.naturalWidth, image.naturalHeight]),
    marks: all("svg").map(svg => svg.querySelector(".series").getBBox().width),
    requests: performance.getEntriesByType("resource").length,
    overflows: document.documentElement.scrollWidth > innerWidth}) + "PROBE";
})</script>"""


def look_at(project, report):
    page = project / "probed.html"
    page.write_text(report.read_text() + PROBE)
    shown = project.call(
        "chromium", "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
        "--disable-background-networking", "--disable-component-update", "--disable-sync",
        *["--no-sandbox"] * (os.geteuid() == 0), f"--user-data-dir={project / 'browser'}",
        "--window-size=1200,900", "--dump-dom", page.as_uri()).stdout
    return json.loads(html.unescape(re.search("PROBE(.*)PROBE", shown)[1]))


def test_the_dose_example(project):
    text = (SOURCE / "examples/photon/dose.toml").read_text()
    (project / "campaign.toml").write_text(text.replace("../../build/release/bin", str(BIN)))
    project.run()
    for point in project.summary()["points"]:
        transmission = point["results"]["transmission"]
        exact = math.exp(-10 * point["parameters"]["mu"])
        assert abs(transmission["mean"] - exact) < 4 * transmission["stderr"] < 0.011 * exact

    total = numpy.zeros(65 * 80)
    for replication in range(project.summary()["points"][0]["replications"]):
        shown = project.mrip("show", "out", replication, "--file", "dose.mhd//data", text=False)
        total += numpy.frombuffer(shown.stdout, "<f4")
    assert total.sum() > 0
    assert (numpy.fromfile(project / "out/merged/point-0/dose.raw", "<f4") == total).all()

    page = look_at(project, project / "out/merged/report.html")
    assert page["images"] == [[80, 65]] * 3
    assert len(page["marks"]) == 3 * 3 + 1 and min(page["marks"]) > 5
    assert (page["scripts"], page["requests"], page["overflows"]) == (1, 0, False)
    for words in "Against mu", "Convergence", "Timeline", "gain over", "mt19937, seed 5489":
        assert words in page["text"]


def test_users_text_stays_text_and_a_partial_report_says_so(project):
    attack = "<script>alert(1)</script>"
    project.campaign(f"[ {{replication}} != 3 ] && {DRAW} && echo '<b>y = 1.{{replication}}'",
                     name=attack, rest=f"parameters.p = ['{attack}', '\"&amp;']")
    project.run(code=1)
    report = project.mrip("report", "out").stdout.strip()
    assert os.listdir(project / "out/merged") == ["report.html"]
    page = look_at(project, project / report)
    assert page["scripts"] == 1
    for words in attack, '"&amp;', "<b>y", "This result is partial", "exit code 1\t6\t2":
        assert words in page["text"]
