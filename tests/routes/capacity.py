from datetime import date

from capacity.models import Fallback, LimitChange, MarketBorder, MarketZone, StoredBid
from capacity.operations import clearing, events, terms
from formats.output import rows_csv
from market.time import day_periods
from tests.capacity import stored

CLOSED, SHORT, RAISED, OPEN = (date(2025, 4, n) for n in (8, 9, 11, 12))


def make(made):
    """France's TSO stands in for Estonia's."""
    operator, own = made.act("operator"), made.act("fr-analyst")
    stored.set_up(CLOSED, OPEN + stored.ONE_DAY)
    held = MarketZone.objects.get(zone__code="EE")
    values = held.fields_of(held.VALUES) | {"tso": own.user.tso}
    terms.set_zone(
        held.zone, first_day=CLOSED, stop_day=OPEN + stored.ONE_DAY, **values, act=operator
    )
    made.market_zone, made.market_border = held, MarketBorder.objects.first()
    made.ee, made.lv = held.zone, MarketZone.objects.get(zone__code="LV").zone
    made.ee_tso, made.ee_party = held.tso, held.party
    for day, mw in ((CLOSED, 100), (SHORT, 240), (RAISED, 190)):
        stored.send_day(day)
        row = stored.demand(mw, day=day, **stored.span(day, stop=1))
        stored.send("demand", [row], stored.before(day))
    made.short_run, made.auction = (clearing.clear(day, act=operator) for day in (SHORT, RAISED))
    made.auction_period = day_periods(RAISED).start
    bid = stored.bid("peaker", day=OPEN)
    made.capacity_upload = stored.send("bids", [bid], own).upload
    made.capacity_bid = StoredBid.objects.get(name="peaker")
    made.capacity_bids = rows_csv(list(bid), [list(bid.values())])
    place = (("LV", "EE"), day_periods(RAISED)[:1])
    made.curtailment = events.curtail(
        *place, remaining_kw=150_000, ground="emergency", reason="A storm.", act=own
    )
    made.release = events.release(*place, product="mfrr", kw=1000, act=own)
    made.capacity_fallback = Fallback.objects.get()
    made.limit_change = LimitChange.objects.create(
        **{"zone": "LT", "neighbour": "LV", "first_day": date(2025, 5, 1), "at": operator.at},
        **{"added_bp": 200, "old_limit_bp": 5000, "new_limit_bp": 5200},
    )


