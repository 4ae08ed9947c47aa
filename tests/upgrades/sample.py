"""A little of everything that an installation stores."""

import re
from datetime import timedelta
from decimal import Decimal
from itertools import cycle

from django.db import transaction

from afrr.operations import terms
from grid.models import Area
from grid.operations.people import create_token
from grid.operations.registry import set_parameter
from invoicing.models import Document
from invoicing.operations import payments, payouts, rendering
from invoicing.operations.cancelling import cancel_and_reissue
from invoicing.queries.documents import owed_by_parties
from market.time import PERIOD, Month, start_of
from settlement.operations import reviews, runs
from settlement.queries.previews import Question
from tests.afrr import conftest as afrr
from tests.capacity import stored
from tests.governance.helpers import Committee, cost
from tests.support import world
from tests.support.world import MARCH, NOW, SYSTEM
from tieline.demo import bank

AREAS = ("BE", "FR")
_FIGURE = re.compile(rb"-?[0-9]+\.[0-9]+")


@transaction.atomic
def fill():
    """At `world.NOW`. One document has its files; others wait for a worker, or billing details."""
    files = world.inputs(MARCH, AREAS).files()
    world.import_files({name: _repeating(content) for name, content in files.items()})
    committee = Committee()
    committee.add_billing()
    create_token(committee.user("auditor"), name="sample", act=SYSTEM)
    _correct(world.publish(world.settle()), committee)
    committee.adopt(effect=cost())
    committee.publish(committee.split(Month(2025, 1)))
    committee.cast(committee.open(title="Still open"), "RTE")
    _afrr_day()
    _capacity_day()
    cancel_and_reissue(Document.objects.first(), reason="A wrong address.", act=SYSTEM)
    _pay()
    rendering.render(1, act=SYSTEM)


def _repeating(content):
    """The same few figures again and again keep the backup small."""
    figures = cycle(_FIGURE.findall(content)[:12])
    return _FIGURE.sub(lambda _: next(figures), content)


def _correct(run, committee):
    start = MARCH.start + timedelta(days=3)
    question = Question("meters/FR/BE", start, start + PERIOD, "12.5")
    request = reviews.ask(run, question, reason="A wrong meter.", act=committee.act("RTE-analyst"))
    reviews.accept(request, text="Checked.", act=committee.act())
    world.publish(world.settle())


def _afrr_day():
    set_parameter(name="afrr_cycle_seconds", value="300", valid_from=afrr.START, act=SYSTEM)
    for area in Area.objects.all():
        terms.set_participation(area, platforms="both", first_day=afrr.DAY, act=SYSTEM)
    offers = [(start_of(period), area) for period in afrr.PERIODS for area in AREAS]
    afrr.send("bids", [(area, at, area, "up", 200, afrr.PRICES[area]) for at, area in offers])
    afrr.send("capacity", [(afrr.START, afrr.END, "FR", "BE", "intraday", 60)])
    cycles = [afrr.START + n * afrr.CYCLE for n in range(3 * len(afrr.PERIODS))]
    afrr.send("demands", [(at, area, 100 * (area == "BE")) for at in cycles for area in AREAS])
    for area in Area.objects.all():
        terms.set_participation(area, platforms="", first_day=MARCH.last_day, act=SYSTEM)
    world.publish(afrr.settle_month())


def _capacity_day():
    stored.set_up(stored.DAY, stored.DAY + stored.ONE_DAY)
    stored.send_day()
    stored.clear()
    stored.send_prices(stored.DAY, stored.DAY, EE=60)
    world.publish(runs.finish(runs.start_run("capacity", MARCH, act=SYSTEM), act=SYSTEM))


def _pay():
    """A payment that matches, a payout that is confirmed, and one that was assigned in error."""
    set_parameter(name="credit_line_eur", value="100000000", valid_from=MARCH.start, act=SYSTEM)
    set_parameter(name="set_off", value="off", valid_from=MARCH.start, act=SYSTEM)
    owing = owed_by_parties(Document.objects.all()).first()
    transfer = payouts.create_payout(act=SYSTEM).transfers.last()
    stray = bank.Payment(Decimal("12.50"), "Example Trading", "", "Order 1")
    lines = [bank.paying(owing), bank.confirming(transfer), stray]
    content = bank.statement(lines, on=NOW.date(), account=owing.content.entity.iban)
    *_, line = payments.import_statement("statement.xml", content, act=SYSTEM).lines
    payments.assign(line, owing, act=SYSTEM)
    payments.unassign(line, act=SYSTEM)
