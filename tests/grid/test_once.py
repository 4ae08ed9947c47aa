"""How a form or an API call that is sent again is told from a new one, and what it gets."""

import re
from contextlib import suppress
from datetime import timedelta

import pytest
from allauth.mfa.models import Authenticator
from cryptography.exceptions import InvalidTag
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.http import QueryDict
from django.test import Client
from django.utils import timezone
from django.utils.datastructures import MultiValueDict

from access.operations import people
from grid import replies, tasks
from grid.apps import GridConfig
from grid.models import AuditEntry, SealedReply, Token, Zone
from grid.replies import Slot, fingerprint
from market.errors import RefusedError
from tests.access.helpers import set_up_app, sign_in
from tests.support import forms, world
from tests.support.fixtures import PASSWORD
from webhooks.models import Subscription, Target
from webhooks.operations import subscriptions, targets

URL = "https://erp.tso.example"
TARGETS, NEW_ZONE = "/api/v1/webhook-targets/", "/registry/zones/new/"
WEBHOOK = {"url": URL, "events": "run.published"}


def secret_in(page):
    return re.search(r'<code id="secret">(.*?)</code>', page.text)[1]


def token_form(client):
    return forms.hidden_fields(client, "/tokens/") | {"name": "books", "days": "1"}


def call(client, body, key="k", address=TARGETS, method="post"):
    send = getattr(client, method)
    return send(address, body, content_type="application/json", headers={"Idempotency-Key": key})


def test_a_reload_shows_the_same_token_and_a_page_loaded_anew_makes_another(signed_in):
    client = signed_in("operator")
    form = token_form(client)
    first, again = (client.post("/tokens/", form) for _ in range(2))
    assert (secret_in(again), Token.objects.count()) == (secret_in(first), 1)
    assert "no-store" in again["Cache-Control"]
    assert "default-src 'none'" in again["Content-Security-Policy"]
    assert secret_in(client.post("/tokens/", token_form(client))) != secret_in(first)


def test_what_is_stored_opens_only_with_the_senders_key(signed_in):
    client = signed_in("operator")
    form = token_form(client)
    secret = secret_in(client.post("/tokens/", form))
    kept = SealedReply.objects.get()
    assert secret.encode() not in bytes(kept.content)
    assert form["form_key"] not in str(vars(kept))
    SealedReply.objects.update(key_hmac=(other := Slot(1, "other", ""))._key_hmac)
    SealedReply.objects.update(request_hmac=other._request_hmac)
    with pytest.raises(InvalidTag):
        other.take(timezone.now())


def test_a_double_click_shows_the_first_message_once_and_says_that_it_is_a_repeat(signed_in):
    client = signed_in("operator")
    form = forms.hidden_fields(client, NEW_ZONE) | {"code": "NEW"}
    notices = re.compile(r'class="notice (\w+)"[^>]*>([^<]*)')
    first = notices.findall(client.post(NEW_ZONE, form, follow=True).text)
    client.post(NEW_ZONE, form)  # the browser never follows this reply
    *shown, (tone, note) = notices.findall(client.post(NEW_ZONE, form, follow=True).text)
    assert (shown, first[0][0], tone) == (first, "success", "info")
    assert "was not carried out again" in note


def test_a_new_webhooks_secret_is_shown_after_a_repeat_too(signed_in):
    client = signed_in("operator")
    targets.allow(prefix=URL, act=world.SYSTEM)
    form = forms.hidden_fields(client, "/webhooks/") | WEBHOOK
    shown = {secret_in(client.post("/webhooks/", form, follow=True)) for _ in range(2)}
    assert shown == {(webhook := Subscription.objects.get()).secret}
    assert webhook.secret not in client.get(webhook.get_absolute_url()).text


def test_recovery_codes_are_made_once(person):
    client, address = (
        sign_in(person("operator").username)[0],
        "/accounts/2fa/recovery-codes/generate/",
    )
    set_up_app(client)
    form = forms.hidden_fields(client, address)
    client.post(address, form)
    made = Authenticator.objects.get(type="recovery_codes")
    client.post(address, form)
    assert Authenticator.objects.get(type="recovery_codes").pk == made.pk


