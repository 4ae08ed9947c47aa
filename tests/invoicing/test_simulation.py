"""Random sequences of all that moves money, against a simulated bank and a plain count.

`make simulate` runs thousands of them. A failure names its seed and its steps.
"""

import os
import random
from collections import Counter
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import transaction

from grid.acts import Act
from grid.models import BillingDetails
from invoicing.models import Account, Document
from invoicing.operations import payments, payouts, stops, write_offs
from invoicing.operations.cancelling import cancel_and_reissue
from invoicing.operations.interest import invoice_interest
from invoicing.queries import bank
from invoicing.queries.accounts import closing_balances
from invoicing.queries.interest import interest_to_invoice
from invoicing.queries.payouts import plan_payout
from invoicing.rules.matching import Outcome
from market.errors import RefusedError
from market.time import market_date
from tests.invoicing.helpers import (
    OTHER_IBAN,
    balances,
    change_details,
    check_deferred,
    documents,
    ledger_faults,
    publish,
    set_to,
)
from tests.support import world
from tests.support.simulated_bank import Bank, orders_in

PARTIES = ("BE", "CH", "FR")
STEPS = 25
WEIGHTS = {
    "publish": 4,
    "reissue": 2,
    "party_pays": 7,
    "pay_out": 7,
    "bank_executes": 5,
    "bank_rejects": 1,
    "bank_returns": 4,
    "withdraw": 2,
    "undo": 2,
    "stranger": 1,
    "lose_a_statement": 1,
    "tidy_up": 2,
}
SEQUENCES, SEQUENCES_PER_TEST = int(os.environ.get("SEQUENCES", "40")), 20


REFUSABLE = ("pay_out", "bank_executes")  # for want of funds, or of a confirmed account


class NoChoiceError(Exception):
    """A step has nothing to act on yet."""


