"""mrip removes only what it can prove that it wrote."""
import subprocess

from support import DRAW, wait_until

HISTOGRAM = f"{DRAW} | sed 's/x /bin,n\\n1,/' | tee h.csv >g.csv"


def test_a_refused_run_leaves_the_bundle_that_won_the_folder(project):
    project.campaign(name="loser")
    (project / "campaign.toml").rename(project / "loser.toml")
    project.campaign(name="winner")
    # It is stopped between seeing no folder and making one.
    with subprocess.Popen(
            ["strace", "-o", "trace", "-e", "mkdir", "-e", "inject=mkdir:signal=STOP:when=1",
             "mrip", "run", "loser.toml", "--out", "out"], cwd=project.folder, env=project.env,
            stderr=subprocess.PIPE, text=True) as loser:
        wait_until(lambda: "stopped by SIGSTOP" in "".join(project.lines("trace")))
        project.run()
        project.call("pkill", "-CONT", "-P", loser.pid)
        assert "a different campaign" in loser.stderr.read()
    assert project.summary()["campaign"] == "winner" and project.record_files()


def test_a_merge_keeps_the_users_files_and_drops_its_own(project):
    outputs = "outputs = [{file = 'h.csv', merge = 'histogram'}, {file = 'g.csv', merge = '%s'}]"
    project.campaign(HISTOGRAM, 2, outputs % "keep")
    project.run()
    merged = project / "out/merged"
    mine = ["paper/h.csv", "replication-notes.txt", "replication-0/notes", "h.stderr.csv"]
    for name in mine + ["summary.csv"]:
        (merged / name).parent.mkdir(exist_ok=True)
        (merged / name).write_text("mine")
    (merged / "empty").mkdir()
    (merged / "link").symlink_to("nowhere")
    project.campaign(HISTOGRAM, 2, outputs % "table")
    assert "kept as summary.yours-1.csv" in project.run().stderr
    project.mrip("report", "out")
    assert "yours" not in project.mrip("merge", "out").stderr
    for name in mine + ["summary.yours-1.csv"]:
        assert (merged / name).read_text() == "mine"
    assert (merged / "empty").is_dir() and (merged / "link").is_symlink()
    assert not list(merged.glob("replication-*/g.csv"))


def test_starting_over_growing_and_tidying_keep_the_users_files(project):
    (project / "input").touch()
    project.campaign("false", 2, "files = 'input'")
    project.run(code=1)
    mine = [project / "out" / name for name in
            ("logs/a", "files/a", "statuses/a", "statuses/7-9.pack", "work/a", ".merging-notes")]
    for path in mine:
        path.parent.mkdir(exist_ok=True)
        path.write_text("mine")
    for replications in 2, 4:
        project.campaign(replications=replications)
        project.run()
    assert all(path.read_text() == "mine" for path in mine)


def test_a_folder_with_someone_elses_lock_is_not_taken_over(project):
    (project / "out").mkdir()
    for name in ".lock", "thesis.tex":
        (project / "out" / name).touch()
    project.campaign()
    assert "not a bundle" in project.run(code=2).stderr
