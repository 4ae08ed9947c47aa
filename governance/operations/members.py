"""The secretariat's changes to the platform, its members and their figures."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db import transaction

from formats import checks
from governance.models import (
    Body,
    Consumption,
    Member,
    Platform,
    Population,
    Representative,
    VoteSplit,
)
from governance.operations.common import lock_governance, required
from governance.operations.duties import start_calendar
from governance.rules import cells
from governance.rules.sharing import Sharer, appointment_fault
from governance.rules.voting import check_shares
from grid.acts import Act
from grid.models import Dated, Party, Tso, User
from grid.operations.dated import Fields, edit_timeline, end_entry
from market.errors import RefusedError, refusing
from market.time import market_date, midnight
from market.timeline import Edit

_SOURCE = "Say where the figure is from."


@transaction.atomic
def set_platform(
    *, name: str, approved_on: date, operational_on: date | None = None, act: Act
) -> Platform:
    act.require_operator()
    lock_governance()
    if operational_on and operational_on < approved_on:
        raise RefusedError("The platform cannot go live before its framework is approved.")
    earlier = Platform.objects.last()
    platform = Platform.objects.create(
        name=name, approved_on=approved_on, operational_on=operational_on
    )
    act.record("set platform", platform, approved_on=approved_on, operational_on=operational_on)
    start_calendar(platform, earlier, act=act)
    return platform


def _set(model: type[Dated], subject: Fields, edit: Edit, act: Act) -> bool:
    act.require_operator()
    lock_governance()
    return bool(edit_timeline(model, subject, edit, act=act))


def _sharer(tso: Tso, is_participating: bool, appointed: Tso | None) -> Sharer:
    return Sharer(tso.code, "", Decimal(0), is_participating, appointed.code if appointed else "")


def _check_appointments() -> None:
    rows = list(Member.objects.current().select_related("tso", "appointed"))
    for moment in sorted({end for row in rows for end in (row.valid_from, row.valid_to) if end}):
        members = {
            row.tso.code: _sharer(row.tso, row.is_participating, row.appointed)
            for row in rows
            if moment in row.valid
        }
        for member in members.values():
            if fault := appointment_fault(member, members):
                raise RefusedError(f"On {market_date(moment)}: {fault}")


@transaction.atomic
def set_member(
    *,
    tso: Tso,
    party: Party,
    is_participating: bool = False,
    appointed: Tso | None = None,
    valid_from: date,
    valid_to: date | None = None,
    replace_later: bool = False,
    act: Act,
) -> bool:
    if not tso.country:
        raise RefusedError(f"{tso} has no country. Give it one in the registry.")
    others = {appointed.code: _sharer(appointed, False, None)} if appointed else {}
    if fault := appointment_fault(_sharer(tso, is_participating, appointed), others):
        raise RefusedError(fault)
    values = {"party": party, "is_participating": is_participating, "appointed": appointed}
    edit = Edit.of_days(values, valid_from, valid_to, replace_later)
    changed = _set(Member, {"tso": tso}, edit, act)
    _check_appointments()
    return changed


@transaction.atomic
def end(row: Dated, *, valid_to: date, replace_later: bool = False, act: Act) -> bool:
    """A member leaves, a representative steps down, or a country's TSOs no longer vote."""
    act.require_operator()
    lock_governance()
    moment = midnight(valid_to)
    if row.valid_to and row.valid_to < moment:  # the day may fall in a later entry
        rows = type(row).objects.filter(**row.fields_of(row.SUBJECT))
        row = rows.during(row.valid_to, moment).order_by("valid").last() or row
    if row.valid_to and row.valid_to < moment and not replace_later:
        return False
    changed = end_entry(row, valid_to=moment, replace_later=replace_later, act=act)
    _check_appointments()
    return changed


@transaction.atomic
def set_representative(
    *,
    person: User,
    body: str,
    valid_from: date,
    valid_to: date | None = None,
    replace_later: bool = False,
    act: Act,
) -> bool:
    if not Member.objects.during(midnight(valid_from), None).filter(tso=person.tso).exists():
        raise RefusedError(f"{person} does not belong to a member TSO.")
    if body == Body.COMMITTEE and not person.is_delegate:
        raise RefusedError(f"Only a delegate sits on the steering committee, and {person} is none.")
    subject = {"person": person, "body": body}
    edit = Edit.of_days({"tso": person.tso}, valid_from, valid_to, replace_later)
    return _set(Representative, subject, edit, act)


@transaction.atomic
def set_population(
    *,
    country: str,
    inhabitants: int,
    source: str,
    member_state: bool | None = None,
    valid_from: date,
    valid_to: date | None = None,
    replace_later: bool = False,
    act: Act,
) -> bool:
    """With no `member_state`, the country's code says whether it is in the Union."""
    with refusing(ValueError):
        subject = {"country": checks.clean_country(country)}
        population = cells.population(Decimal(inhabitants))
    values = {
        "inhabitants": population,
        "source": required(source, _SOURCE),
        "member_state": member_state,
    }
    return _set(Population, subject, Edit.of_days(values, valid_from, valid_to, replace_later), act)


@transaction.atomic
def set_consumption(
    *,
    tso: Tso,
    consumption_mwh: Decimal,
    source: str,
    valid_from: date,
    valid_to: date | None = None,
    replace_later: bool = False,
    act: Act,
) -> bool:
    with refusing(ValueError):
        cells.consumption_mwh(consumption_mwh)
    values = {"consumption_mwh": consumption_mwh, "source": required(source, _SOURCE)}
    edit = Edit.of_days(values, valid_from, valid_to, replace_later)
    return _set(Consumption, {"tso": tso}, edit, act)


@transaction.atomic
def set_vote_split(
    *,
    country: str,
    shares: Mapping[str, Fraction],
    source: str,
    valid_from: date,
    valid_to: date | None = None,
    replace_later: bool = False,
    act: Act,
) -> bool:
    """A TSO with a share votes where all TSOs decide, member or not."""
    with refusing(ValueError):
        country = checks.clean_country(country)
        check_shares(country, shares)
    known = Tso.objects.filter(country=country).values_list("code", flat=True)
    if strangers := sorted(set(shares) - set(known)):
        raise RefusedError(f"The registry has no TSO {', '.join(strangers)} in {country}.")
    texts = {tso: str(share) for tso, share in shares.items()}
    values = {"shares": texts, "source": required(source, _SOURCE)}
    edit = Edit.of_days(values, valid_from, valid_to, replace_later)
    others = VoteSplit.objects.during(edit.start, edit.end).exclude(country=country)
    if other := others.filter(shares__has_any_keys=list(shares)).first():
        raise RefusedError(f"One of these TSOs has a share of the vote of {other.country}.")
    return _set(VoteSplit, {"country": country}, edit, act)
