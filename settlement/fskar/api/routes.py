from rest_framework.routers import SimpleRouter

from settlement.fskar.api import findings, preliminary, results

router = SimpleRouter()
router.register("prices", results.Prices, "price")
router.register("volumes", results.Volumes, "volume")
router.register("findings", findings.Findings, "finding")
router.register("finding-answers", findings.FindingAnswers, "finding-answer")
router.register("preliminary", preliminary.Preliminaries, "preliminary")
