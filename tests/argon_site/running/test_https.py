import shutil
import subprocess

import httpx
import pytest
from playwright.sync_api import expect

from argon_client.errors import ApiError
from tests.browser.accounts import steps
from tests.cast import OverHttp, new_team
from tests.fixtures.browser import ROOT
from tests.fixtures.serve import ARGON_SERVER

TOKEN = "a token for the metrics"
MARKER = "marker-of-a-link-token"


@pytest.fixture(autouse=True)
def _trust_the_certificate(tls, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(tls.certificate))


class OverHttps(OverHttp):
    def pages(self):
        return httpx.Client(base_url=self.url, timeout=60)

    def sign_in(self, body):
        response = self.pages().post(
            "/v1/sign-in", content=body, headers={"Content-Type": "application/json"}
        )
        return response.cookies["__Host-argon_session"], response.json()


def test_behind_nginx_the_proxy_is_believed_the_client_is_not_and_logs_hold_no_secret(nginx, migrated_server):
    server = migrated_server
    server.environment |= {
        "ARGON_PUBLIC_URL": nginx.url,
        "ARGON_TRUSTED_PROXIES": "127.0.0.1",
        "ARGON_METRICS_TOKEN": TOKEN,
    }
    nginx.proxy_to(server.start().port)
    site = OverHttps(server)
    site.url = nginx.url
    owner = new_team(site, "Acme", "Olive Owner", "owner@example.com")
    file = owner.entries.create_file(owner.personal_vault, "Large", bytes(1_500_000))
    assert owner.entries.download(file) == bytes(1_500_000)
    with pytest.raises(ApiError, match="too large"):
        owner.api.post("/entries", {"filler": "a" * 8 * 2**20})

    with site.pages() as pages:
        sign_in = pages.get("/sign-in", params={"code": MARKER}, headers={"Referer": MARKER})
        assert pages.get(f"/{MARKER}").status_code == 404
        assert pages.get("/metrics", headers={"Authorization": "Bearer wrong"}).status_code == 401
        metrics = pages.get("/metrics", headers={"Authorization": f"Bearer {TOKEN}"}).text
        assert pages.post("/v1/sign-in", content=bytes(8 * 2**20 + 1)).status_code == 413
        # Refused without the body being needed. Closing on nginx while it still sends gives a 502.
        assert {pages.post("/v1/entries", content=bytes(8 * 2**20)).status_code for _ in range(20)} == {401}
    assert "max-age=31536000" in sign_in.headers["Strict-Transport-Security"]
    assert sign_in.headers["Set-Cookie"].startswith("__Host-")
    assert httpx.get(f"{server.url}/sign-in").headers["Location"] == f"{nginx.url}/sign-in"
    assert 'argon_requests_total{method="PUT",route="/v1/files/' in metrics
    assert "argon_database_up 1.0" in metrics
    assert f"[{sign_in.headers['X-Request-ID']}] GET /sign-in 200" in server.log
    assert sign_in.headers["X-Request-ID"] in nginx.log
    for secret in (MARKER, TOKEN, owner.account.cookie, owner.me["session_token"], owner.email):
        assert secret not in server.log + server.database_log + nginx.log + metrics

    forged = {"Authorization": f"Bearer {owner.me['session_token']}", "X-Forwarded-For": "203.0.113.9"}
    httpx.post(f"{nginx.url}/v1/lock", headers=forged).raise_for_status()
    with server.connect() as database:
        assert database.execute(
            "SELECT DISTINCT network FROM audit_event WHERE network <> ''"
        ).fetchall() == [("127.0.0.0/24",)]

    doctor = server.run("doctor")
    assert doctor.returncode == 0, doctor.stdout
    assert "The proxy passes on" in doctor.stdout
    assert "certificate is valid" in doctor.stdout
    nginx.proxy_to(server.port, without="X-Forwarded-Proto")
    doctor = server.run("doctor")
    assert doctor.returncode == 1
    assert "must send X-Forwarded-Proto" in doctor.stdout


def test_tls_is_served_directly(migrated_server, tls):
    migrated_server.environment |= {"ARGON_TLS_CERT": tls.certificate, "ARGON_TLS_KEY": tls.key}
    server = migrated_server.start()
    assert server.setup_link.startswith("https://localhost:")
    # Nobody is a trusted proxy here, so this header changes nothing.
    response = httpx.get(f"{server.url}/setup", headers={"X-Forwarded-Proto": "http"})
    assert response.status_code == 200
    assert "Strict-Transport-Security" in response.headers


def test_a_browser_locks_and_signs_out_with_the_cookies_of_https(migrated_server, tls, new_page):
    migrated_server.environment |= {"ARGON_TLS_CERT": tls.certificate, "ARGON_TLS_KEY": tls.key}
    site = OverHttps(migrated_server.start())
    owner = new_team(site, "Acme", "Olive Owner", "owner@example.com")
    page = new_page(base_url=site.url, ignore_https_errors=True)
    page.goto("/")
    steps.sign_in(page, owner.email)
    steps.expect_unlocked(page)
    assert all(cookie["name"].startswith("__Host-") for cookie in page.context.cookies())
    steps.from_account_menu(page, "Lock")
    expect(page.get_by_role("heading", name="Argon is locked")).to_be_visible()
    steps.button(page, "Sign out").click()
    expect(steps.button(page, "Sign in")).to_be_visible()


def test_djangos_deployment_checks_are_clean(new_server):
    result = new_server().run(
        "check", "--deploy", "--fail-level=WARNING", ARGON_PUBLIC_URL="https://localhost"
    )
    assert result.returncode == 0, result.stderr


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed.")
def test_systemd_accepts_the_unit(tmp_path):
    unit = (
        (ROOT / "deploy" / "argon.service")
        .read_text()
        .replace("/opt/argon/bin/argon-server", str(ARGON_SERVER))
    )
    (tmp_path / "argon.service").write_text(unit)
    result = subprocess.run(
        ["systemd-analyze", "verify", tmp_path / "argon.service"], capture_output=True, text=True
    )
    assert result.returncode == 0
    assert "argon.service" not in result.stderr
