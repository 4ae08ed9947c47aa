"""A Baltic capacity market that ran on the last day of last month, and is open for the next."""

from dataclasses import asdict
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from capacity.models import Clearing, Curtailment, Kind
from capacity.operations import clearing, events, limits, sending, terms
from capacity.operations.forecasts import make_forecast
from capacity.queries.days import usage_of
from capacity.queries.limits import notice_due
from capacity.queries.terms import Market
from formats.catalogue import BALTIC_REGION
from grid.acts import Act
from grid.models import BillingDetails, Party, Role, Tso, User
from grid.operations.billing import set_billing
from grid.operations.people import save_user
from market.fixed import to_decimal
from market.time import Month, day_periods, market_date, midnight, start_of
from tieline.demo import capacity_data as data
from tieline.demo.billing import billing_record

MEMBERS = ("EE", "LV", "LT")
ALPHA = Decimal("0.002")
_DAY = timedelta(days=1)


def add(now: datetime) -> None:
    today, operator = market_date(now), User.objects.get(username="operator")
    month = Month.of(today) + -1
    day, open_day = month.last_day, Market().next_open_day(now)
    before = Act(operator, midnight(day - 2 * _DAY))
    terms.set_up_baltic(first_day=day, stop_day=day + _DAY, alpha=ALPHA, act=before)
    _add_parties_and_people(before)
    send_prices(month.first_day - 7 * _DAY, day - _DAY, before)
    _incidents(run_day(day, operator), operator, now)
    act = Act(operator, now)
    send_prices(day, open_day - _DAY, act)
    terms.set_up_baltic(first_day=open_day, stop_day=open_day + _DAY, alpha=ALPHA, act=act)
    _send_inputs(open_day, now, bidders=MEMBERS[1:])
    make_forecast(open_day, act=act)


def _add_parties_and_people(act: Act) -> None:
    for serial, each in enumerate(BALTIC_REGION, 80):
        party = Party.objects.get(code=each.country)
        if not BillingDetails.objects.filter(party=party).exists():
            record = billing_record(serial, party.code, each.tso_name, each.country)
            details: dict[str, Any] = asdict(record) | {"party": party}
            set_billing(**details, act=act)
        if each.zone in MEMBERS:
            save_user(
                username=(username := f"{each.zone.lower()}-analyst"),
                role=Role.ANALYST,
                tso=Tso.objects.get(code=each.tso),
                email=f"{username}@tieline.example",
                password_hash=act.person.password,
                is_new=True,
                act=act,
            )


def _analyst(zone: str, at: datetime) -> Act:
    return Act(User.objects.get(username=f"{zone.lower()}-analyst"), at)


def _send(kind: str, rows: list[data.Row], act: Act) -> None:
    sending.send(kind, data.source(kind, rows), act=act)


def send_prices(first: date, last: date, act: Act) -> None:
    days = (first + n * _DAY for n in range((last - first).days + 1))
    _send(Kind.PRICES, [row for day in days for row in data.prices(day)], act)


def _send_inputs(day: date, at: datetime, bidders: tuple[str, ...] = MEMBERS) -> None:
    for zone in MEMBERS:
        act = _analyst(zone, at)
        rows = data.capacities(day)
        own = [r for r in rows if zone == (r["zone"] if r["zone"] in MEMBERS else r["neighbour"])]
        _send(Kind.CAPACITY, own, act)
        _send(Kind.DEMAND, list(data.demands(day, zone)), act)
        if zone in bidders:
            _send(Kind.BIDS, list(data.bids(day, zone)), act)


def run_day(day: date, operator: User) -> Clearing:
    """On a market that is set up, and has the prices of the day's reference day."""
    gate = Market().on(day).gate
    _send_inputs(day, gate - timedelta(hours=1))
    return clearing.clear(day, act=Act(operator, gate + timedelta(minutes=1)))


def _incidents(run: Clearing, operator: User, now: datetime) -> None:
    """A curtailment with its cost, a release, the use of the rest, and the notice of the raise."""
    periods, arc = day_periods(run.day), ("LV", "EE")
    cut = events.curtail(
        *(arc, periods[40:48]),
        remaining_kw=400_000,
        ground=Curtailment.Ground.EMERGENCY,
        reason="A 330 kV line tripped in a storm.",
        act=_analyst("LV", start_of(periods[40])),
    )
    after = Act(operator, start_of(periods.stop))
    bought = "Upward mFRR bought at home, in place of what could no longer come from Latvia."
    tso = Tso.objects.get(code=run.terms.zones["EE"].tso)
    events.set_cost(cut, tso=tso, amount_cents=1_184_000, description=bought, act=after)
    evening = _analyst("EE", start_of(periods[-16]))
    events.release(arc, periods[-8:], product="mfrr", kw=50_000, act=evening)
    used = [
        {
            **{"start": start_of(e.period), "zone": e.zone, "neighbour": e.neighbour},
            **{
                "product": e.product,
                "mw": to_decimal(e.available_kw * (e.period * 7 % 11) // 25, 3),
            },
        }
        for e in usage_of(run)
    ]
    _send(Kind.USE, used, after)
    if notice_due(run) <= market_date(now):
        reasons = "Two units in Estonia were out for repair during the evening peak."
        limits.notify_raises(
            run, reasons=reasons, recipients=["regulators@tieline.example"], act=after
        )
