from rest_framework.routers import SimpleRouter

from settlement.api import estimates, reviews, runs

router = SimpleRouter()
router.register("runs", runs.Runs, "run")
router.register("statements", runs.Statements, "statement")
router.register("reviews", reviews.Reviews, "review")
router.register("accruals", estimates.Accruals, "accrual")
