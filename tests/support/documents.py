"""ENTSO-E documents that revise, cancel and replace each other."""

from datetime import timedelta

from lxml import etree

from market.time import iso_utc
from tests.formats.helpers import AT, SHARED, document, elements, flow, time_series


def header(
    revision=1, *, mrid="d", process=None, status=None, made="10:00", sender="S", role="A04"
):
    return elements(
        {
            "mRID": mrid,
            "revisionNumber": revision,
            "process.processType": process,
            "sender_MarketParticipant.mRID": sender,
            "sender_MarketParticipant.marketRole.type": role,
            "createdDateTime": f"2025-03-01T{made}:00Z",
            "docStatus": status and f"<value>{status}</value>",
        }
    )


def _hour(day):
    return {"start": f"{day}T08:00Z", "end": f"{day}T09:00Z"}


def schedule(*mws, revision=1, process="A17", day="2025-03-10", border=None, **about):
    """From FR to BE, or over `border`, from 08:00 UTC."""
    series = flow(dict(enumerate(mws, 1)), **_hour(day), **(border or {})) if mws else ""
    return document("A04", series, header=header(revision, process=process, **about)).encode()


def imbalance(*prices, area=AT, cancelled=None, **about):
    """From 08:00 UTC on 10 March 2025."""
    fields = {"currency_Unit.name": "EUR", "cancelledTS": cancelled}
    points = dict(enumerate(prices, 1))
    series = time_series(points, fields, value="imbalance_Price.amount", **_hour("2025-03-10"))
    more = elements({"area_Domain.mRID": area})
    return document("A85", series, header=header(**about) + more).encode()


class BidDocuments:
    """Writes upward bids for one area, in steps of `minutes` from `start`."""

    def __init__(self, domain, start, minutes, process, price):
        self.domain, self.start, self.minutes = domain, start, minutes
        self.process, self.price = process, price

    def _interval(self, steps):
        end = self.start + timedelta(minutes=steps * self.minutes)
        return elements({"start": iso_utc(self.start), "end": iso_utc(end)})

    def bid(self, mrid, *mws, eur=5, status="A06", curve=None, steps=None, more=None):
        points = "".join(
            f"<Point>{elements({'position': n, 'quantity.quantity': mw, self.price: eur})}</Point>"
            for n, mw in enumerate(mws, 1)
        )
        grid = {
            "timeInterval": self._interval(steps or len(mws)),
            "resolution": f"PT{self.minutes}M",
        }
        fields = {
            "mRID": mrid,
            "connecting_Domain.mRID": self.domain,
            "status": f"<value>{status}</value>",
            "flowDirection.direction": "A01",
            "curveType": curve,
            "Period": elements(grid) + points if mws else None,
        }
        return f"\n<Bid_TimeSeries>{elements(fields | (more or {}))}</Bid_TimeSeries>"

    def document(self, revision, *bids, type="A37", steps=4, **about):
        more = {"reserveBid_Period.timeInterval": self._interval(steps), "domain.mRID": self.domain}
        top = header(revision, **{"process": self.process} | about) + elements(more)
        return document(type, *bids, root="ReserveBid_MarketDocument", header=top).encode()


def reason_codes(acknowledgement):
    """The codes of an acknowledgement, which must be valid wherever the schema is at hand."""
    root = etree.fromstring(acknowledgement)
    if (schema := SHARED / "xsd/iec62325-451-1-acknowledgement_v8_1.xsd").exists():
        etree.XMLSchema(file=schema).assertValid(root)
    return [each.text for each in root.iter("{*}code") if each.text != "A95"]
