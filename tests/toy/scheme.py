"""What the engine needs to run, publish and review the toy scheme."""

import json

from grid import queries as grid
from market.fixed import to_scaled
from market.time import as_array
from reconciliation.rules.changes import Change
from settlement.operations.keeping import keep
from settlement.queries.kept import kept_file
from settlement.schemes import Causes, Reviewer, Scheme, Step
from tests.toy import rules
from tests.toy.declaration import DECLARATION


def inputs_of(run, proposals=()):
    inputs = json.load(kept_file(run, rules.INPUTS))
    for proposed in proposals:
        inputs["desks"] |= proposed
    return inputs


def settle_rents(run):
    """Freeze the inputs, and return the statement. Every party starts with one desk."""
    if run.corrects:
        accepted = [each.proposal.values for each in run.answers.all() if each.proposal]
        inputs = inputs_of(run.corrects, accepted)
    else:
        areas = grid.area_records(run.month.start, run.month.end)
        inputs = {
            "rent_eur": grid.parameters().at("toy_rent_eur", run.month.start),
            "desks": {area.party: 1 for area in areas},
            "tsos": {area.party: [area.tso] for area in areas},
        }
    keep(run, rules.INPUTS, lambda: [json.dumps(inputs).encode()])
    return rules.positions(inputs, run.edition)


class DeskChange(Change):
    @property
    def name(self):
        return f"Desks of {self.key[0]}"


class DeskReviewer(Reviewer):
    cause_titles = ("Desks", "Rent")

    def subjects(self, run, user):
        return {party: f"Desks of {party}" for party in inputs_of(run)["desks"]}

    def typed(self, run, subject, periods):
        return str(inputs_of(run)["desks"][subject])

    def given_values(self, run, subject, periods, typed, upload):
        return {subject: int(typed)}

    def changes(self, run, proposed):
        desks, first_period = inputs_of(run)["desks"], as_array(run.month.periods[:1])
        return [
            DeskChange(party, (party,), first_period, [str(desks[party])], [str(count)])
            for party, count in proposed.items()
            if count != desks[party]
        ]

    def neighbours(self, run, subject, proposed):
        return set()

    def recompute(self, run, proposals):
        return rules.positions(inputs_of(run, proposals), run.edition)

    def corrected_periods(self, before, after, subject):
        return set(after.month.periods)

    def causes(self, before, after):
        pairs = zip(self.recompute(before, []), self.recompute(after, []), strict=True)
        moved = {old.party: to_scaled(new.amount_eur - old.amount_eur, 5) for old, new in pairs}
        return Causes(self.changes(before, inputs_of(after)["desks"]), moved, {})

    def adopt(self, run, act):
        """Each month starts anew, so nothing is carried on."""


class DeskRent(Scheme):
    code, title = DECLARATION.code, DECLARATION.title
    legal_basis = "the lease"
    steps = (Step("Working out the rents", settle_rents),)
    reviewer = DeskReviewer()

    def months_with_data(self):
        return []

    def check_start(self, month):
        """Any month can be settled."""

    def changes_since(self, run):
        return []

    def files(self, run):
        inputs = inputs_of(run)
        results = rules.result_files(inputs, run.edition)
        files = {f"out/{name}": content for name, content in results.items()}
        return {f"in/{rules.INPUTS}": json.dumps(inputs).encode(), **files}

    def run_panels(self, run):
        return {}

    def position_panels(self, position, *, own):
        return {}
