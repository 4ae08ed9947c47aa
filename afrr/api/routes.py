from rest_framework.routers import SimpleRouter

from afrr.api import inputs, results

router = SimpleRouter()
router.register("afrr/files", inputs.Files, "afrr-file")
router.register("afrr/uploads", inputs.Uploads, "afrr-upload")
router.register("afrr/bids", inputs.Bids, "afrr-bid")
router.register("afrr/bid-changes", inputs.BidChanges, "afrr-bid-change")
router.register("afrr/capacity", inputs.Parts, "afrr-part")
router.register("afrr/limits", inputs.Limits, "afrr-limit")
router.register("afrr/demands", inputs.Demands, "afrr-demand")
router.register("afrr/live", results.Live, "afrr-live")
router.register("afrr/days", results.Days, "afrr-day")
router.register("afrr/fallbacks", results.Fallbacks, "afrr-fallback")
router.register("afrr/excesses", results.Excesses, "afrr-excess")
