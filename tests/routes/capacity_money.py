from capacity.models import MarketZone
from capacity.operations import terms
from capacity.operations.publications import publish_due
from settlement.operations import publishing, runs
from tests.capacity import stored
from tests.capacity.stored import DAY, ONE_DAY
from tests.support.world import MARCH, SYSTEM


def make(made):
    """One settled day, on which France's TSO stands in for Estonia's."""
    stored.set_up(DAY, DAY + ONE_DAY)
    held = MarketZone.objects.at(stored.midnight(DAY)).get(zone__code="EE")
    values = held.fields_of(held.VALUES) | {"tso": made.act("fr-analyst").user.tso}
    terms.set_zone(held.zone, first_day=DAY, stop_day=DAY + ONE_DAY, **values, act=SYSTEM)
    stored.send_day()
    stored.clear()
    stored.send_prices(DAY, DAY)
    made.money_run = runs.finish(runs.start_run("capacity", MARCH, act=SYSTEM), act=SYSTEM)
    for name in ("operator", "second-operator"):
        publishing.publish(made.money_run, act=made.act(name))
    made.disclosure, made.money_day = publish_due(act=SYSTEM)[0], str(DAY)


TABLE = """
anon oper audi own  othr dele admn
in   200  200  200  404  404  200  GET /capacity/money/$money_run/
in   200  200  200  404  404  200  GET /capacity/money/$money_run/EE/$money_day/
in   200  200  200  404  404  200  GET /capacity/money/$money_run/EE/$money_day/1/
in   200  200  200  200  404  200  GET /capacity/publications/
in   200  200  200  200  404  200  GET /capacity/publications/$disclosure/
in   200  200  200  200  404  200  GET /capacity/publications/$disclosure/file/
in   302  403  403  403  403  403  POST /capacity/publications/use/$money_day/
in   200  403  403  403  403  403  GET /capacity/publications/announce/
in   302  403  403  403  403  403  POST /capacity/publications/announce/
     first_day=$money_day&reserves=aFRR+up&expected_mw=1&most_mw=2&costs_and_benefits=Some
     &even_if_late=on
in   200  403  403  403  403  403  GET /capacity/publications/report/
in   302  403  403  403  403  403  POST /capacity/publications/report/
     first_day=$money_day&last_day=$money_day&assessment=None

401  200  200  200  nil  nil  200  GET /api/v1/capacity/settlements/
401  200  200  200  404  404  200  GET /api/v1/capacity/settlements/$money_run/
401  200  200  200  404  404  200  GET /api/v1/capacity/settlements/$money_run/comparison/
401  200  200  200  404  404  200  GET /api/v1/capacity/settlements/$money_run/days/
401  200  200  200  404  404  200  GET /api/v1/capacity/settlements/$money_run/periods/?day=$money_day
401  200  200  200  404  404  200  GET /api/v1/capacity/settlements/$money_run/formulas/?party=EE&time=${money_day}T01:00Z
401  200  200  200  200  nil  200  GET /api/v1/capacity/publications/
401  200  200  200  200  nil  200  GET /api/v1/capacity/publications/due/
401  200  200  200  200  404  200  GET /api/v1/capacity/publications/$disclosure/
401  200  200  200  200  404  200  GET /api/v1/capacity/publications/$disclosure/content/
401  200  200  200  200  404  200  GET /api/v1/capacity/publications/$disclosure/file/
401  201  403  403  403  403  403  POST /api/v1/capacity/publications/use/
     day=$money_day
401  201  403  403  403  403  403  POST /api/v1/capacity/publications/announcement/
     first_day=$money_day&reserves=aFRR+up&expected_mw=1&most_mw=2&costs_and_benefits=Some
     &even_if_late=true
401  201  403  403  403  403  403  POST /api/v1/capacity/publications/report/
     first_day=$money_day&last_day=$money_day&assessment=None
"""  # noqa: E501
