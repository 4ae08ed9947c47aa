from rest_framework.routers import SimpleRouter

from capacity.api import events, inputs, money, publications, results

router = SimpleRouter()
router.register("capacity/days", inputs.Days, "capacity-day")
router.register("capacity/files", inputs.Files, "capacity-file")
router.register("capacity/uploads", inputs.Uploads, "capacity-upload")
router.register("capacity/inputs", inputs.Inputs, "capacity-input")
router.register("capacity/bids", inputs.Bids, "capacity-bid")
router.register("capacity/forecasts", inputs.Forecasts, "capacity-forecast")
router.register("capacity/runs", results.Runs, "capacity-run")
router.register("capacity/fallbacks", events.Fallbacks, "capacity-fallback")
router.register("capacity/curtailments", events.Curtailments, "capacity-curtailment")
router.register("capacity/releases", events.Releases, "capacity-release")
router.register("capacity/raises", events.Raises, "capacity-raise")
router.register("capacity/limit-changes", events.LimitChanges, "capacity-limit-change")
router.register("capacity/settlements", money.Settlements, "capacity-settlement")
router.register("capacity/publications", publications.Publications, "capacity-disclosure")
