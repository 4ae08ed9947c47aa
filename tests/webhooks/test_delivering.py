import re
import ssl
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from unittest import mock

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from django.utils.http import http_date

from grid.models import AuditEntry, Mail
from market.errors import RefusedError
from tests.support import manual
from tests.support.receiver import receiving
from tests.support.world import NOW, SYSTEM
from tests.webhooks.conftest import deliver
from tieline.services.daemon import wait_until
from web.addresses import Address
from webhooks import transport
from webhooks.models import Delivery, Target
from webhooks.operations import delivering, subscriptions, targets
from webhooks.rules import standard


@pytest.fixture
def pinged(subscribe):
    subscriptions.ping(subscription := subscribe("operator"), act=SYSTEM)
    return subscription


@pytest.fixture
def no_connections(monkeypatch):
    monkeypatch.setattr(transport, "post", lambda *_: pytest.fail("A connection was tried."))


def is_genuine(secret, request):
    """By the manual's own text."""
    exec(manual.program("api.md", "verify.py"), names := {})
    return names["is_genuine"](secret, request.headers, request.body)


def test_the_signature_is_the_one_in_the_specifications_libraries():
    headers = standard.headers(
        "msg_p5jXN8AQM9LWM0D4loKWxJek",
        b'{"test": 2432232314}',
        ["whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw"],
        datetime.fromtimestamp(1614265330, UTC),
    )
    assert headers["webhook-signature"] == "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="


def test_both_secrets_sign_for_a_day_after_a_change(pinged, receiver, act, clock):
    former = pinged.secret
    subscriptions.rotate(pinged, act=act("operator"))
    for hours, both in ((0, True), (24, False)):
        clock.shift(timedelta(hours=hours))
        subscriptions.ping(pinged, act=SYSTEM)
        deliver()
        assert is_genuine(pinged.secret, receiver.requests[-1])
        assert is_genuine(former, receiver.requests[-1]) == both
    assert not is_genuine(pinged.secret, receiver.requests[0])  # too old by now
    receiver.requests[-1].body += b" "
    assert not is_genuine(pinged.secret, receiver.requests[-1])


def test_a_message_is_tried_ten_times_ever_more_slowly_and_can_be_sent_again(
    pinged, receiver, signed_in
):
    receiver.answers = [500] * 10
    while due := Delivery.objects.get().next_try_at:
        assert not delivering.deliver_next(due - timedelta(seconds=1))
        deliver(due)
    delivery = Delivery.objects.get()
    waits = [b.at - a.at for a, b in pairwise(delivery.attempts.all())]
    assert (delivery.state, len(waits), sorted(waits)) == ("failed", 9, waits)
    assert timedelta(days=3) < sum(waits, timedelta()) < timedelta(days=4)
    assert "is failing" in Mail.objects.get().subject
    owner = signed_in("operator")
    assert "Webhook messages not delivered: 1" in owner.get("/").text
    owner.post(delivery.get_absolute_url())
    deliver()
    assert Delivery.objects.get().state == "delivered"
    assert {each.headers["webhook-id"] for each in receiver.requests} == {delivery.message_id}


@pytest.mark.parametrize(
    ("asked", "seconds"),
    [
        ("120", 120),
        ("9999999", 86400),
        ("soon", 5),
        (http_date(NOW.timestamp() + 600), 600),
        ("Sun Nov  6 08:49:37 1994", 5),
        ("Fri, 31 Dec 9999 23:59:59 GMT", 86400),
    ],
)
def test_retry_after_is_honoured_up_to_a_day(pinged, receiver, asked, seconds):
    receiver.answers = [(429, {"Retry-After": asked})]
    deliver(NOW)
    assert (Delivery.objects.get().next_try_at - NOW).total_seconds() // 1 == seconds


def test_gone_pauses_a_webhook_and_loses_nothing(pinged, receiver):
    receiver.answers = [410]
    subscriptions.ping(pinged, act=SYSTEM)
    deliver()
    assert len(receiver.requests) == 1
    subscriptions.resume(pinged, act=SYSTEM)
    deliver()
    assert [each.state for each in Delivery.objects.all()] == ["delivered"] * 2


def test_a_redirect_is_a_failure_and_is_not_followed(pinged, receiver):
    receiver.answers = [(307, {"Location": f"{receiver.url}/elsewhere"})]
    deliver()
    assert [each.path for each in receiver.requests] == ["/operator"]
    assert Delivery.objects.get(state="pending").attempts.get().status == 307


def test_subscribers_take_turns(pinged, subscribe, receiver, clock):
    subscriptions.ping(pinged, act=SYSTEM)
    subscriptions.ping(subscribe("second-operator"), act=SYSTEM)
    deliver()
    assert [each.path for each in receiver.requests] == [
        "/operator",
        "/second-operator",
        "/operator",
    ]


