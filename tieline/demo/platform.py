"""The demonstration's platform: its members, their figures and their calendar.

Only the Member States' populations are real. Who is a member, and all else, is made up.
"""

from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any

from formats import catalogue
from governance.models import Body, Duty
from governance.operations import duties, members
from governance.rules.duties import DEROGATION
from grid.acts import Act
from grid.models import Party, Role, Tso, User
from grid.operations.billing import set_billing
from grid.operations.people import save_user
from grid.operations.registry import save_entry
from tieline.demo.billing import billing_record

_MADE_UP = "Made up for the demonstration"
_COUNCIL = "Council of the EU, voting populations for 2026"
_POPULATIONS = {
    "DE": 83502300, "FR": 68635943, "IT": 59635202, "ES": 49093546, "PL": 37475594,
    "RO": 19036031, "NL": 18191086, "BE": 11900123, "CZ": 10921096, "PT": 10749635,
    "GR": 10409547, "HU": 9539502, "AT": 9180000, "BG": 6437360, "DK": 5985790,
    "FI": 5626971, "SK": 5456246, "HR": 3874350, "SI": 2130850, "LU": 680084,
    "SE": 10583000, "IE": 5440278, "LT": 2890664, "LV": 1860565,
    "EE": 1369995, "CY": 982966, "MT": 574250,
}  # fmt: skip
_ROUNDED = "Rounded, for the demonstration"
_THIRD_COUNTRIES = {
    "TR": 85_000_000, "CH": 9_000_000, "RS": 6_600_000, "BA": 3_400_000, "AL": 2_400_000,
    "MK": 1_800_000, "XK": 1_600_000, "ME": 600_000,
}  # fmt: skip
# Few, since each gets an invoice, and the demonstration must be up in a minute.
FOUNDERS_TWH = {
    "RTE": 480, "PSE": 175, "AMPRION": 185, "TENNET_DE": 160, "50HERTZ": 110, "TRANSNETBW": 70,
    "APG": 74, "CEPS": 71, "ELIA": 87, "CREOS": 7,
}  # fmt: skip
JOINER = "FINGRID"
# They have no LFC area of Continental Europe.
_WITHOUT_AREA = {"CREOS": ("LU", "Creos Luxembourg S.A."), JOINER: ("FI", "Fingrid Oyj")}
_NOT_PARTICIPATING = ("PSE", "CREOS")
_PARTIES = {area.tso: area.party for area in catalogue.AREAS.values()}


def add(today: date, act: Act) -> None:
    since = date(today.year - 2, 1, 1)
    for serial, (code, (country, name)) in enumerate(_WITHOUT_AREA.items(), 90):
        _add_tso(serial, code, country, name, act)
    members.set_platform(
        name="aFRR platform",
        approved_on=date(2020, 1, 24),
        operational_on=date(2022, 6, 1),
        act=act,
    )
    tsos = Tso.objects.in_bulk(field_name="code")
    for country, inhabitants in (_POPULATIONS | _THIRD_COUNTRIES).items():
        codes = [code for code, tso in tsos.items() if tso.country == country]
        source = _COUNCIL if country in _POPULATIONS else _ROUNDED
        members.set_population(
            country=country, inhabitants=inhabitants, source=source, valid_from=since, act=act
        )
        if codes:
            shares = dict.fromkeys(codes, Fraction(1, len(codes)))
            members.set_vote_split(
                country=country, shares=shares, source=_MADE_UP, valid_from=since, act=act
            )
    for code, twh in (FOUNDERS_TWH | {JOINER: 85}).items():
        mwh = Decimal(twh * 10**6)
        members.set_consumption(
            tso=tsos[code], consumption_mwh=mwh, source=_MADE_UP, valid_from=since, act=act
        )
    for code in FOUNDERS_TWH:
        members.set_member(
            tso=tsos[code],
            party=Party.objects.get(code=_PARTIES.get(code) or tsos[code].country),
            is_participating=code not in _NOT_PARTICIPATING,
            appointed=tsos["AMPRION"] if code == "CREOS" else None,
            valid_from=since,
            act=act,
        )
        seat(code, since, act)


def seat(code: str, since: date, act: Act) -> None:
    for person in User.objects.filter(tso__code=code):
        body = Body.COMMITTEE if person.is_delegate else Body.EXPERTS
        members.set_representative(person=person, body=body, valid_from=since, act=act)


def _add_tso(serial: int, code: str, country: str, name: str, act: Act) -> None:
    tso = save_entry(Tso, code=code, name=name, country=country, is_new=True, act=act)
    party = save_entry(Party, code=country, name=name, is_new=True, act=act)
    details: dict[str, Any] = vars(billing_record(serial, country, name, country)) | {
        "party": party
    }
    set_billing(**details, act=act)
    for role in (Role.ANALYST, Role.DELEGATE):
        save_user(
            username=(username := f"{country.lower()}-{role}"),
            role=role,
            tso=tso,
            email=f"{username}@tieline.example",
            password_hash=act.person.password,
            is_new=True,
            act=act,
        )


def keep_calendar(today: date, act: Act) -> None:
    """Every duty so far was done on its day."""
    while duty := Duty.objects.filter(done_on=None, due_on__lt=today).first():
        started_on = duty.due_on - timedelta(days=62) if duty.kind == "consultation" else None
        duties.complete(duty, started_on=started_on, done_on=duty.due_on, act=act)
    tsos = Tso.objects.in_bulk(field_name="code")
    duties.hand_over(Duty.objects.get(kind="workshop", done_on=None), owner=tsos["RTE"], act=act)
    steps = ("terms", "development", "interoperability", "trial", "connection", "go_live")
    for code, first in (("PSE", -100), (JOINER, 45)):
        for n, kind in enumerate(steps):
            due_on = today + timedelta(days=first + 60 * n)
            duty = duties.plan_milestone(tso=tsos[code], kind=kind, due_on=due_on, act=act)
            if due_on < today:
                duties.complete(duty, done_on=due_on, act=act)
    note = f"Its regulator, until its controller is replaced. {_MADE_UP}."
    due_on = today + timedelta(days=230)
    duties.plan_milestone(tso=tsos["PSE"], kind=DEROGATION, due_on=due_on, note=note, act=act)
