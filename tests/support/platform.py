"""A Transparency Platform on loopback, after the published guide. Its prices are made up."""

import io
import threading
import zipfile
from contextlib import contextmanager
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit
from uuid import uuid4

from market.time import iso_period, period_of

TOKEN = "0f3c9a52-made-up-token-7d41"
PAGE_SERIES = 100


def acknowledgement(text="No matching data found for Data item ENERGY_PRICES."):
    return (
        '<Acknowledgement_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-1:'
        f'acknowledgementdocument:7:0"><mRID>{uuid4().hex}</mRID>'
        f"<Reason><code>999</code><text>{text}</text></Reason></Acknowledgement_MarketDocument>"
    ).encode()


def _series(prices, head, element, per_series):
    periods = sorted(prices)
    for first in range(0, len(periods), per_series):
        own = periods[first : first + per_series]
        points = "".join(
            f"<Point><position>{n}</position><{element}>{prices[period]}</{element}></Point>"
            for n, period in enumerate(own, 1)
        )
        yield (
            f"<TimeSeries><mRID>{first + 1}</mRID>{head}<curveType>A01</curveType><Period>"
            f"<timeInterval><start>{iso_period(own[0])}</start><end>{iso_period(own[-1] + 1)}</end>"
            f"</timeInterval><resolution>PT15M</resolution>{points}</Period></TimeSeries>"
        )


def _document(name, head, series):
    """Like the real ones, no two have the same id."""
    return (
        f'<{name}_MarketDocument xmlns="urn:iec62325.351:tc57wg16"><mRID>{uuid4().hex}</mRID>'
        f"<revisionNumber>1</revisionNumber>{head}{''.join(series)}</{name}_MarketDocument>"
    ).encode()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        query = dict(parse_qsl(urlsplit(self.path).query))
        self.server.queries.append(query)
        answer = self.server.answers.pop(0) if self.server.answers else self.server.answer(query)
        if callable(answer):
            answer(self)
            return
        status, content = answer
        self.send_response(status)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


class Platform(ThreadingHTTPServer):
    """`answers` holds (status, content) pairs or functions, which go before the usual answers."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/api"
        self.queries, self.answers = [], []
        self.day_ahead = {}  # by EIC and period
        self.imbalance = {}  # by EIC, status and period
        self.currency, self.periods_per_series, self.periods_beyond = "EUR", 96, 0

    def answer(self, query):
        if query.get("securityToken") != TOKEN:
            return 401, b"<html>Unauthorized</html>"
        first, stop = (
            period_of(datetime.strptime(f"{query[name]}Z", "%Y%m%d%H%M%z").astimezone(UTC))
            for name in ("periodStart", "periodEnd")
        )
        covered = range(first - self.periods_beyond, stop + self.periods_beyond)
        build = self._day_ahead if query["documentType"] == "A44" else self._imbalance
        return 200, build(query, covered) or acknowledgement()

    def _units(self):
        return (
            f"<currency_Unit.name>{self.currency}</currency_Unit.name>"
            "<price_Measure_Unit.name>MWH</price_Measure_Unit.name>"
        )

    def _day_ahead(self, query, covered):
        eic, offset = query["in_Domain"], int(query.get("offset", 0))
        prices = {p: value for p, value in self.day_ahead.get(eic, {}).items() if p in covered}
        head = f"<in_Domain.mRID>{eic}</in_Domain.mRID><out_Domain.mRID>{eic}</out_Domain.mRID>"
        series = list(
            _series(prices, head + self._units(), "price.amount", self.periods_per_series)
        )
        page = series[offset : offset + PAGE_SERIES]
        return page and _document("Publication", "<type>A44</type>", page)

    def _imbalance(self, query, covered):
        eic, out = query["controlArea_Domain"], io.BytesIO()
        with zipfile.ZipFile(out, "w") as archive:
            for status, whole in self.imbalance.get(eic, {}).items():
                if prices := {p: value for p, value in whole.items() if p in covered}:
                    head = (
                        f"<type>A85</type><docStatus><value>{status}</value></docStatus>"
                        f"<area_Domain.mRID>{eic}</area_Domain.mRID>"
                    )
                    series = _series(prices, self._units(), "imbalance_Price.amount", 96)
                    archive.writestr(f"{status}.xml", _document("Balancing", head, series))
            return archive.namelist() and (archive.close() or out.getvalue())


@contextmanager
def serving():
    with Platform() as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield server
        finally:
            server.shutdown()
