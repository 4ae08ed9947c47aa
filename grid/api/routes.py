from rest_framework.routers import SimpleRouter

from grid.api import changes, logs, registry

router = SimpleRouter()
router.register("tsos", registry.Tsos, "tso")
router.register("blocks", registry.Blocks, "block")
router.register("areas", registry.Areas, "area")
router.register("zones", registry.Zones, "zone")
router.register("parties", registry.Parties, "party")
router.register("memberships", registry.Memberships, "membership")
router.register("borders", registry.Borders, "border")
router.register("tie-lines", registry.TieLines, "tie-line")
router.register("zone-weights", registry.ZoneWeights, "zone-weight")
router.register("k-factors", registry.KFactors, "k-factor")
router.register("parameters", registry.Parameters, "parameter")
router.register("billing-details", registry.Billing, "billing-details")
router.register("registry-changes", changes.RegistryChanges, "registry-change")
router.register("audit", logs.AuditEntries, "audit-entry")
router.register("mail", logs.Mails, "mail")
