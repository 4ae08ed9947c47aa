"""What can be taken back in the capacity market."""

from typing import TypeVar

from django.db.models import Model, QuerySet
from django.urls import reverse

from capacity.files.evidence import SCHEME
from capacity.models import Curtailment, Fallback, Kind, LimitChange, Release, Upload
from capacity.models.events import OnBorder
from capacity.operations import fallbacks, reverting
from capacity.operations.storing import MARKET_LOCK
from capacity.queries.days import curtailment_costs
from capacity.queries.inputs import clock_spans
from capacity.queries.terms import Market
from capacity.queries.visible import for_all_tsos, visible_uploads
from capacity.rules.model import PRODUCT_NAMES
from grid.acts import Act
from grid.db import lock
from grid.mistakes import Mistake, Plan, not_taken_back
from grid.models import TakeBack, User
from grid.operations.mail import queue_mail
from market.errors import RefusedError
from market.fixed import to_decimal, trimmed
from market.money import cents_text
from market.time import day_of, market_date, period_of
from settlement.queries.runs import published_month_warnings

M = TypeVar("M", bound=Model)
B = TypeVar("B", bound=OnBorder)


class _InTheMarket(Mistake[M]):
    def visible(self, user: User) -> QuerySet[M]:
        return for_all_tsos(user, self.model._default_manager.all())

    def lock(self, row: M) -> None:
        lock(MARKET_LOCK)


def _mail_body(entry: TakeBack) -> str:
    return "\n".join([f"{entry.by} gave this reason: {entry.reason}", "", *entry.consequences])


class WrongUpload(_InTheMarket[Upload]):
    kind = "capacity-upload"
    model = Upload

    def visible(self, user: User) -> QuerySet[Upload]:
        return visible_uploads(user)

    def may(self, row: Upload, user: User) -> bool:
        return user.is_analyst and row.tso_id == user.tso_id

    def objection(self, row: Upload) -> str:
        if row.given == []:
            return "This entry takes another back. To have those values again, send them again."
        if row.kind == Kind.PRICES and not row.file_id:
            return "A review brought these prices, and only another review changes them."
        return ""

    def name(self, row: Upload) -> str:
        return f"capacity upload {row.pk} ({row.name})"

    def url(self, row: Upload) -> str:
        return reverse("capacity-uploads")

    def plan(self, row: Upload, act: Act) -> Plan:
        plan_for = reverting.plan_for_bids if row.kind == Kind.BIDS else reverting.plan_for_series
        return plan_for(row, act)


class _OnABorder(_InTheMarket[B]):
    def url(self, row: B) -> str:
        return reverse("capacity-use", args=[row.clearing_id])

    def plan_with(self, row: B, lines: list[str], first_open: int, act: Act) -> Plan:
        """Hold an analyst to the times for which it could enter such a row, and tell the TSOs."""
        if not act.is_operator and row.first < first_open:
            raise RefusedError("Its time has begun. Ask an operator to take it back.")
        day = day_of(row.first)

        def carry_out(entry: TakeBack) -> None:
            subject, terms = f"Taken back: {row} on {day}", row.clearing.terms
            fallbacks.tell_members(terms, subject, _mail_body(entry), act, path=self.url(row))
            reverting.publish_use_again([day], act)

        notes = [*reverting.use_publication_notes([day]), "The market's TSOs get an e-mail."]
        return Plan([*lines, *notes], carry_out)


def _mw_and_time(kw: int, row: OnBorder) -> str:
    return (
        f"{trimmed(to_decimal(kw, 3)):,f} MW in {clock_spans(row.periods)} on {day_of(row.first)}"
    )


class WrongCurtailment(_OnABorder[Curtailment]):
    kind = "curtailment"
    model = Curtailment

    def may(self, row: Curtailment, user: User) -> bool:
        return user.is_analyst and row.requested_by_id == user.tso_id

    def plan(self, row: Curtailment, act: Act) -> Plan:
        lines = [f"The cut to {_mw_and_time(row.remaining_kw, row)} no longer applies."]
        costs = [
            f"{row.requested_by} no longer owes {each.tso} {cents_text(each.amount_cents)} EUR."
            for each in curtailment_costs([row.clearing]).filter(curtailment=row)
            if each.amount_cents and each.tso != row.requested_by
        ]
        if costs:
            lines += [*costs, *published_month_warnings(SCHEME, [day_of(row.first)])]
        return self.plan_with(row, lines, period_of(act.at), act)


class WrongRelease(_OnABorder[Release]):
    kind = "release"
    model = Release

    def may(self, row: Release, user: User) -> bool:
        return user.is_analyst and row.user is not None and row.user.tso_id == user.tso_id

    def plan(self, row: Release, act: Act) -> Plan:
        lines = [
            f"{_mw_and_time(row.kw, row)} are allocated to {PRODUCT_NAMES[row.product]} again.",
            "Check first that no later trade has used them: Tieline cannot see that.",
        ]
        return self.plan_with(row, lines, period_of(act.at) + 1, act)


class WrongFallback(_InTheMarket[Fallback]):
    """The decision to procure a day outside the auction."""

    kind = "capacity-fallback"
    model = Fallback

    def objection(self, row: Fallback) -> str:
        if row.ending == Fallback.Ending.OUTSIDE:
            return ""
        return "Only the decision to procure outside the auction can be taken back."

    def name(self, row: Fallback) -> str:
        return f"the decision to procure {row.day} outside the auction"

    def url(self, row: Fallback) -> str:
        return reverse("capacity-day", args=[row.day])

    def plan(self, row: Fallback, act: Act) -> Plan:
        lines = [
            f"{row.day} is in a fallback again, and can still be cleared.",
            "Its month cannot be settled until the day is cleared, or given up again.",
            *published_month_warnings(SCHEME, [row.day]),
            "The market's TSOs get an e-mail.",
        ]

        def carry_out(entry: TakeBack) -> None:
            terms = Market().on(row.day)
            fallbacks.tell_members(terms, f"Taken back: {entry.subject}", _mail_body(entry), act)
            fallbacks.start(terms, row.cause, row.details, act, row.clearing)

        return Plan(lines, carry_out)


class WrongLimitChange(_InTheMarket[LimitChange]):
    kind = "limit-change"
    model = LimitChange

    def name(self, row: LimitChange) -> str:
        return f"the change of the {row} from {row.first_day}"

    def url(self, row: LimitChange) -> str:
        return reverse("capacity-limits")

    def plan(self, row: LimitChange, act: Act) -> Plan:
        terms = Market().on(row.first_day)
        if row.first_day <= market_date(act.at) or terms.gate <= act.at:
            raise RefusedError(f"The gate for {row.first_day} has closed, so the change applies.")
        same_border = LimitChange.objects.filter(zone=row.zone, neighbour=row.neighbour)
        if not_taken_back(same_border).filter(pk__gt=row.pk).exists():
            raise RefusedError("A later change of this border builds on it. Take that back first.")
        lines = [
            f"The {row} stays at {trimmed(to_decimal(row.old_limit_bp, 2)):f} %.",
            "The market's TSOs, and those who were notified of the change, get an e-mail.",
        ]

        def carry_out(entry: TakeBack) -> None:
            subject, body = f"Taken back: {entry.subject}", _mail_body(entry)
            queue_mail(row.recipients, subject=subject, body=body, now=act.at)
            fallbacks.tell_members(terms, subject, body, act, path=self.url(row))

        return Plan(lines, carry_out)
