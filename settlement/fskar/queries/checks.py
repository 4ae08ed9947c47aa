"""What looks wrong in the inputs of an FSkar run, besides findings. None of it can change."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from itertools import product

import numpy as np
from django.db.models import Count, Exists, Max, OuterRef, Q
from django.urls import reverse

from formats import kinds
from formats.kinds import KINDS
from market.fixed import MISSING, Bools, Ints, TooLargeError, trimmed
from market.money import eur
from market.series import Series
from market.time import as_array, day_of, day_periods
from reconciliation.models import AGREED, Basis, CaseEvent, SeriesDay, Submission
from reconciliation.models.submissions import CORRECTED, key_of
from reconciliation.queries.basis import inputs_of, versions_of
from reconciliation.queries.plans import K_FACTORS
from reconciliation.rules.patches import Patch, patched
from reconciliation.rules.wording import when
from settlement.fskar.queries.results import basis_of, results_of
from settlement.fskar.rules.amounts import area_amounts_millicents
from settlement.fskar.rules.overwrites import overwrites
from settlement.fskar.rules.prices import (
    PRICE_KINDS,
    area_prices_cents,
    settlement_prices,
    zone_prices_cents,
)
from settlement.models import Run
from settlement.rules.checks import DraftWarning, listed

_PRICE_NAMES = [kind.name for kind in PRICE_KINDS if kind.keys]
_ZONE_PRICE_NAMES = [name for name in _PRICE_NAMES if name != kinds.IMBALANCE_PRICES.name]
_DATE = re.compile(r"\d{1,2} [A-Z][a-z]{2} \d{4}")
_MOST_RECEIPT_TEXTS = 3


def input_warnings(run: Run, month_before: Run | None) -> list[DraftWarning]:
    """Check a run's inputs. `month_before` is the run in force of that month, if it has one."""
    checks = _RunChecks(run)
    return [
        *checks.areas_with_no_border(),
        *checks.fallback_prices(month_before),
        *checks.overwritten_prices(),
        *checks.receipt_warnings(),
        *checks.k_factor_warnings(),
    ]


