"""Who the collector's HTTP server lets in, what it refuses, and what it writes down."""
import http.client
import socket
import stat
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest
import yaml

from collector import wait_for
from generated import generate
from programs import IUPROBE, IUTCE, ROOT, json_lines, run
from web_client import TOKEN, api, ask, serving, token_file

BEARER = {"Authorization": f"Bearer {TOKEN}"}


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("plain"), "--http-host", "trace.example") as collector:
        yield collector


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guarded")
    with serving(folder, "--http-token-file", token_file(folder), "--http-behind-tls-proxy") as collector:
        yield collector


@pytest.mark.parametrize("host, status", [
    ("localhost:8080", 200), ("LOCALHOST", 200), ("127.0.0.1:1", 200), ("[::1]:8080", 200), ("trace.example:443", 200),
    ("other.example", 403), ("localhost.other.example", 403), ("127.0.0.1.other.example", 403), ("192.0.2.1", 403),
    ("localhost:80@other.example", 403), ("[::1", 403), ("", 403)])
def test_only_the_servers_own_names_are_answered(plain, host, status):
    for path in ("/", "/api/v1/records", "/metrics"):
        assert ask(plain.page, path, headers={"Host": host}).status == status


def test_another_site_may_link_to_the_page_but_not_query(plain):
    foreign = {"Sec-Fetch-Site": "cross-site"}
    assert ask(plain.page, "/", headers=foreign).status == 200
    assert ask(plain.page, "/api/v1/records", headers=foreign).status == 403


def test_every_reply_has_the_strict_policy(plain):
    for path in ("/", "/static/main.js", "/api/v1/records", "/nowhere"):
        headers = ask(plain.page, path).headers
        assert headers["Content-Security-Policy"].startswith("default-src 'none';")
        assert "unsafe" not in headers["Content-Security-Policy"]
        assert (headers["X-Content-Type-Options"], headers["Cache-Control"]) == ("nosniff", "no-store")


def test_requests_are_bounded(plain):
    assert ask(plain.page, "/api/v1/records", headers={"Content-Length": str(1 << 30)}).status == 413
    # The library keeps the request, a copy of its cookies and the reply's headers in one pool.
    for length, status in ((16000, 200), (16400, 431)):
        assert ask(plain.page, "/api/v1/records", headers={"Cookie": "other=" + "x" * length}).status == status
    refused = ask(plain.page, "/api/v1/session", method="PUT")
    assert (refused.status, refused.headers["Allow"]) == (405, "GET, POST, DELETE")
    assert ask(plain.page, "/static/%2e%2e").status == 404
    assert ask(plain.page, "/healthz", method="HEAD").status == 200


def test_requests_without_the_token_are_refused(guarded):
    described = yaml.safe_load((ROOT / "docs/schema/openapi.yaml").read_text())["paths"]
    routes = [(method.upper(), path) for path, methods in described.items() for method in methods if path != "/healthz"]
    for method, path in [*routes, ("GET", "/"), ("GET", "/nowhere")]:
        for offer in (None, "Bearer ", f"Bearer {TOKEN[:-1]}", f"Bearer {TOKEN}x", TOKEN):
            reply = ask(guarded.page, path.format(id="0123456789ab-1"), method, offer and {"Authorization": offer})
            assert reply.status == 401, (method, path, offer)
    assert ask(guarded.page, "/api/v1/records", token=TOKEN).status == 401
    assert ask(guarded.page, "/api/v1/records", headers=BEARER).status == 200
    assert ask(guarded.page, "/healthz").status == 200


def test_a_session_stands_for_the_token_until_it_is_ended(guarded):
    cookie = ask(guarded.page, "/api/v1/session", "POST", BEARER).headers["Set-Cookie"]
    assert TOKEN not in cookie and all(word in cookie for word in ("HttpOnly", "SameSite=Strict", "Secure"))
    session = {"Cookie": cookie.split(";")[0]}
    assert ask(guarded.page, "/api/v1/records", headers=session).status == 200
    assert ask(guarded.page, "/api/v1/session", "POST", session).status == 401
    assert ask(guarded.page, "/api/v1/session", "DELETE", session).status == 204
    for ended in (session, {"Cookie": cookie.split("=")[0] + "="}):
        assert ask(guarded.page, "/api/v1/records", headers=ended).status == 401


