"""What a review's proposed values would do now, and the version of a review that a user saw."""

from dataclasses import dataclass, field
from decimal import Decimal

from grid.models import User
from market.errors import RefusedError
from market.time import start_of
from reconciliation.rules.changes import Change
from settlement.models import Proposal, ReviewRequest, Run
from settlement.queries.previews import in_force
from settlement.queries.reviews import answers, totals_of
from settlement.rules.comparing import Difference, differences, totals_eur
from web.caching import cached_result
from web.templatetags.figures import direction, moment, unsigned
from web.versions import Version

ANSWER_WORDS = {True: "confirms", False: "disputes", None: "has not answered"}
_MOST_VALUES = 3
_MOST_PARTIES = 3


@dataclass(frozen=True)
class Effect:
    run: Run  # the one that the values are compared with
    changes: list[Change] = field(default_factory=list)
    totals_eur: dict[str, Decimal] = field(default_factory=dict)  # before VAT; empty if unknown
    problem: str = ""  # why the values cannot be applied to this run

    @property
    def parties(self) -> list[Difference]:
        return differences(totals_of(self.run), self.totals_eur, {}, {}) if self.totals_eur else []


def effect_of(review: ReviewRequest) -> Effect:
    """Work out what the proposed values do to the run in force, or did to the corrected run."""
    proposal = review.proposal
    if review.is_open:
        run = in_force(review.run)
    elif review.corrected_in and review.corrected_in.corrects:
        run = review.corrected_in.corrects
    else:
        run = proposal.run if proposal else review.run
    if not proposal:
        return Effect(run)
    try:
        return Effect(
            run, run.scheme.reviewer.changes(run, proposal.values), _totals(proposal, run)
        )
    except RefusedError as error:
        return Effect(run, problem=str(error))


def _totals(proposal: Proposal, run: Run) -> dict[str, Decimal]:
    if run.pk == proposal.run_id:
        return proposal.totals_eur
    return cached_result(
        f"totals of proposal {proposal.pk} on run {run.pk}",
        lambda: totals_eur(run.scheme.reviewer.recompute(run, [proposal.values])),
    )


def version_of(review: ReviewRequest, effect: Effect, user: User) -> Version:
    """Describe what this user confirms or decides. An operator also relies on the answers."""
    largest = sorted(effect.parties, key=lambda each: -abs(each.difference_eur))[:_MOST_PARTIES]
    facts = {
        "Proposed values": _describe_values(effect.changes),
        "Compared with": f"run {effect.run.number}",
        "Largest effects, before VAT": ", ".join(
            f"{each.party} {direction(each.difference_eur)} {unsigned(each.difference_eur)} EUR"
            for each in largest
            if each.difference_eur
        ),
    }
    if user.is_operator:
        facts |= {f"Answer of {tso}": ANSWER_WORDS[said] for tso, said in answers(review).items()}
    return Version(facts, hidden=review.proposal and review.proposal.pk)


def _describe_values(changes: list[Change]) -> str:
    texts = [
        f"{value or 'no value'} {change.unit}".rstrip() + f" at {moment(start_of(period))}"
        for change in changes[:_MOST_VALUES]
        for period, value in zip(change.periods[:_MOST_VALUES].tolist(), change.after, strict=False)
    ][:_MOST_VALUES]
    more = sum(len(change.after) for change in changes) - len(texts)
    return ", ".join(texts) + (f", and {more:,} more" if more else "")