def test_a_receiver_that_trickles_or_babbles_is_a_failure(receiver, monkeypatch):
    def trickle(stream):
        with suppress(OSError):
            stream.write(b"HTTP/1.1 200 OK\r\nSlow: ")
            while True:
                stream.write(b"x")
                time.sleep(0.02)

    receiver.answers = [lambda stream: stream.write(b"private words\r\n"), trickle]
    address = Address.parse(receiver.url)
    assert transport.post(address, b"", {}).error == "The answer was not HTTP."
    monkeypatch.setattr(transport, "TIMEOUT_SECONDS", 0.3)
    answer = transport.post(address, b"", {})
    assert (answer.is_success, answer.error) == (False, "No answer within 0.3 seconds.")


def test_https_needs_a_certificate_that_is_trusted_and_for_that_host(tmp_path, monkeypatch):
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=test")
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, NOW, NOW.replace(year=2100))
        .add_extension(x509.SubjectAlternativeName([x509.DNSName("localhost")]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem, plain = serialization.Encoding.PEM, serialization.NoEncryption()
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, plain)
    (file := tmp_path / "own.pem").write_bytes(certificate.public_bytes(pem) + private)
    (tls := ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)).load_cert_chain(file)
    with receiving(tls) as server:
        named = Address.parse(server.url.replace("127.0.0.1", "localhost"))
        assert "CERTIFICATE_VERIFY_FAILED" in transport.post(named, b"", {}).error
        monkeypatch.setenv("SSL_CERT_FILE", str(file))
        assert "mismatch" in transport.post(Address.parse(server.url), b"", {}).error
        assert not server.requests
        assert transport.post(named, b"", {}).is_success


@pytest.mark.parametrize(
    "url",
    [
        "https://other.example/hooks",
        "https://erp.example.other.example/hooks",
        "https://erp.example@other.example/hooks",
        "https://erp.example\\@other.example/hooks",
        "https://erp.example:8443/hooks",
        "http://erp.example/hooks",
        "https://erp.example/hooksmith",
        "https://erp.example/hooks/../admin",
        "https://erp.example/hooks/%2E%2e/admin",
        "https://erp.example/hooks/..;/admin",
        "https://erp.example/hooks/a\r\nHost: b",
        "https://erp.example/hooks#a",
        "https://erp.example:0/hooks",
        "https://ｅrp.example/hooks",
        "erp.example/hooks",
    ],
)
def test_an_address_outside_the_allow_list_is_refused(act, no_connections, url):
    targets.allow(prefix="https://erp.example/hooks/", act=SYSTEM)
    with pytest.raises(RefusedError):
        subscriptions.subscribe(url=url, events=["run.published"], act=act("operator"))


def test_an_entry_for_one_tso_serves_no_other(areas, api, no_connections):
    entry = {"prefix": "https://ERP.example:443/hooks", "tso": "RTE"}
    assert api("operator").post("/api/v1/webhook-targets/", entry).status_code == 201
    asked = {"url": "https://erp.example/hooks/in?key=1", "events": ["run.published"]}
    answers = [api(name).post("/api/v1/webhooks/", asked) for name in ("fr-analyst", "be-analyst")]
    assert [each.status_code for each in answers] == [201, 409]
    assert api("be-analyst").get("/api/v1/webhook-targets/").json()["count"] == 0


def test_the_allow_list_is_checked_again_at_delivery(pinged, no_connections):
    targets.forbid(Target.objects.get(), act=SYSTEM)
    deliver()
    assert (
        "no longer on the allow-list" in Delivery.objects.get(state="withheld").attempts.get().error
    )


def test_a_token_hears_through_webhooks_of_nothing_beyond_its_scopes(receiver, api, subscribe):
    narrow = api("operator", ["webhooks:write"])
    answer = narrow.post("/api/v1/webhooks/", {"url": receiver.url, "events": ["invoice.issued"]})
    assert "invoices:read" in answer.json()["detail"]
    delivering.store([subscribe("operator")], "invoice.issued", 1, {}, NOW)
    counts = [
        each.get("/api/v1/webhook-deliveries/").json()["count"]
        for each in (narrow, api("operator"))
    ]
    assert counts == [0, 1]


def test_a_secret_is_shown_once(receiver, signed_in, api):
    owner, form = signed_in("operator"), {"url": receiver.url, "events": ["run.published"]}
    page = owner.post("/webhooks/", form, follow=True)
    secret = re.search(r"whsec_[^<]+", page.text)[0]
    later = (
        owner.get(page.request["PATH_INFO"]).text + api("operator").get("/api/v1/webhooks/").text
    )
    assert secret not in later + str(AuditEntry.objects.values())


def test_a_worker_resumes_a_message_whose_task_was_lost_and_retries_it(
    transactional_db, subscribe, receiver, request
):
    receiver.answers = [503]
    with mock.patch.object(delivering, "wake"):
        subscriptions.ping(subscribe("operator"), act=SYSTEM)
    request.getfixturevalue("worker")
    assert wait_until(Delivery.objects.filter(state="delivered").exists, 120)
    assert [each.status for each in Delivery.objects.get().attempts.all()] == [503, 204]