class _RunChecks:
    def __init__(self, run: Run) -> None:
        self.run, self.basis = run, basis_of(run)
        self.results = results_of(run, run.month.periods)
        self.layout, self.periods = self.results.layout, self.results.layout.periods
        self.prices = inputs_of(self.basis, only=PRICE_KINDS)

    @cached_property
    def _versions_until_the_run(self) -> Q:
        last_id = versions_of(self.basis).aggregate(last=Max("id", default=0))["last"]
        return Q(day__range=(self.run.month.first_day, self.run.month.last_day), pk__lte=last_id)

    def _settled_eur(self, areas: Collection[str], during: Bools) -> Decimal:
        """Return the largest amount that one of the areas pays or receives in these periods."""
        rows = zip(self.layout.areas, self.results.amounts_millicents, strict=True)
        sums = [abs(sum(row[during].tolist())) for area, row in rows if area in areas]
        return eur(max(sums, default=0))

    def _areas_of(self, kind: kinds.Kind, key: tuple[str, ...]) -> list[str]:
        """List the areas that a series is about. The frequency is about all."""
        if kind.is_border or not key:
            return list(key[:2] or self.layout.areas)
        if kind is kinds.IMBALANCE_PRICES:
            return [row.area for row in self.basis.registry.areas if row.block == key[0]]
        return self.basis.registry.areas_in_zone(key[0])

    def _day_url(self, during: Bools) -> str:
        return reverse("run-day", args=[self.run.pk, day_of(self.periods[during][0])])

    def areas_with_no_border(self) -> Iterator[DraftWarning]:
        is_linked = np.zeros_like(self.layout.is_member)
        for exists, ends in zip(self.layout.border_exists, self.layout.ends, strict=True):
            is_linked[list(ends)] |= exists
        for area, alone in zip(self.layout.areas, self.layout.is_member & ~is_linked, strict=True):
            if alone.any():
                text = f"{when(self.periods[alone])}. So nothing is settled for it. "
                text += "Check whether a border is missing from the registry."
                yield DraftWarning("no_border", f"{area} has no border", text)

    def fallback_prices(self, month_before: Run | None) -> Iterator[DraftWarning]:
        """Leave out a zone that has no price for a second month: it has no day-ahead market."""
        layout = self.layout
        unpriced = _unpriced_zones(self.basis)
        marketless = unpriced & _unpriced_zones(basis_of(month_before)) if month_before else set()
        is_priced = area_prices_cents(self.prices, layout) != MISSING
        block_is_priced = layout.sum_by_block(is_priced.astype(np.int64)) > 0
        gaps: dict[tuple[int, int], Bools] = defaultdict(lambda: np.zeros_like(is_priced[0]))
        zone_is_priced = zone_prices_cents(self.prices, layout) != MISSING
        for share, stint in product(layout.zone_shares, layout.stints):
            if stint.area == share.area and layout.zones[share.zone] not in marketless:
                lacks = share.applies & ~zone_is_priced[share.zone]
                gaps[share.zone, stint.block][stint.periods] |= lacks[stint.periods]
        for (zone, block), gap in gaps.items():
            for during, instead in (
                (gap & ~block_is_priced[block], "its imbalance price"),
                (gap & block_is_priced[block], "only the prices of its other zones"),
            ):
                if during.any():
                    yield DraftWarning(
                        "fallback_price",
                        f"{layout.zones[zone]} has a fallback price",
                        f"{when(self.periods[during])}. The zone has no price, so block "
                        f"{layout.blocks[block]} uses {instead}.",
                        self._settled_eur(layout.areas_of_block(block), during),
                        self._day_url(during),
                    )
        if (during := self.results.prices.is_unweighted).any():
            text = f"{when(self.periods[during])}. No block has a volume, so all count alike."
            title = "The reference price is a plain mean"
            yield DraftWarning("fallback_price", title, text, url=self._day_url(during))

    def overwritten_prices(self) -> Iterator[DraftWarning]:
        """Name the prices that one TSO replaced with no case, as release 0.1.0 allowed."""
        rows = SeriesDay.objects.filter(
            self._versions_until_the_run, side=AGREED, kind__in=_PRICE_NAMES
        )
        senders = Count("submission__sender", distinct=True)
        shared = rows.values_list("kind", "key", "day").annotate(senders=senders)
        found: dict[tuple[str, str, str, str], Series] = {}
        for kind, key, day, _ in shared.filter(senders__gt=1).order_by("kind", "key", "day"):
            periods = as_array(day_periods(day))
            used = self.prices.table(KINDS[kind], [key_of(key)], periods)[:, 0]
            history = rows.filter(kind=kind, key=key, day=day).order_by("id")
            events = CaseEvent.objects.filter(submission=OuterRef("submission"))
            columns = history.values_list("submission__sender__code", Exists(events), "values")
            versions = [
                ("" if had_case else sender or "", _by_field(values, len(periods)))
                for sender, had_case, values in columns
            ]
            for each in overwrites(periods, versions, used):
                earlier = found.get(place := (kind, key, each.by, each.of))
                found[place] = earlier.overlaid(each.replaced) if earlier else each.replaced
        for (kind, key, by, of), replaced in found.items():
            yield DraftWarning(
                "overwritten_price",
                f"{KINDS[kind].title}, {KINDS[kind].label(key_of(key))}: {by} overwrote {of}",
                f"{when(replaced.periods)}. Both sent prices, and the run uses those of {by}.",
                self._moved_eur(Patch({kind: {key_of(key): replaced}})),
                self._day_url(np.isin(self.periods, replaced.periods)),
            )

    def _moved_eur(self, prices: Patch) -> Decimal | None:
        """Return the money that these other prices would move between areas."""
        volumes = self.results.volumes
        try:
            other = settlement_prices(patched(self.prices, [prices]), self.layout, volumes)
            changes = area_amounts_millicents(volumes, other) - self.results.amounts_millicents
        except TooLargeError:
            return None
        return eur(sum(max(sum(row), 0) for row in changes.tolist()))

    def receipt_warnings(self) -> Iterator[DraftWarning]:
        """Yield, by series, the warnings on receipts about days that no later file has replaced."""
        days_in_use = self._days_of_warned_files()
        receipts = Submission.objects.filter(pk__in={pk for pk, _, _ in days_in_use})
        texts = dict(receipts.values_list("pk", "warnings"))
        found: dict[tuple[str, str], list[tuple[int, str, set[date]]]] = defaultdict(list)
        for (pk, kind, key), days in sorted(days_in_use.items()):
            start = f"{KINDS[kind].label(key_of(key))}, "
            for text in texts[pk]:
                if text.startswith(start) and (about := _days_named(text, days)):
                    found[kind, key].append((pk, text.removeprefix(start), about))
        for (kind, key), warned in found.items():
            days = {day for _, _, about in warned for day in about}
            during = np.isin(self.periods, [p for day in days for p in day_periods(day)])
            said = list(dict.fromkeys(text.removesuffix(".") for _, text, _ in warned))
            yield DraftWarning(
                "receipt",
                f"{KINDS[kind].title}, {KINDS[kind].label(key_of(key))}: a receipt warned",
                f"{listed(said, _MOST_RECEIPT_TEXTS)}.",
                self._settled_eur(self._areas_of(KINDS[kind], key_of(key)), during),
                reverse("submission", args=[warned[0][0]]),
            )

    def _days_of_warned_files(self) -> dict[tuple[int, str, str], set[date]]:
        """Map a submission with warnings, a kind and a key to the days that the run has from it.

        On a border, the other side's last report counts too: the agreed values rest on both.
        """
        columns = ("submission_id", "kind", "key", "day")
        has_warnings = ~Q(submission__warnings=[])
        rows = SeriesDay.objects.filter(self._versions_until_the_run)
        used = versions_of(self.basis).filter(self._versions_until_the_run)
        found = list(used.filter(has_warnings).values_list(*columns))
        reports = rows.exclude(side__in=(AGREED, CORRECTED))
        if reports.filter(has_warnings).exists():
            series_day = ("side", "day", "kind", "key")
            last = reports.order_by(*series_day, "-id").distinct(*series_day)
            agreed = {
                row[:3]: row[3:]
                for row in used.values_list(
                    "kind", "key", "day", "submission_id", "submission__sender"
                )
            }
            last_warned = reports.filter(has_warnings, pk__in=last.values("pk"))
            for pk, *place in last_warned.values_list(*columns):
                agreed_in, sender = agreed.get(tuple(place), (0, None))
                if sender or agreed_in < pk:  # unless the operator has set other values since
                    found.append((pk, *place))
        days: dict[tuple[int, str, str], set[date]] = defaultdict(set)
        for pk, kind, key, day in found:
            days[pk, kind, key].add(day)
        return days

    def k_factor_warnings(self) -> Iterator[DraftWarning]:
        """Yield the receipts' warnings about K-factors that came into force in this month."""
        receipts = Submission.objects.filter(kind=K_FACTORS, received_at__lte=self.run.started_at)
        in_use = {
            (f"{row.area}: ", f" to {trimmed(row.k_mw_per_hz):,f} MW/Hz", row.area)
            for row in self.basis.registry.k_factors
        }
        for pk, texts, effects in receipts.exclude(warnings=[]).values_list(
            "pk", "warnings", "effects"
        ):
            areas = {e["series"] for e in effects if e["first_period"] in self.run.month.periods}
            for start, value, area in in_use:
                for text in texts if area in areas else ():
                    if text.startswith(start) and value in text:
                        yield DraftWarning(
                            "receipt",
                            f"K-factor, {area}: a receipt warned",
                            text.removeprefix(start),
                            url=reverse("submission", args=[pk]),
                        )


def _unpriced_zones(basis: Basis) -> set[str]:
    keys = versions_of(basis).filter(kind__in=_ZONE_PRICE_NAMES).values_list("key", flat=True)
    priced = {key_of(key)[0] for key in keys.distinct()}
    zones = {row.bidding_zone for row in basis.registry.areas}
    return (zones | {row.bidding_zone for row in basis.registry.zone_weights}) - priced


def _by_field(values: list[int | None], period_count: int) -> Ints:
    scaled = np.array([MISSING if each is None else each for each in values], dtype=np.int64)
    return scaled.reshape(period_count, -1).T


def _days_named(warning: str, days: set[date]) -> set[date]:
    """Keep the days from the first to the last that a warning names. A receipt holds only text."""
    named = [
        datetime.strptime(f"{text} Z", "%d %b %Y %z").date() for text in _DATE.findall(warning)
    ]
    if not named:
        return days
    last = date.max if " more: " in warning else max(named)
    return {day for day in days if min(named) <= day <= last}
