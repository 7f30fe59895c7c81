"""mrip upload and mrip fetch --from, against real nginx, FTP and SFTP servers."""
import contextlib
import http.server
import json
import ssl
import threading

import pytest


def url_for(project, kind):
    if kind == "file":
        return f"file://{project.spool}/a folder"
    cluster = project.servers({"sftp": "ssh", "https": "http"}.get(kind, kind))
    project.env.update(cluster.env)
    url = cluster.env[f"TEST_{kind.upper()}_URL"]
    if kind == "https":
        project.env["CURL_CA_BUNDLE"] = cluster.env["TEST_CERTIFICATE"]
    if kind.startswith("http"):
        url = url.replace("//", f"//test:{cluster.env['TEST_PASSWORD']}@") + "/private"
    return f"{url}/{project.folder.parent.name}"


@pytest.fixture
def finished(project):
    (project / "input").write_text("data")
    project.campaign(rest="files = ['input']\n[slurm]\nprologue = ['export TOKEN=hush']")
    project.run()
    return project


@pytest.mark.parametrize("kind", ["file", "http", "https", "ftp", "sftp"])
def test_results_travel_and_no_secret_does(finished, kind):
    project, url = finished, url_for(finished, kind)
    said = project.mrip("upload", "out", url).stdout
    assert "Uploaded 0 new files" in project.mrip("upload", "out", url).stdout
    said += project.mrip("fetch", "copy", "--from", url).stdout
    project.mrip("merge", "copy")
    assert project.summary_bytes("copy") == project.summary_bytes()
    project.mrip("replay", "copy", "3")
    project.record_files()[0].unlink()
    assert "Fetched 1 file " in project.mrip("fetch", "out", "--from", url).stdout
    project.mrip("merge", "out")

    password = project.env.get("TEST_PASSWORD", "no password")
    assert password not in said
    for path in filter(lambda path: path.is_file(), (project / "copy").rglob("*")):
        assert password.encode() not in path.read_bytes() and b"=hush" not in path.read_bytes()


def test_faults_are_retried_a_bounded_number_of_times(finished):
    cluster = finished.servers("http")
    url = cluster.env["TEST_HTTP_URL"]
    errors = finished.mrip("fetch", "out", "--from", url + "/busy", code=1).stderr
    assert "HTTP status 503 (tried 4 times)" in errors
    assert (cluster.folder / "nginx/access.log").read_text().count("GET /busy/") == 4
    wrong = url.replace("//", "//test:wrongword@") + "/private/x"
    errors = finished.mrip("upload", "out", wrong, code=1).stderr
    assert "401" in errors and "wrongword" not in errors


def test_an_unknown_certificate_is_refused(finished):
    run = finished.mrip("upload", "out", url_for(finished, "https"), code=1, CURL_CA_BUNDLE="")
    assert "certificate" in run.stderr and "tried" not in run.stderr


def test_an_unknown_sftp_host_is_refused(finished):
    (finished / "empty").touch()
    errors = finished.mrip("upload", "out", url_for(finished, "sftp"), code=1,
                           MRIP_SSH_KNOWN_HOSTS=str(finished / "empty")).stderr
    assert "key was not OK" in errors


@pytest.mark.parametrize("alter, words", [
    (lambda data: data[:-1], "cut short"),
    (lambda data: data[:-1] + b"?", "fails its checksum"),
    (lambda data: data + b"?", "larger than")])
def test_a_damaged_file_is_not_taken(finished, alter, words):
    finished.mrip("upload", "out", f"file://{finished.spool}/up")
    index = json.loads((finished.spool / "up/index.json").read_text())
    path = finished.spool / f"up/{index['files'][-2]['checksum']}.bin"
    path.write_bytes(alter(path.read_bytes()))
    result = finished.mrip("fetch", "copy", "--from", f"file://{finished.spool}/up", code=1)
    assert words in result.stderr
    assert not (finished / "copy/plan.json").exists()


