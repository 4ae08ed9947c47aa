from rest_framework.routers import SimpleRouter

from settlement.fskar.api import preliminary, results

router = SimpleRouter()
router.register("prices", results.Prices, "price")
router.register("volumes", results.Volumes, "volume")
router.register("preliminary", preliminary.Preliminaries, "preliminary")
