from django.apps import AppConfig


class CapacityConfig(AppConfig):
    name = "capacity"

    def ready(self) -> None:
        from capacity import scheme
        from capacity.models import MarketZone
        from grid import parties

        parties.register(MarketZone)
        scheme.register()
