"""A Baltic market small enough to clear by hand.

Latvia is cheap. Estonia fills the 100 MW that LV→EE allows with 30 of aFRR and 70 of mFRR, and buys
30 MW of mFRR at home. Lithuania's case shares those 30 MW and Latvia's 120. An hour costs
50 × 10 + 120 × 5 + 30 × 20 + 0.1 × (100 + 30 + 150) = 1,728 EUR, from 00:00 to 04:00.
"""

from datetime import date, timedelta

from capacity.operations import clearing, sending, terms
from capacity.queries.terms import Market
from formats.catalogue import BALTIC_BORDERS, BALTIC_REGION
from grid.acts import Act
from grid.models import Tso, User
from market.time import day_periods, midnight, start_of

DAY = date(2025, 3, 19)  # a Wednesday
BUSY = 16  # the periods, from midnight, that have bids and any demand
ONE_DAY = timedelta(days=1)
TSOS = {each.zone: each.tso for each in BALTIC_REGION}
DEMANDS = {
    ("EE", "afrr"): (30, ""),
    ("LV", "afrr"): (20, ""),
    ("EE", "mfrr"): (100, "north"),
    ("LT", "mfrr"): (150, "south"),
}
BIDS = [
    ("LV", "secret-hydro", "afrr", 100, 10),
    ("LV", "secret-dam", "mfrr", 200, 5),
    ("EE", "secret-battery", "afrr", 50, 35),
    ("EE", "secret-gas", "mfrr", 60, 20),
    ("LT", "secret-pump", "mfrr", 200, 40),
]


def gate(day=DAY):
    return Market().on(day).gate


def before(day=DAY, user=None):
    return Act(user, midnight(day - ONE_DAY))


def after(day=DAY, user=None):
    return Act(user, gate(day) + timedelta(minutes=1))


def analyst(zone):
    name = f"{zone.lower()}-analyst"
    fields = {"role": "analyst", "email": f"{name}@tieline.example"}
    tso = Tso.objects.get(code=TSOS[zone])
    return User.objects.get_or_create(username=name, defaults=fields | {"tso": tso})[0]


def span(day=DAY, first=0, stop=None):
    periods = day_periods(day)[first:stop]
    return {"start": start_of(periods.start), "end": start_of(periods.stop)}


def send(kind, rows, act=None, **options):
    return sending.send_rows(kind, rows, act=act or before(), **options)


def bid(name, zone="EE", product="mfrr", mw=10, eur=1, day=DAY, **more):
    reserve = {"zone": zone, "product": product, "direction": "up"}
    return {
        "bid": name,
        **reserve,
        **span(day, stop=BUSY),
        "mw": mw,
        "min_mw": 1,
        "eur_per_mw_h": eur,
    } | more


def demand(mw, zone="EE", product="mfrr", case="north", day=DAY, **more):
    reserve = {"zone": zone, "product": product, "direction": "up"}
    return {**span(day), **reserve, "mw": mw, "case": case} | more


def set_up(first_day=DAY, stop_day=None):
    terms.set_up_baltic(first_day=first_day, stop_day=stop_day, act=before(first_day))


def send_prices(first, last, **eur):
    """50 EUR/MWh, and 40 in Finland, unless given."""
    by_zone = dict.fromkeys(TSOS, 50) | {"FI": 40} | eur
    days = [first + n * ONE_DAY for n in range((last - first).days + 1)]
    rows = [
        {**span(day), "bidding_zone": zone, "eur_per_mwh": price}
        for day in days
        for zone, price in by_zone.items()
    ]
    send("day_ahead_prices", rows)


def send_day(day=DAY, *, with_prices=True):
    if with_prices:
        send_prices(day - 7 * ONE_DAY, day - ONE_DAY)
    capacities = [
        {**span(day), "zone": a, "neighbour": b, "mw": 200 if {a, b} == {"EE", "LV"} else 400}
        for border in BALTIC_BORDERS
        for a, b in (border, border[::-1])
    ]
    send("capacity", capacities, before(day))
    demands = [
        demand(mw * (direction == "up"), zone, product, case, day, direction=direction)
        for zone in ("EE", "LV", "LT")
        for product in ("afrr", "mfrr")
        for direction in ("up", "down")
        for mw, case in [DEMANDS.get((zone, product), (0, ""))]
    ]
    send("demand", demands, before(day))
    send("demand", [each | span(day, BUSY) | {"mw": 0} for each in demands], before(day))
    send("bids", [bid(name, zone, *rest, day) for zone, name, *rest in BIDS], before(day))


def clear(day=DAY, **options):
    return clearing.clear(day, act=after(day), **options)
