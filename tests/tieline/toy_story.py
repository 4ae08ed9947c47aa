"""The toy scheme's month, as a program: Django takes its apps only when a process starts."""

import sys
from decimal import Decimal
from pathlib import Path

import time_machine

from tieline import services


def tell(folder):
    from django.conf import settings
    from django.test import Client

    from formats.command_line import write_files
    from grid.acts import Act
    from grid.models import Tso, User
    from grid.operations.people import create_token
    from invoicing.queries.documents import documents_of
    from settlement.operations import reviews, runs
    from settlement.queries.previews import Question
    from settlement.queries.reviews import compare, totals_of
    from settlement.queries.runs import evidence
    from tests.support import world
    from tests.support.world import MARCH, NOW, SYSTEM
    from tests.toy.declaration import DECLARATION
    from tieline import audit

    def publish(name):
        run = world.publish(runs.finish(runs.start_run("toy", MARCH, act=SYSTEM), act=SYSTEM))
        write_files(folder / name, evidence(run))
        return run

    def billed_to_france(run):
        return [each.net_eur for each in documents_of(run).filter(party__code="FR")]

    world.import_files({name: world.files()[name] for name in ("areas.csv", "billing.csv")})
    analyst = User.objects.create(username="fr", role="analyst", tso=Tso.objects.get(code="RTE"))
    operator = User.objects.create(username="operator", role="operator")

    both_editions = DECLARATION.editions
    vars(DECLARATION)["editions"] = both_editions[:1]  # as an earlier release had it
    first = publish("first")
    assert totals_of(first)["FR"] == Decimal("-66.66")
    assert billed_to_france(first) == [Decimal("-66.66")]

    vars(DECLARATION)["editions"] = both_editions
    question = Question("FR", MARCH.start, MARCH.end, "4")
    review = reviews.ask(first, question, reason="We have four desks.", act=Act(analyst, NOW))
    reviews.accept(review, act=Act(operator, NOW))
    second = publish("second")
    assert billed_to_france(second) == [Decimal("-200.01")]
    france = next(each for each in compare(first, second)[1] if each.party == "FR")
    assert (france.volumes_eur, france.rules_eur) == (Decimal("-200.00"), Decimal("-0.01"))
    assert [fault for check in audit.checks() for fault in check.faults()] == []

    settings.ALLOWED_HOSTS = ["testserver"]
    (browser := Client()).force_login(analyst)
    assert '<a href="/desks/">Desks</a>' in browser.get("/").text
    assert browser.get("/desks/").text == "The desks"
    for path in ("/months/", review.get_absolute_url(), f"/runs/{second.pk}/compare/"):
        assert browser.get(path).status_code == 200, path
    for scope, status in (("desks:read", 200), ("settlement:read", 403)):
        token = create_token(analyst, name=scope, scopes=[scope], act=SYSTEM)
        reply = Client().get("/api/v1/desks/", headers={"Authorization": f"Bearer {token}"})
        assert reply.status_code == status


if __name__ == "__main__":
    with services.application():
        from tests.support.world import NOW

        with time_machine.travel(NOW):
            tell(Path(sys.argv[1]))