TABLE = """
anon oper audi own  othr dele admn
in   200  200  200  200  404  200  GET /capacity/
in   200  200  200  200  404  200  GET /capacity/days/2025-04-09/
in   200  200  200  200  404  200  GET /capacity/days/2025-04-12/bids/
in   200  200  200  200  404  200  GET /capacity/days/2025-04-11/capacity/
in   200  200  200  404  404  200  GET /capacity/uploads/$capacity_upload/
in   200  200  200  200  404  200  GET /capacity/uploads/
in   302  403  302  403  404  302  POST /capacity/send/
     kind=bids&file=@capacity_bids
in   302  403  302  no   404  302  POST /capacity/days/2025-04-12/reductions/add/
     start=2025-04-12T00:00&end=2025-04-12T01:00&zone=EE&product=mfrr&direction=up&mw=5
in   302  403  302  404  404  302  POST /capacity/bids/$capacity_bid/
     start=2025-04-12T00:00&end=2025-04-12T01:00&zone=EE&product=mfrr&direction=up&mw=5
     &bid=peaker&min_mw=1&eur_per_mw_h=3
in   302  403  302  404  404  302  POST /capacity/bids/$capacity_bid/withdraw/
in   302  403  302  no   404  302  POST /capacity/days/2025-04-12/bids/withdraw/
in   302  403  403  403  404  403  POST /capacity/days/2025-04-08/clear/
in   302  403  403  403  404  403  POST /capacity/days/2025-04-09/clear-again/
     time_limit_s=10
in   302  403  403  403  404  403  POST /capacity/days/2025-04-09/give-up/
     note=Nationally
in   200  200  404  404  404  404  GET /capacity/runs/$short_run/
in   200  200  404  404  404  404  GET /capacity/runs/$short_run/bids/
in   200  200  404  404  404  404  GET /capacity/runs/$short_run/auction.zip
in   302  403  403  403  404  403  POST /capacity/runs/$short_run/accept/
     note=Nationally
in   200  200  200  200  404  200  GET /capacity/runs/$auction/afrr.zip
in   200  200  200  200  404  200  GET /capacity/runs/$auction/$auction_period/
in   200  200  200  404  404  200  GET /capacity/runs/$auction/bids/1/
in   200  200  200  200  404  200  GET /capacity/runs/$auction/use/
in   302  403  302  no   404  302  POST /capacity/runs/$auction/notify/
     reasons=Outage&recipients=regulators%40tieline.example
in   302  403  302  no   404  302  POST /capacity/runs/$auction/curtail/
     direction=LV→EE&start=2025-04-11T00:00&end=2025-04-11T01:00&remaining_mw=5
     &requested_by=RTE&ground=emergency&reason=Storm
in   302  403  302  no   404  302  POST /capacity/runs/$auction/release/
     direction=LV→EE&start=2025-04-11T00:00&end=2025-04-11T01:00&product=mfrr&mw=5
in   302  403  403  403  404  403  POST /capacity/curtailments/$curtailment/cost/
     tso=AST&eur=5&description=Gas
in   200  200  200  200  404  200  GET /capacity/forecast/
in   200  200  200  200  404  200  GET /capacity/forecast/2025-04/
in   200  200  200  200  404  200  GET /capacity/forecast/2025-04-11/
in   200  200  200  200  404  200  GET /capacity/limits/
in   no   403  403  403  404  403  POST /capacity/limits/change/?border=EE–LV
     first_day=2025-05-01&recipients=regulators%40tieline.example
in   200  200  200  200  404  200  GET /capacity/setup/
in   302  403  403  403  404  403  POST /capacity/setup/baltic/
     first_day=2026-01-01&alpha=0
in   200  403  403  403  404  403  GET /capacity/setup/zones/add/
in   302  403  403  403  404  403  POST /capacity/setup/zones/add/
     zone=$ee&first_day=2026-01-01&tso=$ee_tso&party=$ee_party&country=EE&alpha=0
in   302  403  403  403  404  403  POST /capacity/setup/zones/$market_zone/
     zone=$ee&first_day=2026-01-01&tso=$ee_tso&party=$ee_party&country=EE&alpha=0
in   200  403  403  403  404  403  GET /capacity/setup/borders/add/
in   302  403  403  403  404  403  POST /capacity/setup/borders/add/
     zone=$ee&neighbour=$lv&first_day=2025-04-12&share_percent=60
in   302  403  403  403  404  403  POST /capacity/setup/borders/$market_border/
     zone=$ee&neighbour=$lv&first_day=2025-04-12&share_percent=60

401  200  200  200  200  404  200  GET /api/v1/capacity/days/
401  200  200  200  200  404  200  GET /api/v1/capacity/days/2025-04-12/
401  204  403  403  403  404  403  POST /api/v1/capacity/days/2025-04-09/give-up/
     note=Nationally
401  201  403  201  403  403  201  POST /api/v1/capacity/files/
     kind=bids&file=@capacity_bids
401  200  200  200  200  404  200  GET /api/v1/capacity/inputs/?day=2025-04-11
401  201  403  201  403  403  201  POST /api/v1/capacity/inputs/
     {"kind": "net_positions",
     "rows": [{"start": "2025-04-12T00:00Z", "zone": "EE", "net_position_mw": "-5"}]}
401  200  200  200  nil  nil  200  GET /api/v1/capacity/bids/
401  200  200  200  404  404  200  GET /api/v1/capacity/bids/$capacity_bid/
401  204  403  204  404  404  204  DELETE /api/v1/capacity/bids/$capacity_bid/
401  200  200  200  200  404  200  GET /api/v1/capacity/forecasts/?day=2025-04-11
401  200  200  200  200  nil  200  GET /api/v1/capacity/runs/
401  201  403  403  403  403  403  POST /api/v1/capacity/runs/
     day=2025-04-08
401  200  200  404  404  404  404  GET /api/v1/capacity/runs/$short_run/
401  200  200  404  404  404  404  GET /api/v1/capacity/runs/$short_run/shortages/
401  200  403  404  404  404  404  POST /api/v1/capacity/runs/$short_run/accept/
     note=Nationally
401  200  200  200  200  404  200  GET /api/v1/capacity/runs/$auction/prices/
401  200  200  200  200  404  200  GET /api/v1/capacity/runs/$auction/borders/
401  200  200  200  200  404  200  GET /api/v1/capacity/runs/$auction/congestion/
401  200  200  200  200  404  200  GET /api/v1/capacity/runs/$auction/costs/
401  200  200  200  200  404  200  GET /api/v1/capacity/runs/$auction/use/
401  200  200  200  404  404  200  GET /api/v1/capacity/runs/$auction/bids/
401  200  200  200  404  404  200  GET /api/v1/capacity/runs/$auction/bids/1/
401  200  200  200  200  404  200  GET /api/v1/capacity/runs/$auction/file/?form=afrr
401  201  403  201  409  404  201  POST /api/v1/capacity/runs/$auction/notice/
     reasons=Outage&recipients=regulators%40tieline.example
401  200  200  200  nil  nil  200  GET /api/v1/capacity/uploads/
401  200  200  200  404  404  200  GET /api/v1/capacity/uploads/$capacity_upload/
401  200  403  200  404  404  200  GET /api/v1/capacity/uploads/$capacity_upload/take-back/
401  201  403  201  404  404  201  POST /api/v1/capacity/uploads/$capacity_upload/take-back/
     reason=r
401  200  403  200  403  404  200  GET /api/v1/capacity/curtailments/$curtailment/take-back/
401  201  403  201  403  404  201  POST /api/v1/capacity/curtailments/$curtailment/take-back/
     reason=r
401  200  403  200  403  404  200  GET /api/v1/capacity/releases/$release/take-back/
401  201  403  201  403  404  201  POST /api/v1/capacity/releases/$release/take-back/
     reason=r
401  409  403  403  403  404  403  GET /api/v1/capacity/fallbacks/$capacity_fallback/take-back/
401  409  403  403  403  404  403  POST /api/v1/capacity/fallbacks/$capacity_fallback/take-back/
     reason=r
401  200  403  403  403  404  403  GET /api/v1/capacity/limit-changes/$limit_change/take-back/
401  201  403  403  403  404  403  POST /api/v1/capacity/limit-changes/$limit_change/take-back/
     reason=r
401  200  200  200  200  nil  200  GET /api/v1/capacity/fallbacks/
401  200  200  200  200  404  200  GET /api/v1/capacity/fallbacks/$capacity_fallback/
401  200  200  200  200  nil  200  GET /api/v1/capacity/curtailments/
401  200  200  200  200  404  200  GET /api/v1/capacity/curtailments/$curtailment/
401  201  403  201  409  403  201  POST /api/v1/capacity/curtailments/
     zone=LV&neighbour=EE&start=2025-04-11T00:00Z&end=2025-04-11T01:00Z&remaining_mw=5
     &requested_by=RTE&ground=emergency&reason=Storm
401  201  403  403  403  404  403  POST /api/v1/capacity/curtailments/$curtailment/costs/
     tso=AST&amount_eur=5&description=Gas
401  200  200  200  200  nil  200  GET /api/v1/capacity/releases/
401  200  200  200  200  404  200  GET /api/v1/capacity/releases/$release/
401  201  403  201  409  403  201  POST /api/v1/capacity/releases/
     zone=LV&neighbour=EE&start=2025-04-11T00:00Z&end=2025-04-11T01:00Z&product=mfrr&mw=5
401  200  200  200  200  404  200  GET /api/v1/capacity/raises/
401  200  200  200  200  nil  200  GET /api/v1/capacity/limit-changes/
401  200  200  200  200  404  200  GET /api/v1/capacity/limit-changes/$limit_change/
401  409  403  403  403  403  403  POST /api/v1/capacity/limit-changes/
     zone=EE&neighbour=LV&first_day=2025-05-01&recipients=regulators%40tieline.example
"""