class Simulation:
    def __init__(self, seed, operators):
        self.random, self.bank, self.operators = random.Random(seed), Bank(), operators
        self.now, self.published, self.done = world.NOW, {}, Counter()
        self.ibans = dict(BillingDetails.objects.at(self.now).values_list("party__code", "iban"))
        self.party_of = {iban: code for code, iban in self.ibans.items()}
        # By the bank's own records, and never by the ledger.
        self.paid_in_eur, self.written_off_eur = Counter(), Counter()
        self.strangers_eur, self.unsent, self.ordered_ids = Decimal(0), [], set()
        self.credit_line_eur = self.random.choice([0, 0, 0, 150])
        self.is_netting = self.random.random() < 0.7
        set_to(
            credit_line_eur=self.credit_line_eur,
            set_off="on" if self.is_netting else "off",
            payout_approval=self.random.choice(["off", "off", "on"]),
            late_interest_percent=self.random.choice([0, 12]),
        )

    @property
    def act(self):
        return Act(self.operators[0], self.now)

    def cents(self, most_eur=300):
        return Decimal(self.random.randint(1, int(most_eur * 100))).scaleb(-2)

    def pick(self, things):
        if not (listed := list(things)):
            raise NoChoiceError
        return self.random.choice(listed)

    def publish(self):
        month = world.MARCH + -self.random.randint(0, 2)
        one, *others = self.random.sample(PARTIES, self.random.randint(2, 3))
        totals = {code: self.cents() * self.random.choice([-1, 1]) for code in others}
        self.published[month] = totals | {one: -sum(totals.values())}
        publish(month, self.act, **self.published[month])

    def reissue(self):
        document = self.pick(e for e in self.documents if not (e.cancels_id or e.is_cancelled))
        if document.party.code == "BE":
            treatment = self.random.choice(["standard", "reverse_charge"])
            change_details("BE", self.act, vat_treatment=treatment)
        cancel_and_reissue(document, reason="VAT", act=self.act)

    def party_pays(self):
        """In full, in part, too much, less charges, or with no reference."""
        document = self.pick(each for each in self.documents if each.open_eur < 0)
        due_eur, code = -document.open_eur, document.party.code
        amount_eur = self.random.choice([due_eur] * 3 + [self.cents(due_eur), due_eur + 7])
        charges_eur = self.random.choice([0, 0, 0, 5]) if amount_eur > 5 else 0
        text = self.random.choice([document.number] * 4 + ["Settlement"])
        self.bank.book(
            amount_eur - charges_eur, text, iban=self.ibans[code], charges_eur=charges_eur
        )
        self.paid_in_eur[code] += amount_eur - charges_eur
        for line in self.take_statement():
            payments.assign(line, document, act=self.act)

    def pay_out(self):
        owed = [each for each in self.documents if each.open_eur > 0]
        chosen = [self.pick(owed)] if self.random.random() < 0.2 else None
        payout = payouts.create_payout(chosen, act=self.act)
        for order in (orders := orders_in(payout.file.read())):
            self.check_order(order)
            self.unsent.append((payout, order))
        assert len({each.iban for each in orders}) == len(orders), "one transfer for each party"
        if self.random.random() < 0.7:
            self.send(payout)

    def send(self, payout):
        if payout.needs_approval:
            payouts.approve_payout(payout, act=Act(self.operators[1], self.now))
        standing = [order for each, order in self.unsent if each == payout]
        assert self.bank.accept(payouts.file_of(payout)) == standing
        self.unsent = [(each, order) for each, order in self.unsent if each != payout]

    def bank_executes(self):
        if self.unsent and not self.bank.pending:
            self.send(self.unsent[0][0])
        order, way = self.pick(self.bank.pending), self.random.random()
        self.now += timedelta(days=max((order.execute_on - market_date(self.now)).days, 0))
        if way < 0.3:
            self.bank.execute_block(order.block_id)
        elif way < 0.45:  # the entity puts in what the bank charges it
            self.bank.book(25, "Own funds")
            self.bank.execute(order, charges_eur=25)
        else:
            if way < 0.6:  # the operator takes it for lost, but the bank makes it
                with suppress(RefusedError):
                    payouts.withdraw(self.transfer_of(order), reason="Lost", act=self.act)
            self.bank.execute(order)
        for line in self.take_statement():
            assert line.reference == "Own funds", line.outcome
            payments.set_aside(line, reason="Own", purpose=Account.OWN_FUNDS, act=self.act)

    def bank_rejects(self):
        order = self.pick(self.bank.pending)
        report = self.bank.reject(order, self.random.choice(["AC01", "FF01"]))
        (rejected,) = payments.import_statement("answer.xml", report, act=self.act).rejected
        assert rejected.end_to_end_id == order.end_to_end_id

    def bank_returns(self):
        order = self.pick(self.bank.executed)
        charges_eur = self.random.choice([0, 0, 3]) if order.amount_eur > 3 else 0
        self.bank.bring_back(order, "AC04", charges_eur=charges_eur)
        assert self.take_statement() == []
        assert self.transfer_of(order).state == "returned"

    def withdraw(self):
        """A transfer that is not sent, or one that the bank has stopped. Never one that is paid."""
        order = self.pick([*(order for _, order in self.unsent), *self.bank.pending])
        payouts.withdraw(self.transfer_of(order), reason="Stopped", act=self.act)
        self.unsent = [each for each in self.unsent if each[1] != order]
        self.bank.pending = [each for each in self.bank.pending if each != order]

    def undo(self):
        """While a line is undone, try to pay its money again. Then assign it as before."""
        line = self.pick(e for e in bank.bank_lines() if e.party_id and e.iban != OTHER_IBAN)
        party_before_eur = self.past_balances_eur(line)
        payments.unassign(line, act=self.act)
        for transfer in bank.transfers().filter(pk__in=line.transfer_ids):
            with pytest.raises(RefusedError):
                payouts.withdraw(transfer, reason="Not paid", act=self.act)
        assert all(e.hold for e in plan_payout(self.now).creditors if e.party == line.party)
        try:
            payments.match_again(line, act=self.act)
        except RefusedError:
            assert not line.transfer_ids, line.outcome
            own = self.pick(each for each in self.documents if each.party == line.party)
            payments.assign(line, own, act=self.act)
        assert self.past_balances_eur(line) == party_before_eur

    def past_balances_eur(self, line):
        closing = closing_balances(line.booked_on)
        return closing[Account.UNASSIGNED], closing[Account.PARTIES] + closing[Account.IN_TRANSIT]

    def stranger(self):
        """A stranger's money comes, or is sent back. It must still be there by then."""
        amount_eur = -self.strangers_eur or self.cents()
        self.bank.book(amount_eur, "Order 1", iban=OTHER_IBAN)
        self.strangers_eur += amount_eur
        (line,) = self.take_statement()
        payments.set_aside(line, reason="Not ours", act=self.act)

    def lose_a_statement(self):
        self.take_statement()
        self.bank.book(amount_eur := self.cents(), "Own funds")
        lost = self.bank.statement(market_date(self.now))
        self.take_statement()
        with pytest.raises(RefusedError, match=f"Missing: statement .* rose by {amount_eur} EUR"):
            payouts.create_payout(act=self.act)
        (line,) = payments.import_statement("lost.xml", lost, act=self.act).lines
        payments.set_aside(line, reason="Own", purpose=Account.OWN_FUNDS, act=self.act)
        assert payments.import_statement("again.xml", lost, act=self.act).lines == []

    def tidy_up(self):
        for stop in bank.stopped_accounts(self.now):
            stops.confirm_account(stop, reason="Open again", act=self.act)
        for each in self.documents:
            if 0 < abs(each.open_eur) <= 5:
                write_offs.write_off(each, reason="Small", act=self.act)
                self.written_off_eur[each.party.code] += each.open_eur
        for each in interest_to_invoice():
            invoice_interest(each.document, act=self.act)
        with suppress(RefusedError):
            payouts.book_set_offs(act=self.act)

    def take_statement(self):
        """Import the next statement, and return the lines that need a person."""
        content = self.bank.statement(market_date(self.now))
        lines = payments.import_statement("day.xml", content, act=self.act).lines
        return [each for each in lines if not Outcome(each.outcome).is_booked]

    def transfer_of(self, order):
        return bank.transfers().get(end_to_end_id=order.end_to_end_id)

    def ordered_eur(self, code=None):
        orders = [*self.bank.pending, *(order for _, order in self.unsent)]
        return sum(e.amount_eur for e in orders if code in (None, self.party_of[e.iban]))

    def owed_eur(self, code):
        """What a party's documents and the bank's records leave to be ordered for it."""
        gross_eur = sum(each.gross_eur for each in self.documents if each.party.code == code)
        paid_eur = sum(e.amount_eur for e in self.bank.executed if e.iban == self.ibans[code])
        moved_eur = self.paid_in_eur[code] - paid_eur - self.ordered_eur(code)
        return gross_eur + moved_eur - self.written_off_eur[code]

    def check_order(self, order):
        """No id comes twice, and no party gets more than it is owed after what is set off."""
        assert order.end_to_end_id not in self.ordered_ids
        self.ordered_ids.add(order.end_to_end_id)
        code, today = self.party_of[order.iban], market_date(self.now)
        debts = [e for e in self.documents if e.party.code == code and e.open_eur < 0]
        spared = [each for each in debts if not self.is_netting or each.due_on > today]
        assert order.amount_eur <= self.owed_eur(code) - sum(each.open_eur for each in spared)

    def check(self):
        self.documents, ledger = documents(), Counter(balances())
        assert ledger["bank"] == self.bank.balance_eur
        assert ledger["in_transit"] == -self.ordered_eur()
        # Even once all that is ordered is paid, the stranger's money is still there.
        assert (
            self.bank.balance_eur - self.ordered_eur() - self.strangers_eur >= -self.credit_line_eur
        )
        assert (ledger.total(), ledger["settlement"], ledger["unassigned"]) == (0, 0, 0)
        assert not any(each.open_eur for each in self.documents if each.is_cancelled)
        for code in PARTIES:
            own = [each for each in self.documents if each.party.code == code]
            assert sum(each.open_eur for each in own) == self.owed_eur(code)
            assert sum(each.in_transit_eur for each in own) == self.ordered_eur(code)
            for month, totals in self.published.items():
                of_month = [e for e in own if e.run.month == month and not e.interest_on_id]
                assert sum(each.net_eur for each in of_month) == totals.get(code, 0)

    def run(self, steps):
        self.publish()
        self.check()
        while self.done.total() < STEPS:
            self.now += timedelta(days=self.random.choice([0, 1, 1, 3, 12]), minutes=1)
            (name,) = self.random.choices(list(WEIGHTS), list(WEIGHTS.values()))
            steps.append(name)
            try:
                getattr(self, name)()
            except NoChoiceError:
                steps.pop()
                continue
            except RefusedError as refusal:
                assert name in REFUSABLE, refusal  # noqa: PT017
                steps[-1] += f" (refused: {refusal})"
            else:
                self.done[name] += 1
            self.check()
        check_deferred()
        assert ledger_faults() == []


def simulate(seeds, person):
    """Run a sequence for each seed, and count the steps that were not refused."""
    done, operators = Counter(), [person("operator"), person("second-operator")]
    for seed in seeds:
        steps = []
        with transaction.atomic():
            simulation = Simulation(seed, operators)
            try:
                simulation.run(steps)
            except BaseException as error:
                error.add_note("\n".join([f"Seed {seed}, after:", *steps]))
                raise
            done += simulation.done
            transaction.set_rollback(True)
    assert not Document.objects.exists()
    return done


def test_the_ledger_equals_the_bank_and_nobody_is_paid_too_much(registry, person):
    assert simulate(range(4), person).keys() == WEIGHTS.keys()


@pytest.mark.slow
@pytest.mark.django_db(transaction=True)  # which empties the tables of all that was rolled back
@pytest.mark.parametrize("first_seed", range(100, 100 + SEQUENCES, SEQUENCES_PER_TEST))
def test_many_more_sequences(registry, person, first_seed):
    done = simulate(range(first_seed, first_seed + SEQUENCES_PER_TEST), person)
    assert done.total() == SEQUENCES_PER_TEST * STEPS
