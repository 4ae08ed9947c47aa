"""Month after month on a grid of two areas, through the API. It notes what was acknowledged."""

import time
from dataclasses import dataclass, field
from functools import partial

from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db import InterfaceError, OperationalError, connection

from formats.kinds import KINDS
from governance.models import Ballot, Meeting
from grid import chain
from grid.acts import Act
from grid.models import User
from grid.operations.people import create_token
from invoicing.models import Document
from market.time import Month
from settlement.models import Run
from tests.faults.killing import PHASES
from tests.governance.helpers import MEMBERS, Committee
from tests.support import world
from tests.support.outside import PATIENCE_SECONDS

AREAS = ("BE", "FR")
FIRST_MONTH = Month(2016, 1)


def set_up():
    """Tokens by user."""
    call_command("migrate", verbosity=0, skip_checks=True)
    files = world.inputs(FIRST_MONTH, AREAS).files()
    world.import_files(files, Act.of_system())
    committee = Committee()
    committee.add_billing()
    committee.meeting()
    people = {name: committee.user(name) for name in ("operator", *MEMBERS)}
    people["second"] = User.objects.create(username="second", role="operator")
    return {n: create_token(user, name="faults", act=Act.of_system()) for n, user in people.items()}


def eventually(look):
    """Only looks. Nothing here queues work, or starts it again."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        try:
            if found := look():
                return found
        except (OperationalError, InterfaceError):
            connection.close()
        time.sleep(0.05)
    raise TimeoutError("The work did not resume.")


@dataclass
class Acknowledged:
    months: list = field(default_factory=list)
    submissions: dict = field(default_factory=dict)  # by key: the id and the file's hash
    runs: list = field(default_factory=list)
    publications: dict = field(default_factory=dict)  # by run: the manifest's hash
    documents: dict = field(default_factory=dict)  # by number: the amount and the PDF's hash
    ballots: dict = field(default_factory=dict)  # by id: the vote
    decisions: dict = field(default_factory=dict)  # by motion: the outcome
    anchors: list = field(default_factory=list)


class Work:
    """A method for each phase, which gives its steps for a month."""

    def __init__(self, killer, tokens):
        self.killer, self.tokens, self.acknowledged = killer, tokens, Acknowledged()

    def post(self, who, *request, **options):
        return self.killer.client.post(self.tokens[who], *request, **options)

    def until(self, kills):
        """A month takes two kills in each phase, or one where few are left."""
        month = FIRST_MONTH
        while left := kills - len(self.killer.kills):
            month += 1
            for n, phase in enumerate(PHASES):
                count = min(2, len(range(n, left, len(PHASES))))
                steps = getattr(self, phase)(month)
                doomed = self.killer.random.sample(range(len(steps)), count)
                for index, (name, step) in enumerate(steps):
                    self.killer.step(phase, name, step, kill=index in doomed)
            self.acknowledged.months.append(month)
            self.acknowledged.anchors.append(eventually(chain.head))
        return self.acknowledged

    def importing(self, month):
        def send(name, content):
            data = {"kind": name.removesuffix(".csv"), "file": SimpleUploadedFile(name, content)}
            receipt = self.post("operator", "submissions/", data, key=(key := f"{month} {name}"))
            self.acknowledged.submissions[key] = receipt["id"], receipt["sha256"]

        files = world.inputs(month, AREAS).files()
        series = [name for name in files if name.removesuffix(".csv") in KINDS]
        return [(name, partial(send, name, files[name])) for name in series]

    def settling(self, month):
        def settle():
            self.run = self.post("operator", "runs/", {"month": str(month)})["id"]
            self.acknowledged.runs.append(self.run)
            run = eventually(Run.objects.filter(pk=self.run).exclude(state="running").first)
            assert run.state == "draft", (run.error, run.missing)

        return [("settle", settle)] * 2

    def publishing(self, month):
        def approve(who, state):
            run = self.post(who, f"runs/{self.run}/publish/")
            assert run["state"] == state
            self.acknowledged.publications[self.run] = run["manifest_sha256"]

        return [
            ("approve", partial(approve, "operator", "draft")),
            ("publish", partial(approve, "second", "published")),
        ]

    def invoicing(self, month):
        documents = Document.objects.filter(run=self.run)

        def await_files():
            eventually(lambda: not documents.filter(pdf=None).exists())
            rows = eventually(lambda: list(documents.values_list("number", "net_eur", "pdf")))
            for number, *facts in rows:
                assert self.acknowledged.documents.setdefault(number, facts) == facts

        def reissue():
            path = f"invoices/{eventually(documents.first).pk}/reissue/"
            self.post("operator", path, {"reason": "A wrong address."})

        return [("files", await_files), ("reissue", reissue), ("files", await_files)]

    def voting(self, month):
        def draft():
            wording = {"title": f"Of {month}", "text": "It is so decided."}
            meeting = {"meeting": eventually(Meeting.objects.first).pk}
            self.motion = self.post("operator", "motions/", wording | meeting)["id"]

        def cast(tso, vote):
            own = Ballot.objects.filter(voter__motion=self.motion, user__username=tso)
            (last,) = eventually(lambda: [own.order_by("id").last()])
            ballot = {"vote": vote} | ({"replaces": last.pk} if last else {})
            if answer := self.post(tso, f"motions/{self.motion}/ballots/", ballot):
                self.acknowledged.ballots[answer["id"]] = vote

        def close():
            decision = self.post("operator", f"motions/{self.motion}/close/")["decision"]
            self.acknowledged.decisions[self.motion] = decision["outcome"]

        return [
            ("draft", draft),
            ("open", lambda: self.post("operator", f"motions/{self.motion}/open/")),
            ("cast", partial(cast, MEMBERS[0], "against")),
            *(("cast", partial(cast, tso, "for")) for tso in MEMBERS),
            ("close", close),
        ]