def test_an_invalid_or_refused_form_can_be_sent_again_from_the_same_page(signed_in):
    client = signed_in("operator")
    form = forms.hidden_fields(client, "/webhooks/") | WEBHOOK
    assert client.post("/webhooks/", form | {"url": ""}).status_code == 200
    assert client.post("/webhooks/", form).status_code == 200  # it is not on the allow-list
    targets.allow(prefix=URL, act=world.SYSTEM)
    assert client.post("/webhooks/", form).status_code == 302
    assert Subscription.objects.count() == 1


def test_a_refusal_that_undid_its_writes_is_not_kept(signed_in, monkeypatch):
    def write_and_refuse(*arguments, **options):
        subscribe(*arguments, **options)
        raise RefusedError("Not now.")

    client, subscribe = signed_in("operator"), subscriptions.subscribe
    targets.allow(prefix=URL, act=world.SYSTEM)
    form = forms.hidden_fields(client, "/webhooks/") | WEBHOOK
    with monkeypatch.context() as patch:
        patch.setattr(subscriptions, "subscribe", transaction.atomic(write_and_refuse))
        assert "Not now." in client.post("/webhooks/", form).text
    assert client.post("/webhooks/", form).status_code == 302


def test_each_button_and_each_changed_field_is_an_action_of_its_own(signed_in, act):
    client = signed_in("operator")
    targets.allow(prefix=URL, act=world.SYSTEM)
    webhook = subscriptions.subscribe(url=URL, events=["run.published"], act=act("operator"))
    page = webhook.get_absolute_url()
    hidden = forms.hidden_fields(client, page, f"{page}ping/")
    for step in ("ping", "pause", "ping"):
        client.post(f"{page}{step}/", hidden)
    webhook.refresh_from_db()
    assert (webhook.deliveries.count(), webhook.state) == (1, "paused")
    hidden = forms.hidden_fields(client, NEW_ZONE)
    for code in ("ONE", "TWO", "ONE"):
        assert client.post(NEW_ZONE, hidden | {"code": code}).status_code == 302
    assert Zone.objects.count() == 2


def test_a_form_with_no_key_acts_each_time(signed_in):
    client = signed_in("operator")
    form = {name: value for name, value in token_form(client).items() if name != "form_key"}
    assert len({secret_in(client.post("/tokens/", form)) for _ in range(2)}) == 2
    assert not SealedReply.objects.exists()


def test_a_forms_reply_is_its_users_alone_and_needs_the_csrf_token(signed_in):
    form = token_form(own := signed_in("operator"))
    secret = secret_in(own.post("/tokens/", form))
    assert secret_in(signed_in("auditor").post("/tokens/", form)) != secret
    assert Client().post("/tokens/", form)["Location"].startswith("/accounts/login/")
    strict = Client(enforce_csrf_checks=True)
    strict.cookies = own.cookies
    assert strict.post("/tokens/", form | {"csrfmiddlewaretoken": ""}).status_code == 403
    assert secret_in(strict.post("/tokens/", form)) == secret


def test_an_invitation_that_is_accepted_twice_leads_to_the_sign_in_both_times(act, clock):
    invited = {"username": "new", "email": "new@tso.example", "role": "auditor", "tso": None}
    link = people.invite(**invited, is_administrator=False, act=act("operator"))
    reply = forms.send_twice(Client(), link, {"password": PASSWORD, "again": PASSWORD})
    assert reply["Location"] == "/accounts/login/"


def test_a_sign_in_whose_reply_was_lost_signs_in_again(person):
    form = forms.hidden_fields(Client(), "/accounts/login/")
    form |= {"username": person("auditor").username, "password": PASSWORD}
    for client in (Client(), Client()):
        client.post("/accounts/login/", form)
        assert client.get("/").status_code == 200


def test_a_process_that_dies_before_its_commit_leaves_neither_action_nor_reply(
    transactional_db, signed_in, monkeypatch
):
    def keep_and_die(*arguments):
        keep(*arguments)
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_terminate_backend(pg_backend_pid())")

    client, keep = signed_in("operator"), Slot.keep
    client.raise_request_exception = False
    form = forms.hidden_fields(client, NEW_ZONE) | {"code": "NEW"}
    with monkeypatch.context() as patch:
        patch.setattr(Slot, "keep", keep_and_die)
        assert client.post(NEW_ZONE, form).status_code == 503
    connection.close()
    assert not any(each.objects.exists() for each in (Zone, SealedReply, AuditEntry))
    assert "notice success" not in client.get("/").text
    assert client.post(NEW_ZONE, form).status_code == 302
    assert Zone.objects.count() == 1


