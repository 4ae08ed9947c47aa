from rest_framework.routers import SimpleRouter

from reconciliation.api import cases, months, submissions

router = SimpleRouter()
router.register("submissions", submissions.Submissions, "submission")
router.register("cases", cases.Cases, "case")
router.register("outstanding", months.OutstandingValues, "outstanding")
router.register("deadlines", months.DataDeadlines, "deadline")
router.register("agreed-values", months.AgreedValues, "agreed-value")
