"""The registry's share of an imported folder.

Rows with no dates only fill in what the registry lacks; they never undo an operator's work.
Rows with dates say when they hold, and are applied. One with no end stops at the next change
that is recorded, and one with no start leaves earlier entries alone.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from datetime import datetime
from typing import Any

from formats import catalogue
from formats.records import (
    ENTITY,
    AreaRecord,
    BillingRecord,
    KFactorRecord,
    LinkRecord,
    ParameterRecord,
)
from grid.acts import Act
from grid.models import (
    Area,
    Block,
    BorderTerm,
    Dated,
    KFactor,
    Membership,
    Parameter,
    Party,
    Tso,
    Zone,
)
from grid.operations import registry
from grid.operations.billing import pending_for, set_billing
from grid.operations.dated import Fields, edit_timeline
from grid.operations.registry import C
from grid.timelines import k_factor_edits, time_text, timeline_of
from market.errors import RefusedError, refusing
from market.parameters import DEFINITIONS
from market.series import Key, border_key
from market.time import Month, market_date
from market.timeline import Edit, Timeline


class RegistryImport:
    """`start` and `end` bound the months that the folder has meter values for, if it has any.

    With `replace_later`, dated rows with no end replace all that is recorded after them.
    """

    def __init__(
        self, start: datetime | None, end: datetime | None, act: Act, *, replace_later: bool = False
    ) -> None:
        self.start, self.end, self.act = start, end, act
        self.replace_later = replace_later
        self.notes: list[str] = []

    def areas(self, records: Sequence[AreaRecord]) -> None:
        dated = {record.area for record in records if record.valid_from or record.valid_to}
        edits: dict[Area, list[Edit]] = defaultdict(list)
        for record in records:
            subject, values = self._entries(record)
            if record.area in dated:
                edit = self._edit(timeline_of(Membership, subject), values, record)
                edits[subject["area"]].append(edit)
                continue
            self._fill_in(Membership, subject, values)
            wanted = {name: values[name] for name in ("block", "party", "zone")}
            held = Membership.objects.filter(**subject).during(self.start, self.end)
            if held.exclude(**wanted).exists():
                self.notes.append(
                    f"areas.csv: the registry has another block, party or zone for {record.area}, "
                    "and keeps it. To change it, give the row a valid_from."
                )
        for area, own in edits.items():
            self._apply("areas.csv", Membership, {"area": area}, own)
        registry.check_parties()

    def borders(self, listed: Sequence[LinkRecord], metered: Iterable[Key]) -> None:
        """The side from which a file first gives a border leads it."""
        dated = [link for link in listed if link.valid_from or link.valid_to]
        done = {border_key(link.area, link.neighbour) for link in dated}
        for link in dated:
            subject, values = self._border("borders.csv", link.area, link.neighbour)
            timeline = timeline_of(BorderTerm, subject)
            span = timeline.span_of(self._edit(timeline, values, link))
            # The file only says that the border exists: a term keeps its leader and its kind.
            gaps = [each for each in timeline.cut(span.start, span.end) if each.value is None]
            edits = [Edit(values, gap.start, gap.end) for gap in gaps]
            edit_timeline(BorderTerm, subject, *edits, act=self.act)
        for key in [*metered, *((link.area, link.neighbour) for link in listed)]:
            if border_key(*key) not in done:
                done.add(border_key(*key))
                self._fill_in(BorderTerm, *self._border("meters.csv", *key))

    def hvdc(self, links: Sequence[LinkRecord]) -> None:
        for link in links:
            subject, _ = self._border("hvdc.csv", link.area, link.neighbour)
            timeline = timeline_of(BorderTerm, subject)
            start = link.valid_from or self._edit(timeline, None, link).start or self.start
            if start and link.valid_to and link.valid_to <= start:
                continue
            goes_on = link.valid_to or (link.valid_from and self.replace_later)
            edits, was_hvdc = [], False
            for span in timeline.cut(start, link.valid_to):
                if span.value and not span.value["is_hvdc"]:
                    if was_hvdc and not goes_on:
                        break  # the registry knows that it stops being an HVDC link here
                    edits.append(Edit(span.value | {"is_hvdc": True}, span.start, span.end))
                was_hvdc = bool(span.value and span.value["is_hvdc"])
            edit_timeline(BorderTerm, subject, *edits, act=self.act)

    def k_factors(
        self, records: Sequence[KFactorRecord], *, next_folder: datetime | None = None
    ) -> None:
        """Apply the K-factors. `next_folder` is the start of a later month that is imported.

        That month came with K-factors of its own. They stay, even if they repeated earlier ones
        and so left no change on the timeline.
        """
        for code, edits in k_factor_edits(records).items():
            subject = {"area": self._known(Area, code, "k_factors.csv")}
            timeline = timeline_of(KFactor, subject)
            if self.replace_later:
                edits = [replace(edit, replace_later=True) for edit in edits]
            elif next_folder and timeline.at(next_folder):
                edits = [
                    Edit(span.value, span.start, next_folder)
                    if span.overlaps(None, next_folder) and span.overlaps(next_folder, None)
                    else Edit(span.value, span.start, span.end)
                    for span in timeline.spans_of(edits)
                ]
            self._apply("k_factors.csv", KFactor, subject, edits)

    def parameters(self, records: Sequence[ParameterRecord]) -> None:
        edits = defaultdict(list)
        for record in records:
            with refusing(ValueError):
                values = {"value": DEFINITIONS[record.name].clean(record.value)}
            edits[record.name].append(Edit(values, record.valid_from, None, self.replace_later))
        for name, own in edits.items():
            self._apply("parameters.csv", Parameter, {"name": name}, own)

    def billing(self, records: Sequence[BillingRecord]) -> None:
        for record in records:
            is_entity = record.party.upper() == ENTITY
            party = None if is_entity else self._known(Party, record.party, "billing.csv")
            values: Fields = asdict(record) | {"party": party}
            set_billing(**values, act=self.act)
            if (change := pending_for(party)) and change.iban == record.iban:
                self.notes.append(
                    f"billing.csv: the new {change} count once two people have confirmed them, "
                    "at /registry/bank-changes/."
                )

    def _edit(
        self, timeline: Timeline, values: Fields | None, row: AreaRecord | LinkRecord
    ) -> Edit:
        """Read a row's dates. With only an end, it starts with the folder or the last change."""
        start, end = row.valid_from, row.valid_to
        if start is None and end:
            start = self.start if self.start and self.start < end else timeline.last_change(end)
        return Edit(values, start, end, self.replace_later and end is None)

    def _apply(self, file: str, model: type[Dated], subject: Fields, edits: list[Edit]) -> None:
        """Apply one subject's rows, and tell of a change that cuts the last one short."""
        self.act.require_operator()
        timeline = timeline_of(model, subject)
        last = timeline.spans_of(edits)[-1]
        is_cut_short = last.end not in [edit.end for edit in edits]
        if last.end and is_cut_short and (self.end is None or last.end < self.end):
            (name,) = subject.values()
            self.notes.append(
                f"{file}: the row for {name} holds only until {time_text(last.end)}, where the "
                "registry has a later change. To drop that, import with --again --replace-later."
            )
        edit_timeline(model, subject, *edits, act=self.act)

    def _fill_in(self, model: type[Dated], subject: Fields, values: Fields) -> None:
        """From the folder's first month until whatever the registry already knows."""
        first = model.objects.filter(**subject).current().order_by("valid").first()
        if first is None or self._begins_in_a_later_month(first.valid_from):
            edit_timeline(model, subject, Edit(values, self.start), act=self.act)

    def _begins_in_a_later_month(self, since: datetime | None) -> bool:
        return bool(since and self.start and self.start < Month.of(market_date(since)).start)

    def _entries(self, record: AreaRecord) -> tuple[Fields, Fields]:
        usual = catalogue.AREAS.get(record.area)
        area = self._entry(Area, record.area, eic=record.area_eic or (usual and usual.area_eic))
        held = Membership.objects.filter(area=area).current().last()
        tso_code = record.tso or (held and held.tso.code) or (usual and usual.tso) or record.area
        usual = usual if usual and usual.tso == tso_code else None
        tso = self._entry(
            Tso,
            tso_code,
            name=record.tso_name or (usual and usual.tso_name),
            eic=record.tso_eic or (usual and usual.tso_eic),
            country=record.country or (usual and usual.country),
        )
        zone = record.bidding_zone
        return {"area": area}, {
            "tso": tso,
            "block": self._entry(Block, record.block),
            "party": self._entry(
                Party, record.party, name=record.party == record.area and tso.name
            ),
            "zone": self._entry(Zone, zone, eic=catalogue.ZONE_EICS.get(zone)) if zone else None,
        }

    def _entry(self, model: type[C], code: str, **fields: Any) -> C:
        given = {name: value for name, value in fields.items() if value}
        return model._default_manager.filter(code__iexact=code).first() or registry.save_entry(
            model, code=code, is_new=True, act=self.act, **given
        )

    def _known(self, model: type[C], code: str, file: str) -> C:
        if entry := model._default_manager.filter(code=code).first():
            return entry
        noun = model._meta.verbose_name
        raise RefusedError(f"{file}: {code} is no {noun} that we know. Add it to areas.csv.")

    def _border(self, file: str, *codes: str) -> tuple[Fields, Fields]:
        area, neighbour = (self._known(Area, code, file) for code in codes)
        border = registry.border_between(area, neighbour)
        held = BorderTerm.objects.filter(border=border).current().first()
        return {"border": border}, {"leader": held.leader if held else area, "is_hvdc": False}
