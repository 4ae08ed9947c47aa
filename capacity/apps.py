from celery.schedules import crontab
from django.apps import AppConfig


class CapacityConfig(AppConfig):
    name = "capacity"
    resuming_tasks = ("capacity.tasks.tend_auctions", "capacity.tasks.publish_due")
    timetable = {
        "capacity.tasks.make_forecasts": crontab(minute=20),
        "capacity.tasks.assess_limits": crontab(hour=13, minute=40),  # well after the auction
    }

    def ready(self) -> None:
        from capacity import attention, scheme  # noqa: F401
        from capacity.models import MarketZone
        from capacity.queries.days import auctions_reached
        from grid import authorities, parties, timelines
        from market.definitions import Authority

        parties.register(MarketZone)
        authorities.register_region(Authority.BALTIC_TSOS, MarketZone)
        scheme.register()
        timelines.register(auctions_reached)
