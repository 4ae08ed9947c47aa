"""A seeded year of random submissions, reviews, corrections, cancellations and payments."""

import random
from collections import Counter
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import connection
from django.db.models import Sum

from formats.reading import Source
from grid.acts import Act
from invoicing.models import Account, Document, Posting
from invoicing.operations.cancelling import cancel_and_reissue
from invoicing.operations.payments import assign, import_statement
from invoicing.operations.payouts import create_payout
from invoicing.queries.accounts import closing_balances
from invoicing.queries.documents import open_items, owed_by_parties, owed_to_parties, with_balances
from market.errors import RefusedError
from market.time import PERIOD, Month, iso_utc, market_date
from reconciliation.operations.submitting import submit
from reconciliation.queries.plans import unpacked
from settlement.models import ReviewRequest, Run
from settlement.operations import reviews
from settlement.queries.previews import Question
from settlement.queries.reviews import UNDECIDED, open_reviews, totals_of
from settlement.queries.runs import evidence, latest_published
from settlement.rules.verifying import verify
from tests.invoicing.helpers import set_to
from tests.support import bank, world

BORDERS = [("FR", "BE"), ("CH", "FR"), ("DE-AMP", "BE"), ("DE-TBW", "CH")]


class Year:
    def __init__(self, seed, person):
        self.rng, self.person = random.Random(seed), person
        self.months, self.now = [], Month(2025, 1).start
        self.paid_in_eur, self.done = Decimal(0), Counter()

    def by(self, username):
        self.now += timedelta(hours=self.rng.randint(1, 40))
        return Act(self.person(username), self.now)

    def some_time(self, month):
        return month.start + self.rng.randrange(len(month.periods) - 4) * PERIOD

    def settle_the_next_month(self):
        month = self.months[-1] + 1 if self.months else Month(2025, 1)
        self.now = max(self.now, month.end)
        world.import_files(world.files(month), Act(None, self.now))
        self.months.append(month)
        self.both_sides_submit(month)
        world.publish(world.settle(month, self.by("operator")), Act(None, self.now))

    def both_sides_submit(self, month=None):
        """For a published month this is late data."""
        area, neighbour = self.rng.choice(BORDERS)
        start = iso_utc(self.some_time(month or self.rng.choice(self.months)))
        content = (
            f"start,area,neighbour,mwh\n{start},{area},{neighbour},{self.rng.randint(-900, 900)}\n"
        )
        for side in (area, neighbour):
            parcel = unpacked("meters", Source("meters.csv", content.encode()), {})
            submit(parcel, channel="api", act=self.by(f"{side.lower()}-analyst"))

    def ask(self):
        month, (area, neighbour) = self.rng.choice(self.months), self.rng.choice(BORDERS)
        start, value = self.some_time(month), str(self.rng.randint(-3000, 3000))
        subject = self.rng.choice(
            [f"meters/{area}/{neighbour}"] * 3 + ["day_ahead_prices/FR", "frequency"]
        )
        question = Question(
            subject,
            start,
            start + self.rng.randint(1, 4) * PERIOD,
            value[:3] if subject == "frequency" else value,
        )
        reviews.ask(
            latest_published("fskar", month),
            question,
            reason="Why.",
            act=self.by(f"{area.lower()}-analyst"),
        )

    def review_late_data(self):
        month = self.rng.choice(self.months)
        question = Question("late", month.start, month.end)
        reviews.ask(
            latest_published("fskar", month), question, reason="Late.", act=self.by("operator")
        )

    def decide(self):
        for request in ReviewRequest.objects.filter(state__in=UNDECIDED)[:2]:
            step = self.rng.choice(["accept"] * 4 + ["reject"])
            reviews.take_step(request, step, text="Reasons.", act=self.by("operator"))

    def correct(self):
        if request := open_reviews().filter(state="accepted").first():
            world.publish(world.settle(request.run.month, self.by("operator")), Act(None, self.now))

    def reissue(self):
        cancel_and_reissue(
            self.rng.choice(Document.objects.all()), reason="Address.", act=self.by("operator")
        )

    def pay_out(self):
        create_payout(act=self.by("operator"))

    def receive(self):
        """In full, in part or too much; what does not match is assigned by a person."""
        owing = list(owed_by_parties(Document.objects.all()))
        paying = self.rng.sample(owing, min(3, len(owing)))
        shares = [Decimal(self.rng.choice(["1", "1", "0.5", "1.2"])) for _ in paying]
        payments = [
            bank.paying(each, round(-each.open_eur * share, 2))
            for each, share in zip(paying, shares, strict=True)
        ]
        self.book([each for each in payments if each.amount_eur] + bank.payouts_executed())

    def book(self, payments):
        if not payments:
            return
        self.now += timedelta(days=1)
        content, act = bank.next_statement(payments, on=market_date(self.now)), self.by("operator")
        for line in import_statement("bank.xml", content, act=act).lines:
            if line.outcome != "matched":
                assign(line, line.document, act=act)
        assert import_statement("again.xml", content, act=act).lines == []
        self.paid_in_eur += sum(each.amount_eur for each in payments)

    def check(self):
        connection.check_constraints()
        for month in self.months:
            documents = Document.objects.filter(run__first_day=month.first_day).order_by()
            invoiced = dict(documents.values_list("party__code").annotate(Sum("net_eur")))
            assert invoiced == totals_of(latest_published("fskar", month))
        balances = Counter(
            dict(Posting.objects.order_by().values_list("account").annotate(Sum("debit_eur")))
        )
        assert Counter(closing_balances(None)) == balances
        is_open = [each for each in with_balances(Document.objects.all()) if each.open_eur]
        assert list(open_items(Document.objects.all())) == is_open
        assert balances.total() == 0
        assert balances[Account.SETTLEMENT] == 0
        assert balances[Account.BANK] == self.paid_in_eur


@pytest.mark.slow
@pytest.mark.django_db
@pytest.mark.parametrize("seed", [1, 2])
def test_documents_always_add_up_to_the_latest_published_total_and_the_ledger_to_zero(seed, person):
    year = Year(seed, person)
    set_to(credit_line_eur=10**9)
    moves = [year.ask, year.decide, year.correct] * 3 + [year.receive] * 2
    moves += [year.both_sides_submit, year.review_late_data, year.reissue, year.pay_out]
    for _ in range(8):
        year.settle_the_next_month()
        for move in year.rng.choices(moves, k=14):
            with suppress(RefusedError):  # past a deadline, nothing to pay, cancelled twice
                move()
                year.done[move.__name__] += 1
            year.check()
    assert len(year.done) == len(set(moves))
    assert Run.objects.filter(state="published").exclude(corrects=None).count() >= 5
    assert set(Document.objects.values_list("type_code", flat=True)) == {"380", "381", "389", "261"}
    assert verify(evidence(Run.objects.filter(state="published").latest("id"))).faults == []

    # Once everyone has paid and been paid, nothing is left open.
    year.book([bank.paying(each) for each in owed_by_parties(Document.objects.all())])
    if owed_to_parties(Document.objects.all()):
        year.pay_out()
    year.book(bank.payouts_executed())
    year.check()
    assert not open_items(Document.objects.all())
