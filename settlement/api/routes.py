from rest_framework.routers import SimpleRouter

from settlement.api import fskar, preliminary, reviews, runs

router = SimpleRouter()
router.register("runs", runs.Runs, "run")
router.register("statements", runs.Statements, "statement")
router.register("reviews", reviews.Reviews, "review")
router.register("prices", fskar.Prices, "price")
router.register("volumes", fskar.Volumes, "volume")
router.register("preliminary", preliminary.Preliminaries, "preliminary")
