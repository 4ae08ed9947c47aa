"""Who belongs to the platform, with what weight; and who may see that."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import QuerySet

from governance.models import Member, Platform, Population, Voter, VoteSplit
from governance.rules.voting import Procedure
from grid.compiled import compiled
from grid.models import Dated, Role, Tso, User
from market.errors import RefusedError


def platform() -> Platform | None:
    return Platform.objects.last()


def visible_platform(user: User) -> QuerySet[Platform]:
    latest = Platform.objects.filter(pk__in=Platform.objects.order_by("-id").values("pk")[:1])
    return latest if user.sees_governance else latest.none()


def memberships_of(tso_id: Any) -> QuerySet[Member]:
    rows: QuerySet[Member] = Member.objects.current()
    return rows.filter(tso=tso_id)


_memberships = compiled(lambda tso_id: memberships_of(tso_id).order_by().values_list("pk")[:1])


def has_membership(user: User) -> bool:
    """Whether the user's TSO is a member, has been, or is to be."""
    return bool(_memberships(user.tso_id))


def visible_facts(model: type[Dated], user: User) -> QuerySet[Any]:
    """Members, representatives, populations, consumption and splits of votes."""
    rows: QuerySet[Any] = model.objects.current()
    return rows if user.sees_governance else rows.none()


def member_tsos(moment: datetime) -> QuerySet[Tso]:
    return Tso.objects.filter(pk__in=Member.objects.at(moment).values("tso"))


def is_members_delegate(user: User, now: datetime) -> bool:
    return user.is_delegate and Member.objects.at(now).filter(tso=user.tso).exists()


def delegates_of(tso_codes: Iterable[str]) -> QuerySet[User]:
    return User.objects.filter(role=Role.DELEGATE, is_active=True, tso__code__in=list(tso_codes))


@dataclass(frozen=True)
class Tenure:
    row: Member  # the one in force, or else the nearest
    joined_at: datetime
    participates_at: datetime | None
    left_at: datetime | None


def tenures(user: User, now: datetime) -> list[Tenure]:
    by_tso: dict[int, list[Any]] = {}
    for row in visible_facts(Member, user).select_related("tso", "party", "appointed"):
        by_tso.setdefault(row.tso_id, []).append(row)
    return [
        Tenure(
            next((row for row in reversed(rows) if row.valid_from <= now), rows[0]),
            rows[0].valid_from,
            next((row.valid_from for row in rows if row.is_participating), None),
            rows[-1].valid_to,
        )
        for rows in by_tso.values()
    ]


def weights_at(moment: datetime) -> dict[str, Voter]:
    """Every TSO that has a share of a vote, unsaved. A population that is unknown is 0."""
    tsos = Tso.objects.in_bulk(field_name="code")
    populations = {row.country: row for row in Population.objects.at(moment)}
    unknown = Population(inhabitants=0)
    return {
        code: Voter(
            tso=tsos[code],
            name=tsos[code].name,
            country=split.country,
            share=str(share),
            share_source=split.source,
            population=populations.get(split.country, unknown).inhabitants,
            population_source=populations.get(split.country, unknown).source,
            member_state=populations.get(
                split.country, Population(country=split.country)
            ).is_member_state,
        )
        for split in VoteSplit.objects.at(moment)
        for code, share in split.fractions.items()
    }


def states_without_tso(moment: datetime) -> dict[str, int]:
    """Return the populations of the Member States whose vote is allotted to no TSO."""
    rows = Population.objects.at(moment).exclude(
        country__in=VoteSplit.objects.at(moment).values("country")
    )
    return {row.country: row.inhabitants for row in rows if row.is_member_state}


def electorate(
    procedure: str, region: Collection[str], moment: datetime, *, members_only: bool = True
) -> list[Voter]:
    """Build the voters, without saving them. Raises RefusedError, naming what the registry lacks.

    A region that decides on its own methodology has TSOs that are no members of the platform.
    """
    weights = weights_at(moment)
    members = set(member_tsos(moment).values_list("code", flat=True))
    if members_only and (strangers := sorted(set(region) - members)):
        raise RefusedError(f"The region names {', '.join(strangers)}: not a member.")
    entitled = members | set(weights) if procedure == Procedure.ALL_TSOS else set(region) or members
    if not entitled:
        raise RefusedError("Nobody is entitled to vote. Add the platform's members first.")
    if lacking := sorted(entitled - set(weights)):
        raise RefusedError(
            f"No share of a country's vote is recorded for {', '.join(lacking)}. "
            "Add it under Members, Votes by country."
        )
    voters = [voter for code, voter in weights.items() if code in entitled]
    if lacking := sorted({voter.country for voter in voters if not voter.population}):
        raise RefusedError(
            f"No population is recorded for {', '.join(lacking)}. Add it under Members."
        )
    return voters
