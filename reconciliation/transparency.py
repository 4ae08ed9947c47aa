"""A client of ENTSO-E's Transparency Platform.

The token travels in the query. So no address is logged or put into an error, and whatever the
platform sends back is searched for the token.
"""

import http.client
import io
import re
import time
import zipfile
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from http import HTTPStatus
from urllib.parse import quote_plus, urlencode

from formats import kinds, limits
from formats.kinds import Kind
from formats.reading import ReadError, Source
from formats.report import Report, UnreadableError
from formats.unpack import is_archive, unpack
from market.time import day_periods, start_of
from web.addresses import Address
from web.calling import USER_AGENT, NoAnswerError, connection_to, retry_after_seconds

TIMEOUT_SECONDS = 60.0
# At most 300 requests a minute. The platform bans a token that makes more than 400.
PAUSE_SECONDS = 0.2
RETRY_WAITS_SECONDS = (2.0, 10.0)

_BAN_SECONDS = 600
_PAGE_SERIES = 100
_MOST_PAGES = 20
_MOST_REPLY_BYTES = 16 * limits.MIB
# These zones have a second auction beside the coupled one.
_WITH_TWO_AUCTIONS = ("10Y1001A1001A82H", "10YAT-APG------L")
_SERIES = re.compile(rb"<(?:\w+:)?TimeSeries[\s>]")
_REASON = re.compile(rb"<(?:\w+:)?text>([^<]*)<")
_HIDDEN = b"(token)"


class FetchError(Exception):
    """One request has failed. The message is for users."""


class UnavailableError(FetchError):
    """The platform does not answer now, and may later."""


class RateLimitError(FetchError):
    def __init__(self, retry_after: str) -> None:
        super().__init__("The platform has had too many requests (429).")
        self.until = (now := datetime.now(UTC)) + timedelta(
            seconds=max(retry_after_seconds(retry_after, now), _BAN_SECONDS)
        )


class WrongTokenError(FetchError):
    pass


@dataclass(frozen=True)
class Question:
    """One series, on consecutive market days."""

    kind: Kind
    code: str  # of the zone or block
    eic: str  # of the zone, or of the block's control area
    first_day: date
    last_day: date

    def __str__(self) -> str:
        return f"{self.kind.title}, {self.code}, {self.first_day} to {self.last_day}"

    @property
    def periods(self) -> range:
        return range(day_periods(self.first_day).start, day_periods(self.last_day).stop)

    @property
    def file_stem(self) -> str:
        return f"{self.kind.name}-{self.code}-{self.first_day}"

    def query(self) -> dict[str, str]:
        query = {
            "periodStart": f"{start_of(self.periods.start):%Y%m%d%H%M}",
            "periodEnd": f"{start_of(self.periods.stop):%Y%m%d%H%M}",
        }
        if self.kind is kinds.IMBALANCE_PRICES:
            return query | {"documentType": "A85", "controlArea_Domain": self.eic}
        query |= {"documentType": "A44", "in_Domain": self.eic, "out_Domain": self.eic}
        query["contract_MarketAgreement.type"] = "A01"
        if self.eic in _WITH_TWO_AUCTIONS:
            query["classificationSequence_AttributeInstanceComponent.position"] = "1"
        return query


class Platform:
    def __init__(self, url: str, token: str) -> None:
        self._address, self._token = Address.parse(url), token
        self._next_call = 0.0

    def reply_to(self, question: Question) -> Source | None:
        """Return the reply as a file, with several pages in one zip. None means "not yet"."""
        pages: list[bytes] = []
        for offset in range(0, _MOST_PAGES * _PAGE_SERIES, _PAGE_SERIES):
            query = question.query() | ({"offset": str(offset)} if offset else {})
            content, series_count = self._page_with_retries(query)
            pages += [content] if series_count else []
            if series_count < _PAGE_SERIES:  # nothing else tells that a page is the last
                break
        else:
            raise FetchError(f"The reply does not end after {_MOST_PAGES} pages.")
        if len(pages) > 1:
            pages = [_zipped("page", pages)]
        return Source(f"{question.file_stem}.{_ending(pages[0])}", pages[0]) if pages else None

    def _page_with_retries(self, query: dict[str, str]) -> tuple[bytes, int]:
        for seconds in RETRY_WAITS_SECONDS:
            try:
                return self._page(query)
            except UnavailableError:
                time.sleep(seconds)
        return self._page(query)

    def _page(self, query: dict[str, str]) -> tuple[bytes, int]:
        """Return one reply, and how many series it holds."""
        status, content = self._call(query)
        content, documents = self._without_token(content)
        text = b"".join(documents)
        if status == HTTPStatus.OK and (count := len(_SERIES.findall(text))):
            return content, count
        is_acknowledgement = b"Acknowledgement_MarketDocument" in text
        reason = b" ".join(_REASON.findall(text)).decode(errors="replace")
        if is_acknowledgement and "no matching data" in reason.lower():
            return b"", 0
        if status >= HTTPStatus.INTERNAL_SERVER_ERROR:
            raise UnavailableError(f"The platform answered {status}.")
        if is_acknowledgement or status != HTTPStatus.OK:
            raise FetchError(f"The platform answered {status}. {reason[:300]}".strip())
        if b"_MarketDocument" not in text:
            raise UnavailableError("The platform's answer is not a market document.")
        return b"", 0

    def _call(self, query: dict[str, str]) -> tuple[int, bytes]:
        time.sleep(max(self._next_call - time.monotonic(), 0))
        self._next_call = time.monotonic() + PAUSE_SECONDS
        target = f"{self._address.path}?{urlencode(query | {'securityToken': self._token})}"
        try:
            with connection_to(self._address, TIMEOUT_SECONDS) as connection:
                connection.request("GET", target, headers={"User-Agent": USER_AGENT})
                with connection.getresponse() as response:
                    if response.status == HTTPStatus.UNAUTHORIZED:
                        raise WrongTokenError("The platform refuses the token (401).")
                    if response.status == HTTPStatus.TOO_MANY_REQUESTS:
                        raise RateLimitError(response.getheader("Retry-After", ""))
                    status, content = response.status, response.read(_MOST_REPLY_BYTES + 1)
                    if len(content) > _MOST_REPLY_BYTES:
                        raise FetchError(f"The reply is over {_MOST_REPLY_BYTES:,} bytes.")
                    if response.length:
                        raise http.client.IncompleteRead(b"")
        except NoAnswerError as error:
            raise UnavailableError(str(error)) from None
        return status, content

    def _without_token(self, content: bytes) -> tuple[bytes, list[bytes]]:
        """Return a reply and the documents in it. It stays as it came unless it has the token."""
        try:
            members = unpack(content, Report("reply"), most_bytes=4 * _MOST_REPLY_BYTES)
        except (UnreadableError, ReadError):
            raise UnavailableError("The reply is damaged, or too large when unpacked.") from None
        spellings = (re.escape(each).encode() for each in (self._token, quote_plus(self._token)))
        token = re.compile(b"|".join(spellings), re.IGNORECASE)
        documents = [token.sub(_HIDDEN, member.content) for member in members]
        if not any(token.search(each) for each in (content, *(e.content for e in members))):
            return content, documents
        return _zipped("document", documents) if is_archive(content) else documents[0], documents


def _ending(content: bytes) -> str:
    return "zip" if is_archive(content) else "xml"


def _zipped(noun: str, contents: list[bytes]) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for number, content in enumerate(contents, 1):
            entry = zipfile.ZipInfo(f"{noun}-{number}.{_ending(content)}")
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return out.getvalue()