def test_a_server_error_after_the_action_undoes_it(signed_in, monkeypatch):
    form = token_form(client := signed_in("operator"))
    with monkeypatch.context() as patch, suppress(ZeroDivisionError):
        patch.setattr("grid.views.people.render", lambda *_: 1 / 0)
        client.post("/tokens/", form)
    assert not Token.objects.exists()
    assert secret_in(client.post("/tokens/", form))


def test_a_call_gets_its_first_reply_again_and_another_body_is_refused(api):
    client = api("operator")
    first = call(client, {"prefix": URL, "tso": None})
    again = call(api("operator"), f'{{"tso":null,  "prefix": "{URL}"}}')
    assert (again.status_code, again.content) == (201, first.content)
    assert [each.get("Idempotent-Replayed") for each in (first, again)] == [None, "true"]
    assert again["Content-Type"] == "application/json"
    for other in call(client, {"prefix": f"{URL}/b"}), call(client, {}, address="/api/v1/runs/"):
        assert (other.status_code, "another body" in other.json()["detail"]) == (409, True)
    address = f"{TARGETS}{Target.objects.get().pk}/"
    assert [call(client, "", "d", address, "delete").status_code for _ in "12"] == [204, 204]
    assert client.delete(address).status_code == 404


def test_a_calls_key_is_its_users_and_a_repeat_needs_the_scope_and_a_valid_token(api):
    own = api("operator")
    call(own, {"prefix": URL})
    assert call(api("second-operator"), {"prefix": f"{URL}/b"}).status_code == 201
    assert call(api("operator", ["read"]), {"prefix": URL}).status_code == 403
    Token.objects.update(revoked_at=timezone.now())
    assert call(own, {"prefix": URL}).status_code == 401


def test_a_refused_call_leaves_its_key_free_and_bad_keys_and_bodies_are_named(api):
    client = api("operator")
    assert call(client, {}).status_code == 400
    assert "JSON parse error" in call(client, "{").json()["detail"]
    assert "Idempotency-Key" in call(client, {"prefix": URL}, "k" * 201).json()
    assert call(client, {"prefix": URL}).status_code == 201
    assert client.get(TARGETS, headers={"Idempotency-Key": "k"}).status_code == 200


def test_a_reply_expires_and_is_then_discarded(api, clock):
    client = api("operator")
    call(client, {"prefix": URL}, "reused")
    call(client, {"prefix": f"{URL}/old"}, "old")
    clock.shift(replies.LIFETIME - timedelta(minutes=1))
    tasks.discard_old_replies()
    assert call(client, {"prefix": f"{URL}/b"}, "reused").status_code == 409
    clock.shift(timedelta(minutes=2))
    assert call(client, {"prefix": f"{URL}/b"}, "reused").status_code == 201
    tasks.discard_old_replies()
    assert SealedReply.objects.count() == 1
    assert tasks.discard_old_replies.name in GridConfig.timetable


def test_an_upload_counts_by_its_name_and_bytes_and_can_still_be_read():
    def of(name, content):
        file = SimpleUploadedFile(name, content)
        found = fingerprint("POST", "/", MultiValueDict({"file": [file]}))
        assert file.read() == content
        return found

    assert of("a.csv", b"1") == of("a.csv", b"1")
    assert len({of("a.csv", b"1"), of("a.csv", b"2"), of("b.csv", b"1")}) == 3
    assert len({fingerprint("POST", "/", QueryDict(q)) for q in ("a=1&a=2", "a=3&a=2")}) == 2


def test_the_description_has_the_header_on_every_writing_route(db):
    for path in Client().get("/api/v1/schema/?format=json").json()["paths"].values():
        for method, operation in path.items():
            names = [each["name"] for each in operation.get("parameters", [])]
            is_preview = operation["operationId"] == "submissions_preview_create"
            assert names.count("Idempotency-Key") == (method != "get" and not is_preview)
