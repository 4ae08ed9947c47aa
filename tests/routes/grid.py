from grid import models
from grid.operations.people import create_token
from grid.operations.registry import set_tie_line, set_zone_weight
from tests.invoicing.helpers import OTHER_IBAN, change_details
from tests.support import world


def make(made):
    world.import_files(world.files())
    made.membership = models.Membership.objects.current().get(area__code="FR")
    made.tso, made.party, made.area = (
        getattr(made.membership, n) for n in ("tso", "party", "area")
    )
    made.neighbour = models.Membership.objects.current().get(area__code="BE").tso
    made.border = models.BorderTerm.objects.current().first()
    since = {"valid_from": world.MARCH.end, "act": world.SYSTEM}
    set_tie_line(border=made.border.border, name="East", **since)
    set_zone_weight(area=made.area, zone=made.membership.zone, weight=1, **since)
    made.line, made.weight = models.TieLine.objects.get(), models.ZoneWeight.objects.get()
    made.k_factor = models.KFactor.objects.current().get(area=made.area)
    made.billing = models.BillingDetails.objects.current().get(party=made.party)
    made.analyst = made.act("fr-analyst").user
    create_token(made.analyst, name="books", act=world.SYSTEM)
    made.token = made.analyst.tokens.get()
    change_details("FR", made.act("second-operator"), iban=OTHER_IBAN)
    made.bank_change = models.BankChange.objects.get()
    made.entry, made.mail = models.AuditEntry.objects.first(), models.Mail.objects.first()


TABLE = """
anon oper audi own  othr dele admn
in   200  200  200  200  200  200  GET /accounts/password/change/
in   302  302  302  302  302  302  POST /accounts/password/change/
     old_password=$password&new_password1=another long one&new_password2=another long one
in   200  200  200  200  200  200  GET /tokens/
in   200  200  200  200  200  200  POST /tokens/
     name=t&days=1
in   404  404  200  404  404  404  GET /tokens/$token/revoke/
in   404  404  302  404  404  404  POST /tokens/$token/revoke/
in   200  200  200  200  200  200  GET /registry/
in   200  200  200  200  200  200  GET /registry/billing/
in   200  403  403  403  403  403  GET /registry/zones/new/
in   302  403  403  403  403  403  POST /registry/zones/new/
     code=NEW
in   200  403  403  403  403  403  GET /registry/k-factors/$k_factor/
in   302  403  403  403  403  403  POST /registry/k-factors/$k_factor/
     area=$area&k_mw_per_hz=1&valid_from=2025-06-01T00:00
in   200  403  403  403  403  403  GET /registry/borders/$border/end/
in   302  403  403  403  403  403  POST /registry/borders/$border/end/
     valid_to=2025-06-01T00:00
in   200  403  403  403  403  403  GET /registry/people/new/
in   302  403  403  403  403  403  POST /registry/people/new/
     username=new&role=operator
in   200  403  403  403  403  403  GET /registry/people/$analyst/
in   302  403  403  403  403  403  POST /registry/people/$analyst/
     role=operator
in   200  200  200  200  200  200  GET /registry/bank-changes/
in   302  403  302  404  404  302  POST /registry/bank-changes/$bank_change/
     decision=confirm
in   200  200  404  404  404  404  GET /audit/
in   200  200  404  404  404  404  GET /audit/mail/
in   302  403  404  404  404  404  POST /audit/mail/

401  200  200  200  200  200  200  GET /api/v1/tsos/
401  200  200  200  200  200  200  GET /api/v1/tsos/RTE/
401  200  200  200  200  200  200  GET /api/v1/blocks/
401  200  200  200  200  200  200  GET /api/v1/blocks/FR/
401  200  200  200  200  200  200  GET /api/v1/areas/
401  200  200  200  200  200  200  GET /api/v1/areas/FR/
401  200  200  200  200  200  200  GET /api/v1/zones/
401  200  200  200  200  200  200  GET /api/v1/zones/FR/
401  200  200  200  200  200  200  GET /api/v1/parties/
401  200  200  200  200  200  200  GET /api/v1/parties/FR/
401  200  200  200  200  200  200  GET /api/v1/memberships/
401  200  200  200  200  200  200  GET /api/v1/memberships/$membership/
401  200  200  200  200  200  200  GET /api/v1/borders/
401  200  200  200  200  200  200  GET /api/v1/borders/$border/
401  200  200  200  200  200  200  GET /api/v1/tie-lines/
401  200  200  200  200  200  200  GET /api/v1/tie-lines/$line/
401  200  200  200  200  200  200  GET /api/v1/zone-weights/
401  200  200  200  200  200  200  GET /api/v1/zone-weights/$weight/
401  200  200  200  200  200  200  GET /api/v1/k-factors/
401  200  200  200  200  200  200  GET /api/v1/k-factors/$k_factor/
401  200  200  200  200  nil  200  GET /api/v1/billing-details/
401  200  200  200  404  404  200  GET /api/v1/billing-details/$billing/
401  200  200  nil  nil  nil  nil  GET /api/v1/audit/
401  200  200  404  404  404  404  GET /api/v1/audit/$entry/
401  200  200  nil  nil  nil  nil  GET /api/v1/mail/
401  200  200  404  404  404  404  GET /api/v1/mail/$mail/
401  200  200  200  200  200  200  GET /api/v1/audit/chain/
401  200  200  200  200  200  200  GET /api/v1/parameters/
401  200  200  200  200  200  200  GET /api/v1/registry-changes/
401  200  200  200  nil  nil  200  GET /api/v1/billing-details/?party=FR
"""