@pytest.mark.parametrize("name", ["../escaped", "files/../../escaped", "submit.sh",
                                  "records/../../escaped.records"])
def test_an_index_cannot_write_outside_the_bundle(finished, name):
    finished.mrip("upload", "out", f"file://{finished.spool}/up")
    index = finished.spool / "up/index.json"
    index.write_text(index.read_text().replace("files/input", name))
    finished.mrip("fetch", "copy", "--from", f"file://{finished.spool}/up", code=1)
    assert not list(finished.folder.glob("escaped*"))
    assert [path.name for path in (finished / "copy").iterdir()] == [".lock"]


def test_another_campaigns_results_are_neither_fetched_nor_overwritten(finished):
    url = f"file://{finished.spool}/up"
    finished.mrip("upload", "out", url)
    finished.campaign(name="other")
    finished.run(out="other")
    assert "another campaign" in finished.mrip("fetch", "other", "--from", url, code=2).stderr
    assert "another campaign" in finished.mrip("upload", "other", url, code=2).stderr


@pytest.mark.parametrize("folder", ["moved/a", "dav/a/b"])
def test_a_put_is_redirected_or_needs_its_folders_made(finished, folder):
    url = finished.servers("http").env["TEST_HTTP_URL"] + "/" + folder
    finished.mrip("upload", "out", url)
    finished.mrip("fetch", "copy", "--from", url)
    finished.mrip("merge", "copy")
    assert finished.summary_bytes("copy") == finished.summary_bytes()


def test_a_redirect_to_a_login_page_is_no_upload(finished):
    url = finished.servers("http").env["TEST_HTTP_URL"] + "/login"
    assert "302" in finished.mrip("upload", "out", url, code=1).stderr


@contextlib.contextmanager
def redirecting(cluster, scheme, target):
    """The URL of a server that sends every request on to `target`."""
    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(307)
            self.send_header("Location", target + self.path)
            self.send_header("Content-Length", "0")
            self.end_headers()

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        if scheme == "https":
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(cluster.env["TEST_CERTIFICATE"],
                                    cluster.folder / "nginx/key.pem")
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever).start()
        try:
            yield f"{scheme}://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@pytest.mark.parametrize("first, then", [("https", "http"), ("https", "https"), ("http", "https")])
def test_a_download_follows_no_redirect_out_of_https(finished, first, then):
    cluster, folder = finished.servers("http"), f"/{first}-to-{then}"
    finished.env["CURL_CA_BUNDLE"] = cluster.env["TEST_CERTIFICATE"]
    target = cluster.env[f"TEST_{then.upper()}_URL"]
    finished.mrip("upload", "out", target + folder)
    with redirecting(cluster, first, target) as url:
        said = finished.mrip("fetch", "copy", "--from", url + folder, code=int(then == "http"))
    assert ("a URL that is not https" in said.stderr) == (then == "http")
    assert (finished / "copy/plan.json").exists() == (then == "https")


def test_a_key_that_is_refused_is_named(finished):
    finished.call("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", "stranger")
    errors = finished.mrip("upload", "out", url_for(finished, "sftp"), code=1,
                           MRIP_SSH_KEY="stranger").stderr
    assert "the key stranger was not accepted" in errors


def test_ftp_with_auth_tls(finished):
    server = finished.servers("ftp").env
    url = server["TEST_FTPES_URL"] + "/a"
    assert "certificate" in finished.mrip("upload", "out", url, code=1).stderr
    finished.env["CURL_CA_BUNDLE"] = server["TEST_FTPES_CERTIFICATE"]
    assert "ftpes://" in finished.mrip("upload", "out", url.replace("ftpes", "ftp"), code=1).stderr
    finished.mrip("upload", "out", url)
    finished.mrip("fetch", "copy", "--from", url)
    finished.mrip("merge", "copy")
    assert finished.summary_bytes("copy") == finished.summary_bytes()
