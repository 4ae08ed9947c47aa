from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.viewsets import ViewSet


class Desks(ViewSet):
    def list(self, request):
        return Response([])


router = SimpleRouter()
router.register("desks", Desks, "desk")
