from rest_framework.routers import SimpleRouter

from capacity.api import money_routes

router = SimpleRouter()
money_routes.register(router)
