"""What must hold after the kills."""

import re
from collections import Counter

from django.db.models import Count

from governance.models import Ballot, Decision
from grid.models import AuditEntry, Mail
from invoicing.models import Document
from market.time import as_array
from reconciliation.models import Submission
from settlement.fskar.rules.results import settle
from settlement.models import Publication, Run
from tests.faults.work import AREAS, eventually
from tests.governance.helpers import MEMBERS
from tests.support import world


def check(acknowledged, home):
    _all_work_ends(home)
    _nothing_is_lost(acknowledged)
    _nothing_is_there_twice(acknowledged)
    for month in acknowledged.months:
        _the_right_amounts_are_invoiced(month)


def _all_work_ends(home):
    eventually(lambda: not Mail.objects.filter(sent_at=None).exists())
    assert not Run.objects.exclude(state__in=["draft", "published"]).exists()
    sent = "".join(file.read_text() for file in (home / "mail").iterdir())
    delivered = Counter(map(int, re.findall(r"^Message-ID:\s+<(\d+)\.", sent, re.MULTILINE)))
    assert set(delivered) == set(Mail.objects.values_list("id", flat=True))
    print(f"E-mails: {len(delivered)}, and {delivered.total() - len(delivered)} repeats.")


def _nothing_is_lost(acknowledged):
    keyed = Submission.objects.exclude(idempotency_key="")
    assert {e.idempotency_key: (e.pk, e.file_id) for e in keyed} == acknowledged.submissions
    assert Run.objects.filter(pk__in=acknowledged.runs).count() == len(acknowledged.runs)
    publications = Publication.objects.values_list("run", "manifest_sha256")
    assert dict(publications) == acknowledged.publications
    documents = Document.objects.values_list("number", "net_eur", "pdf")
    assert {number: facts for number, *facts in documents} == acknowledged.documents
    assert acknowledged.ballots.items() <= dict(Ballot.objects.values_list("id", "vote")).items()
    assert dict(Decision.objects.values_list("motion", "outcome")) == acknowledged.decisions
    assert set(acknowledged.decisions.values()) == {"adopted"}


def _nothing_is_there_twice(acknowledged):
    months = len(acknowledged.months)
    documents = months * (len(AREAS) + 2)  # one of each month's is cancelled and replaced
    numbers = Document.objects.values_list("number", flat=True)
    assert [int(number[-6:]) for number in numbers] == list(range(1, documents + 1))
    assert Submission.objects.filter(channel="api").count() == len(acknowledged.submissions)
    assert Ballot.objects.count() == months * (len(MEMBERS) + 1)
    assert Mail.objects.filter(key__startswith="document ").count() == documents
    done = dict(AuditEntry.objects.order_by().values_list("action").annotate(Count("id")))
    for action in ("published run", "cancelled document", "opened motion", "closed motion"):
        assert done[action] == months, action
    assert (done["approved run"], done["stored document"]) == (2 * months, documents)


def _the_right_amounts_are_invoiced(month):
    """Against the rules run on the files alone, which no kill has touched."""
    invoiced = Counter()
    for each in Document.objects.filter(run__first_day=month.first_day):
        invoiced[each.party.code] += each.net_eur
    due = settle(world.inputs(month, AREAS), as_array(month.periods)).positions
    assert dict(invoiced) == {each.party: each.amount_eur for each in due}
