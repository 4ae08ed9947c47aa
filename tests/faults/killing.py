"""The installation under test, and what kills or pauses its parts. Only its own."""

import random
import signal
import threading
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from statistics import median

import psutil
import psycopg

from tests.faults.client import Client
from tests.support import outside
from tieline.services import processes
from tieline.services.daemon import wait_until

VICTIMS = ("worker", "web", "redis", "postgres")
PHASES = ("importing", "settling", "publishing", "invoicing", "voting")

PAUSE_EVERY = 5  # so that the victims, which come in fours, all get pauses
LONGEST_PAUSE_SECONDS = 12  # past every time limit of a request

_STATE = """
    SELECT EXISTS (SELECT FROM pg_stat_activity WHERE datname = 'tieline'
                   AND backend_type = 'client backend' AND backend_xid IS NOT NULL),
           EXISTS (SELECT FROM settlement_run WHERE state = 'running')
           OR EXISTS (SELECT FROM invoicing_document WHERE pdf_id IS NULL)
"""


@dataclass(frozen=True)
class Kill:
    victim: str
    phase: str
    is_whole: bool  # all of the victim's processes, and not only those that its main one forked
    in_flight: bool  # a request awaited its answer, a run its result, or a document its PDF
    in_transaction: bool  # one that had written or locked a row
    is_pause: bool  # SIGSTOP, and SIGCONT after a while


class Killer(ExitStack):
    def __init__(self, servers, home, seed):
        super().__init__()
        self.servers, self.home, self.random = servers, home, random.Random(seed)
        self.kills, self.seconds, self.decks = [], defaultdict(list), defaultdict(list)
        self._connection = None

    def __enter__(self):
        super().__enter__()
        port = self.enter_context(outside.reserved_port())
        self.client = Client(port)
        web = processes.web("127.0.0.1", port, graceful_seconds=1)
        self.parts = {"redis": self.servers.redis, "postgres": self.servers.postgres}
        for name, command, ready in (
            ("worker", processes.worker(), lambda: True),
            ("web", web, self.client.is_served),
        ):
            part = outside.Process(
                command, self.home / f"{name}.log", ready=ready, stop=signal.SIGKILL
            )
            self.parts[name] = self.enter_context(part)
        self.pool = self.enter_context(ThreadPoolExecutor(1))
        return self

    def _draw_victim(self, phase):
        """The first kills cover all victims; after them, every four in a phase do."""
        deck = self.decks[phase if len(self.kills) >= len(VICTIMS) else "first"]
        deck[:] = deck or self.random.sample(VICTIMS, len(VICTIMS))
        return deck.pop()

    def _state(self):
        if not self._connection or self._connection.closed:
            self._connection = psycopg.connect(self.servers.database_url, autocommit=True)
        return self._connection.execute(_STATE).fetchone()

    def _database_answers(self):
        try:
            return self._state()
        except psycopg.OperationalError:
            return None

    def step(self, phase, name, work, *, kill):
        """Does the work, and perhaps kills something at a random point of it."""
        began, done = time.monotonic(), threading.Event()
        if kill:
            # Half of the kills wait for a transaction, which a point in time would seldom hit.
            plan = (
                self._draw_victim(phase),
                self.random.random() < 0.5,
                self.random.random() < 0.5,
            )
            usual = median(self.seconds[name] or self.seconds[phase] or [0.1])
            striking = self.pool.submit(
                self._strike, phase, *plan, self.random.random(), usual, done
            )
        try:
            result = work()
        finally:
            done.set()
        if kill:
            striking.result()
        else:
            for key in (name, phase):
                self.seconds[key].append(time.monotonic() - began)
        return result

    def _strike(self, phase, victim, is_whole, aims, fraction, usual_seconds, done):
        if aims:
            while not (self._state()[0] or done.wait(0.002)):
                pass
        done.wait(fraction * (0.01 if aims else usual_seconds))
        part = self.parts[victim]
        children = self._children(victim)
        is_whole = is_whole or not children
        in_transaction, is_pending = self._state()
        in_flight = is_pending or self.client.is_waiting
        if (len(self.kills) + 1) % PAUSE_EVERY == 0:
            self.kills.append(Kill(victim, phase, True, in_flight, in_transaction, is_pause=True))
            print(len(self.kills), self.kills[-1], flush=True)
            with part.paused():
                time.sleep(fraction * LONGEST_PAUSE_SECONDS)
            return
        if is_whole:
            part.kill()
        for child in children:
            with suppress(psutil.NoSuchProcess):
                child.kill()
        self.kills.append(Kill(victim, phase, is_whole, in_flight, in_transaction, is_pause=False))
        print(len(self.kills), self.kills[-1], flush=True)
        if is_whole:
            time.sleep(fraction / 2)
            part.start()
        if victim == "postgres":
            self._connection.close()
            time.sleep(0.3)  # its main process ends all sessions once it learns of the death
        assert wait_until(self._database_answers, outside.PATIENCE_SECONDS)

    def _children(self, victim):
        children = self.parts[victim].children()
        if victim != "postgres":
            return children
        sessions = self._connection.execute(
            "SELECT pid FROM pg_stat_activity WHERE datname = 'tieline'"
        ).fetchall()
        return [each for each in children if (each.pid,) in sessions]

    def report(self):
        cells = Counter((each.victim, each.phase) for each in self.kills)
        busy = Counter((each.victim, each.phase) for each in self.kills if each.in_flight)
        lines = ["Faults, and in brackets those with work in flight:"]
        lines.append(" " * 10 + "".join(f"{phase:>12}" for phase in PHASES))
        for victim in VICTIMS:
            row = (f"{cells[victim, phase]} ({busy[victim, phase]})" for phase in PHASES)
            lines.append(f"{victim:<10}" + "".join(f"{cell:>12}" for cell in row))
        lines.append(
            f"{len(self.kills)} faults: {sum(each.is_pause for each in self.kills)} pauses, "
            f"{busy.total()} with work in flight, "
            f"{sum(each.in_transaction for each in self.kills)} during a writing transaction, "
            f"{sum(each.is_whole for each in self.kills)} of a whole service. "
            f"Requests sent again: {self.client.repeats}."
        )
        return "\n".join(lines)
