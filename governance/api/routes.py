from rest_framework.routers import SimpleRouter

from governance.api import costs, duties, meetings, members, motions, report

router = SimpleRouter()
router.register("platform", members.Platforms, "platform")
router.register("members", members.Members, "member")
router.register("representatives", members.Representatives, "representative")
router.register("populations", members.Populations, "population")
router.register("consumption", members.Consumptions, "consumption")
router.register("vote-splits", members.VoteSplits, "vote-split")
router.register("meetings", meetings.Meetings, "meeting")
router.register("motions", motions.Motions, "motion")
router.register("proxies", meetings.Proxies, "proxy")
router.register("costs", costs.Costs, "cost")
router.register("budgets", costs.Budgets, "budget")
router.register("duties", duties.Duties, "duty")
router.register("committee-report", report.CommitteeReport, "committee-report")