def test_it_serves_https(tmp_path):
    certificate, key = tmp_path / "certificate.pem", tmp_path / "key.pem"
    run("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=t",
        "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate)
    with serving(tmp_path, "--http-token-file", token_file(tmp_path), "--http-certificate", certificate,
                 "--http-key", key) as collector:
        assert collector.page.startswith("https://")
        assert ask(collector.page, "/api/v1/records", headers=BEARER, trust=certificate).status == 200
        assert ask(collector.page, "/api/v1/records", trust=certificate).status == 401


# 192.0.2.1 is for documentation, so that even a broken guard would find nothing to bind.
@pytest.mark.parametrize("flags, complaint", [
    ("--http 192.0.2.1:0", "requires a token and TLS"),
    ("--http 192.0.2.1:0 --http-token-file token", "requires a token and TLS"),
    ("--http 192.0.2.1:0 --http-certificate token --http-key token", "requires a token and TLS"),
    ("--http 127.0.0.1:0 --http-behind-tls-proxy", "a token is required"),
    ("--http 127.0.0.1:0 --http-token-file short", "openssl rand"),
    ("--http 127.0.0.1:0 --http-token-file missing", "missing"),
    ("--http 127.0.0.1:0 --http-certificate token", "both a certificate file and a key file"),
    ("--http 127.0.0.1:0 --http-certificate token --http-key token", "PEM"),
    ("--http 127.0.0.1:0 --audit-log missing/audit.log", "cannot write the audit log"),
    ("--http 127.0.0.1", "HOST:PORT"),
    ("--http 127.0.0.1:65536", "HOST:PORT")])
def test_unsafe_or_wrong_settings_stop_the_start(tmp_path, flags, complaint):
    token_file(tmp_path)
    (tmp_path / "short").write_text("secret\n")
    done = run(IUTCE, "serve", "--store", "store", "--listen", "127.0.0.1:0", *flags.split(), cwd=tmp_path,
               status=1, timeout=60)
    assert complaint in done.stderr


def test_a_token_file_may_come_from_any_editor(tmp_path):
    path = token_file(tmp_path)
    path.write_text(f" {TOKEN} \r\n\r\n", encoding="utf-16")
    with serving(tmp_path, "--http-token-file", path) as collector:
        assert ask(collector.page, "/metrics", headers=BEARER).status == 200


def test_look_ups_and_exports_are_audited(tmp_path):
    log = tmp_path / "store/audit.log"
    with serving(tmp_path) as collector:
        record = next(each for each in collector.collect(generate(tmp_path).capture) if each["imsi"])
        path = f"/api/v1/records/{record['id']}"
        for _ in range(2):
            api(collector, "records", q=record["imsi"])
        ask(collector.page, path, headers={"X-Forwarded-For": "not behind a proxy"})
        for _ in range(2):
            ask(collector.page, f"{path}/export", format="pcapng")
        lines = json_lines(log.read_text())
        assert [line["action"] for line in lines] == ["search", "view", "export", "export"]
        assert all((line["client"], line["forwarded_for"], line["imsis"]) == ("127.0.0.1", None, [record["imsi"]])
                   for line in lines)
        assert (lines[0]["query"], lines[1]["path"]) == ({"q": record["imsi"]}, path)
        assert stat.S_IMODE(log.stat().st_mode) == 0o600

        log.unlink()
        log.mkdir()
        refused = ask(collector.page, f"{path}/export", format="json")
        assert refused.status == 503 and record["imsi"].encode() not in refused.body


def test_stalled_clients_hold_up_neither_collection_nor_others_nor_the_end(tmp_path):
    with serving(tmp_path) as collector, ExitStack() as sockets:
        for request in [b"GET /api/v1/rec"] * 20 + [b"GET /static/main.js HTTP/1.1\r\nHost: localhost\r\n\r\n" * 500]:
            stalled = socket.create_connection(("127.0.0.1", urlsplit(collector.page).port))
            sockets.enter_context(stalled).sendall(request)
        records = collector.collect(generate(tmp_path).capture)
        assert len(api(collector, "records")["records"]) == len(records) > 0
        collector.stop()


def test_unread_downloads_hold_bounded_memory(tmp_path):
    export = "/api/v1/export?format=json"
    with serving(tmp_path) as collector:
        traffic = generate(tmp_path, "--connections", 3000)
        run(IUPROBE, "-r", traffic.capture, "--all", "--collector", collector.endpoint)
        size = len(ask(collector.page, export).body)
        with ExitStack() as readers:
            statuses = []
            for _ in range((128 << 20) // size + 2):
                reader = http.client.HTTPConnection("127.0.0.1", urlsplit(collector.page).port)
                readers.callback(reader.close)
                reader.request("GET", export)
                statuses.append(readers.enter_context(reader.getresponse()).status)
            assert set(statuses[:-1]) == {200} and statuses[-1] == 503
            assert api(collector, "records")["records"]
        wait_for(lambda: ask(collector.page, export).status == 200)
