"""The registry's share of an imported folder.

Rows with no dates only fill in what the registry lacks; they never undo an operator's work.
Rows with dates say when they hold, and are applied. One with no end stops at the next change
that is recorded, and one with no start leaves earlier entries alone.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import Any

from formats import catalogue
from formats.kinds import METERS
from formats.records import (
    ENTITY,
    AreaRecord,
    BillingRecord,
    KFactorRecord,
    LinkRecord,
    ParameterRecord,
    TieLineRecord,
    ZoneWeightRecord,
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
    TieLine,
    Tso,
    Zone,
    ZoneWeight,
)
from grid.operations import registry
from grid.operations.billing import pending_for, set_billing
from grid.operations.dated import Fields, collecting_changes, edit_timeline
from grid.operations.direct_changes import record_uncited, uncited_warnings
from grid.operations.registry import C
from grid.timelines import k_factor_edits, time_text, timeline_of
from market.errors import RefusedError, refusing
from market.parameters import DEFINITIONS
from market.series import Key, border_key
from market.time import EPOCH, Month, market_date
from market.timeline import Edit, Timeline

_MOMENT = timedelta(microseconds=1)


def _with_outages(timeline: Timeline, edits: list[Edit]) -> list[Edit]:
    """Add to a tie-line's rows that it is out of service between them, and after the last."""
    edits = sorted(edits, key=lambda edit: edit.start or EPOCH)
    outages = [
        Edit(None, earlier.end, later.start)
        for earlier, later in pairwise(edits)
        if earlier.end and earlier.end != later.start
    ]
    # A return to service that is recorded stays: only an entry that runs on past the end is cut.
    if (end := edits[-1].end) and timeline.at(end) and timeline.last_change(end + _MOMENT) != end:
        outages.append(Edit(None, end))
    return [*edits, *outages]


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
        for key in [*(key[:2] for key in metered), *((e.area, e.neighbour) for e in listed)]:
            if border_key(*key) not in done:
                done.add(border_key(*key))
                self._fill_in(BorderTerm, *self._border("meters.csv", *key))
        for link in listed:
            if link.metered:
                self._mark("borders.csv", link, "has_no_line", link.metered == "no")

    def hvdc(self, links: Sequence[LinkRecord]) -> None:
        for link in links:
            self._mark("hvdc.csv", link, "is_hvdc", True)

    def _mark(self, file: str, link: LinkRecord, name: str, wanted: bool) -> None:
        """Set one mark of a border for a row's time, wherever the border exists."""
        subject, _ = self._border(file, link.area, link.neighbour)
        timeline = timeline_of(BorderTerm, subject)
        start = link.valid_from or self._edit(timeline, None, link).start or self.start
        if start and link.valid_to and link.valid_to <= start:
            return
        goes_on = link.valid_to or (link.valid_from and self.replace_later)
        edits, was_marked = [], False
        for span in timeline.cut(start, link.valid_to):
            if span.value and span.value[name] != wanted:
                if was_marked and not goes_on:
                    break  # the registry knows that the mark ends here
                edits.append(Edit(span.value | {name: wanted}, span.start, span.end))
            was_marked = bool(span.value and span.value[name] == wanted)
        edit_timeline(BorderTerm, subject, *edits, act=self.act)

    def tie_lines(self, listed: Sequence[TieLineRecord], metered: Iterable[Key]) -> None:
        """Apply the listed lines, and add those that only the meter values name."""
        rows = defaultdict(list)
        for record in listed:
            rows[record.key].append(record)
        for key in (border_key(*key) for key in metered if METERS.is_line(key)):
            rows.setdefault(key, [TieLineRecord(key[0], key[1], key[2])])
        borders = {
            ends: self._border("tie_lines.csv", *ends)[0]["border"]
            for ends in dict.fromkeys(key[:2] for key in rows)
        }
        for key, records in rows.items():
            for eic in dict.fromkeys(record.eic for record in records):
                subject = registry.tie_line_subject(borders[key[:2]], key[2], eic)
            self._tie_line(subject, records)

    def _tie_line(self, subject: Fields, records: list[TieLineRecord]) -> None:
        timeline = timeline_of(TieLine, subject)
        spans = timeline.spans()
        held = spans[-1].value if spans else {"eic": "", "is_hvdc": False}

        def values(row: TieLineRecord) -> Fields:
            is_hvdc = row.is_hvdc if row.kind else held["is_hvdc"]
            return {"eic": row.eic or held["eic"], "is_hvdc": is_hvdc}

        if any(row.valid_from or row.valid_to for row in records):
            edits = [self._edit(timeline, values(row), row) for row in records]
            self._apply("tie_lines.csv", TieLine, subject, _with_outages(timeline, edits))
            return
        self._fill_in(TieLine, subject, values(records[0]))
        if spans and values(records[0]) != held:
            self.notes.append(
                f"tie_lines.csv: the registry has another EIC or kind for {subject['border']} line "
                f"{subject['name']}, and keeps it. To change it, give the row a valid_from."
            )

    def zone_weights(self, records: Sequence[ZoneWeightRecord]) -> None:
        by_area: dict[str, dict[Zone, list[ZoneWeightRecord]]] = defaultdict(dict)
        for row in records:
            zone = self._zone(row.bidding_zone)
            by_area[row.area].setdefault(zone, []).append(row)
        for code, by_zone in by_area.items():
            area = self._known(Area, code, "zone_weights.csv")
            if any(row.valid_from or row.valid_to for rows in by_zone.values() for row in rows):
                self._dated_weights(area, by_zone)
            else:
                self._fill_in_weights(area, {zone: e[0].weight for zone, e in by_zone.items()})

    def _fill_in_weights(self, area: Area, weights: dict[Zone, Decimal]) -> None:
        """An area's weights are one fact, so those of a file never mix with recorded ones."""
        held = ZoneWeight.objects.filter(area=area).select_related("zone")
        first = held.current().order_by("valid").first()
        if first is None or self._begins_in_a_later_month(first.valid_from):
            for zone, weight in weights.items():
                edit = Edit({"weight": weight}, self.start, first.valid_from if first else None)
                edit_timeline(ZoneWeight, {"area": area, "zone": zone}, edit, act=self.act)
        if {(e.zone, e.weight) for e in held.during(self.start, self.end)} != {*weights.items()}:
            self.notes.append(
                f"zone_weights.csv: the registry has other weights for {area}, and keeps them. "
                "To change them, give the rows a valid_from."
            )

    def _dated_weights(self, area: Area, by_zone: dict[Zone, list[ZoneWeightRecord]]) -> None:
        """Apply an area's rows. For the time that they cover, its other zones have no weight."""
        covered = []
        for zone, rows in by_zone.items():
            subject = {"area": area, "zone": zone}
            timeline = timeline_of(ZoneWeight, subject)
            edits = [self._edit(timeline, {"weight": row.weight}, row) for row in rows]
            edits = [replace(edit, start=edit.start or self.start) for edit in edits]
            covered += timeline.spans_of(edits)
            self._apply("zone_weights.csv", ZoneWeight, subject, edits)
        held = ZoneWeight.objects.current().filter(area=area).exclude(zone__in=by_zone)
        for zone in {row.zone for row in held.select_related("zone")}:
            for span in covered:
                ending = Edit(None, span.start, span.end, self.replace_later and not span.end)
                edit_timeline(ZoneWeight, {"area": area, "zone": zone}, ending, act=self.act)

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
        with collecting_changes() as changes:
            for name, own in edits.items():
                self._apply("parameters.csv", Parameter, {"name": name}, own)
        if changes:
            record_uncited(changes, self.act)
            self.notes += [f"parameters.csv: {text}" for text in uncited_warnings(self.act)]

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
        self,
        timeline: Timeline,
        values: Fields | None,
        row: AreaRecord | LinkRecord | TieLineRecord | ZoneWeightRecord,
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
            name = " ".join(map(str, subject.values()))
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
            "zone": self._zone(zone) if zone else None,
        }

    def _zone(self, code: str) -> Zone:
        return self._entry(Zone, code, eic=catalogue.ZONE_EICS.get(code))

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
