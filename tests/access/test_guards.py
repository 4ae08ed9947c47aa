"""The security policy, files, and an installation's settings."""

import os
import runpy
import subprocess
import sys
from contextlib import nullcontext

import pytest
from click.testing import CliRunner
from django.core.exceptions import ImproperlyConfigured
from django.test import Client

from access.operations import people
from formats.reading import Source
from grid.models import Token, User
from reconciliation.operations.submitting import submit
from reconciliation.queries.plans import unpacked
from tests.access.helpers import sign_in, who
from tests.support import cli
from tests.support.receiver import receiving
from tests.support.world import SYSTEM
from tieline.cli import main
from tieline.services.home import Home
from tieline.settings import access, base
from web.pdf import from_html


def settings_for(monkeypatch, url, **variables):
    monkeypatch.setattr(base, "SITE_URL", url)
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    return {
        name: value for name, value in runpy.run_path(access.__file__).items() if name.isupper()
    }


def test_error_pages_have_the_policy_and_our_look(signed_in, monkeypatch):
    client = signed_in("auditor")
    client.raise_request_exception = False
    monkeypatch.setattr("grid.attention.items_for", None)
    pages = [
        client.get("/", headers={"Host": "other.example"}),
        client.get("/providers/1/"),
        Client(enforce_csrf_checks=True).post("/accounts/login/"),
        client.get("/nowhere/"),
        client.get("/"),
    ]
    assert [page.status_code for page in pages] == [400, 403, 403, 404, 500]
    for page in pages:
        policy = page["Content-Security-Policy"]
        assert "default-src 'none'" in policy
        assert "unsafe" not in policy
        assert "Tieline</title>" in page.text
        assert "<style" not in page.text


def test_a_browser_finds_no_violation_and_only_saves_what_a_user_sent(registry, visit, act):
    sent = unpacked("meters", Source("page.html", b"<h1>Not ours</h1>"), {})
    submission, _ = submit(sent, channel="api", act=act("fr-analyst"))
    invited = {"username": "new", "email": "new@tso.example", "role": "auditor", "tso": None}
    invitation = people.invite(**invited, is_administrator=False, act=SYSTEM)
    page = visit("operator")
    for path in (invitation, "/nowhere/", "/webhooks/", "/accounts/2fa/totp/activate/"):
        page.goto(path)
    assert page.locator("main img").evaluate("image => image.naturalWidth")

    page.goto(submission.get_absolute_url())
    with page.expect_download() as saved:
        page.locator(f'a[href$="/{submission.pk}/file/"]').first.click()
    assert saved.value.suggested_filename == "page.html"
    headers = page.request.get(saved.value.url).headers
    assert headers["content-type"] == "application/octet-stream"
    assert headers["x-content-type-options"] == "nosniff"
    assert "sandbox" in headers["content-security-policy"]

    page.goto("/api/v1/docs/")
    page.locator("#operations-accounts-accounts_list button").first.click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    page.locator(".live-responses-table").get_by_text('"results"').first.wait_for()

    # The policy is in force, and not merely sent. This page's violations are not the fixture's.
    other = page.context.new_page()
    other.goto("/")
    other.evaluate(
        "document.body.append(Object.assign(document.createElement('script'),"
        " {text: 'window.ran = true'}))"
    )
    assert other.evaluate("window.ran") is None


def test_the_pdf_renderer_fetches_nothing(tmp_path):
    from weasyprint import HTML

    (private := tmp_path / "private.css").write_text("body::after { content: 'private' }")
    with receiving() as server:
        html = f"""<link rel="stylesheet" href="{server.url}/a.css">
            <link rel="stylesheet" href="{private.as_uri()}">
            <link rel="attachment" href="{server.url}/b">
            <style>@import "{server.url}/c.css"; p {{ background: url({server.url}/d) }}
            @font-face {{ font-family: e; src: url({server.url}/e) }}</style>
            <p>Text<img src="{server.url}/f"><object data="{server.url}/g"></object>
            <svg><image href="{server.url}/h" width="1" height="1"/></svg>"""
        assert "private" not in cli.pdf_text(from_html(html))[0]
        assert not server.requests
        HTML(string=html).write_pdf()  # as it comes, the renderer does fetch these
        assert server.requests


def test_an_https_installation_passes_the_deployment_checks_with_none_silenced(tmp_path):
    variables = cli.environment(tmp_path) | {"TIELINE_URL": "https://tieline.example"}
    variables |= {
        "DJANGO_SETTINGS_MODULE": "tieline.settings",
        "TIELINE_SECRET_KEY": os.urandom(32).hex(),
    }
    command = [sys.executable, "-m", "django", "check", "--deploy", "--fail-level=WARNING"]
    done = subprocess.run(command, env=variables, capture_output=True, text=True)
    assert "no issues (0 silenced)" in done.stdout, done.stderr


def test_only_loopback_is_excused_from_tls(monkeypatch):
    for url, silenced in (("http://127.0.0.1:8000", 3), ("http://tieline.example", 0)):
        assert len(settings_for(monkeypatch, url)["SILENCED_SYSTEM_CHECKS"]) == silenced


def test_https_is_insisted_on_except_for_probes(db, monkeypatch, settings):
    for name, value in settings_for(monkeypatch, "https://testserver").items():
        if name.startswith(("SECURE_", "CSRF_", "SESSION_")):
            setattr(settings, name, value)
    assert Client().get("/accounts/login/").url == "https://testserver/accounts/login/"
    assert Client().get("/livez").status_code == 200
    page = Client().get("/accounts/login/", headers={"X-Forwarded-Proto": "https"})
    assert page.cookies["csrftoken"]["secure"]
    assert "max-age=31536000" in page["Strict-Transport-Security"]


@pytest.mark.parametrize("name", ["TIELINE_SECOND_FACTOR", "TIELINE_RATE_API", "TIELINE_PROXIES"])
def test_a_mistyped_setting_switches_no_guard_off(monkeypatch, name):
    with pytest.raises(ImproperlyConfigured, match=name):
        settings_for(monkeypatch, "http://localhost", **{name: "operators"})


def test_a_new_installation_has_a_secret_of_its_own_and_no_user(db, tmp_path, monkeypatch):
    monkeypatch.delenv("TIELINE_SECRET_KEY")
    homes = [Home(tmp_path / name) for name in "ab"]
    for home in homes:
        home.folder("run")
        assert home.secret_key == ""
        home.ensure_secret_key()
    assert len({home.secret_key for home in homes}) == 2
    assert not User.objects.exists()


def test_the_commands_add_an_administrator_a_narrow_token_and_a_new_password(registry, monkeypatch):
    monkeypatch.setattr("tieline.services.application", nullcontext)

    def run(line, typed=""):
        return CliRunner().invoke(main, line.split(), typed).output

    run("user it --role analyst --tso FR --administrator", "the first password")
    client, _ = sign_in("it", "the first password")
    assert client.get("/registry/people/invite/").status_code == 200
    assert run("token it --scope invoices:read").startswith("tl_")
    assert Token.objects.get().scopes == ["invoices:read"]
    assert "There is no scope write" in run("token it --scope write")
    run("user it --reset", "the second password")
    assert (who(client), who(sign_in("it", "the second password")[0])) == (None, "it")
