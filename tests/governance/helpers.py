"""A small platform: four members, one of which has appointed another, and one TSO outside."""

import io
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from django.contrib.auth.hashers import make_password
from django.test import Client
from django.utils import timezone
from pypdf import PdfReader

from governance.operations import drafting, meetings, members, voting
from governance.operations.drafting import Wording
from governance.queries.standing import Standing
from governance.rules.effects import CostProposal
from governance.rules.sharing import CostKind
from governance.rules.voting import Vote
from grid.acts import Act
from grid.models import Party, Tso, User
from grid.operations.billing import set_billing
from settlement.operations import publishing, runs
from tests.support.fixtures import PASSWORD
from tests.support.world import NOW
from tieline.demo.billing import billing_record

DAY = timedelta(days=1)
CLOSE = NOW + 7 * DAY
SINCE = date(2024, 1, 1)
# By TSO: its country, the population, and its consumption in MWh.
TSOS = {
    "RTE": ("FR", 60_000_000, 500),
    "ELIA": ("BE", 12_000_000, 90),
    "PSE": ("PL", 37_000_000, 200),
    "CREOS": ("LU", 700_000, 10),
    "FINGRID": ("FI", 5_000_000, 80),
}
MEMBERS = ("RTE", "ELIA", "PSE", "CREOS")


def tso(code):
    return Tso.objects.get(code=code)


def text_of(pdf):
    return " ".join(" ".join(p.extract_text() for p in PdfReader(io.BytesIO(pdf)).pages).split())


def cost(eur="8000.00", purpose="implementation", incurred_on=date(2025, 1, 15)):
    kind = CostKind.ESTABLISHING if purpose else CostKind.OPERATING
    return CostProposal(kind, Decimal(eur), incurred_on, purpose)


class Committee:
    """People are `operator`, `auditor`, a TSO's code for its delegate, or as `RTE-analyst`."""

    def __init__(self):
        act = self.act()
        members.set_platform(
            name="aFRR", approved_on=date(2020, 1, 24), operational_on=date(2022, 6, 1), act=act
        )
        dated = {"source": "Test", "valid_from": SINCE, "act": act}
        for code, (country, inhabitants, mwh) in TSOS.items():
            entry = Tso.objects.get_or_create(code=code, defaults={"country": country})[0]
            party = Party.objects.get_or_create(code=country)[0]
            self.user(code)
            members.set_population(country=country, inhabitants=inhabitants, **dated)
            members.set_vote_split(country=country, shares={code: Fraction(1)}, **dated)
            members.set_consumption(tso=entry, consumption_mwh=Decimal(mwh), **dated)
            if code in MEMBERS:
                members.set_member(
                    tso=entry,
                    party=party,
                    is_participating=code in ("RTE", "ELIA"),
                    appointed=tso("ELIA") if code == "CREOS" else None,
                    valid_from=SINCE,
                    act=act,
                )

    def add_billing(self):
        for serial, party in enumerate([None, *Party.objects.all()]):
            record = billing_record(serial, str(party), f"{party} Ltd", str(party or "NL"))
            set_billing(**vars(record) | {"party": party}, act=self.act())

    def user(self, name):
        if known := User.objects.filter(username=name).first():
            return known
        code, _, role = name.partition("-")
        fields = {"role": role or "delegate", "tso": tso(code)} if code in TSOS else {"role": name}
        fields |= {"email": f"{name}@tieline.example", "password": make_password(PASSWORD)}
        return User.objects.create(username=name, **fields)

    def act(self, name="operator", at=None):
        return Act(self.user(name), at or timezone.now())

    def client(self, name="operator"):
        client = Client()
        client.force_login(self.user(name))
        return client

    def meeting(self):
        return meetings.convene(kind="meeting", title="Spring", starts_at=NOW, act=self.act())

    def draft(self, meeting=None, by="operator", title="A motion", **wording):
        closes_at = None if meeting else CLOSE
        wording = Wording(title, "It is so decided.", **wording)
        return drafting.draft(wording, meeting=meeting, closes_at=closes_at, act=self.act(by))

    def open(self, meeting=None, **wording):
        drafting.open_vote(motion := self.draft(meeting, **wording), act=self.act())
        return motion

    def cast(self, motion, by, vote="for", on_behalf_of="", at=None):
        """Changes a ballot that is there."""
        last = Standing(motion).ballots.get(on_behalf_of or by)
        act, replaces = self.act(by, at), last and last.pk
        return voting.cast(motion, vote=Vote(vote), tso=on_behalf_of, replaces=replaces, act=act)

    def carry(self, motion):
        for code in Standing(motion).voters:
            self.cast(motion, code)
        voting.close(motion, act=self.act(at=motion.closes_at))
        return motion

    def adopt(self, **wording):
        return self.carry(self.open(**wording))

    def split(self, month):
        return runs.finish(runs.start_run("costs", month, act=self.act()), act=self.act())

    def publish(self, run):
        assert publishing.publish(run, act=Act(None, timezone.now()))
        return run
