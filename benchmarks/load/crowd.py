"""Thirty people who click without a pause, and one who is alone."""

import random
import statistics
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from benchmarks.load.client import Client, RequestError
from benchmarks.load.pages import pages_of
from formats import catalogue
from market.time import Month, iso_period

_PASSWORD = "demo"
_DELEGATES = ("fr", "pl", "at", "cz", "be")
_ANALYSTS = ("fr", *[area.lower() for area in catalogue.AREAS if area != "FR"][:19])
USERNAMES = (
    *["operator"] * 3,
    *["auditor"] * 2,
    *(f"{area}-analyst" for area in _ANALYSTS),
    *(f"{area}-delegate" for area in _DELEGATES),
)
ONE_OF_EACH_ROLE = ("operator", "auditor", "fr-analyst", "fr-delegate")


@dataclass
class Person:
    username: str
    client: Client
    paths: dict[str, str]  # by page


@dataclass
class Crowd:
    people: list[Person]
    month: Month  # the one being settled
    seconds: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    failures: list[str] = field(default_factory=list)

    @classmethod
    def signed_in(cls, port: int) -> "Crowd":
        clients = [Client(port) for _ in USERNAMES]
        for client, username in zip(clients, USERNAMES, strict=True):
            client.sign_in(username, _PASSWORD)
        operator = clients[0]
        run = operator.rows("/api/v1/runs/?scheme=fskar")[0]
        month = Month.parse(run["month"]) + 1
        invoices = operator.rows(f"/api/v1/invoices/?scheme=fskar&month={run['month']}")
        by_party = {each["party"]: each["id"] for each in reversed(invoices)}
        motion = operator.rows("/api/v1/motions/?state=open")[0]["id"]
        people = []
        for client, username in zip(clients, USERNAMES, strict=True):
            party = catalogue.AREAS[username.rpartition("-")[0].upper() or "FR"].party
            names = {"run": run["id"], "party": party, "invoice": by_party[party]}
            names |= {"month": month, "year": (month + -1).year, "motion": motion}
            paths = {page: page.format(**names) for page in pages_of(username)}
            people.append(Person(username, client, paths))
        return cls(people, month)

    def named(self, username: str) -> Person:
        return self.people[USERNAMES.index(username)]

    def round(self, seed: int) -> None:
        """All at once, each opens as many pages as an operator has, in an order of their own."""
        clicks = len(self.named("operator").paths)

        def browse(n: int) -> None:
            person = self.people[n]
            pages = random.Random(f"{seed} {n}").sample(list(person.paths), len(person.paths))
            for click in range(clicks):
                page = pages[click % len(pages)]
                try:
                    if click == clicks // 2 and person.username == "fr-analyst":
                        self.send_a_price()
                    self.seconds[page].append(person.client.seconds_for(person.paths[page]))
                except RequestError as error:
                    self.failures.append(f"{person.username}: {error}")

        with ThreadPoolExecutor(len(self.people)) as pool:
            list(pool.map(browse, range(len(self.people))))

    def send_a_price(self) -> None:
        """New data, so that the month's summary has to be made anew in every round."""
        times = ",".join(map(iso_period, self.month.periods[:2]))
        text = (
            f"start,end,bidding_zone,eur_per_mwh\n{times},FR,{random.randrange(5000, 9000) / 100}"
        )
        self.named("fr-analyst").client.submit("day_ahead_prices", f"{text}\n")


def alone(
    person: Person, page: str, bare: Client, repeats: int, before: Callable[[], None] = lambda: None
) -> tuple[float, float]:
    """The median seconds of a page and of the bare one, asked for in turns."""
    turns = []
    for _ in range(repeats):
        before()
        turns.append((person.client.seconds_for(person.paths[page]), bare.seconds_for("/")))
    ours, base = map(statistics.median, zip(*turns, strict=True))
    return ours, base
