from rest_framework.routers import SimpleRouter

from capacity.api import money, publications


def register(router: SimpleRouter) -> None:
    router.register("capacity/settlements", money.Settlements, "capacity-settlement")
    router.register("capacity/publications", publications.Publications, "capacity-disclosure")
