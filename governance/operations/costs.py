"""Budgets, national costs, and the step that splits the shared ones."""

from datetime import date
from decimal import Decimal

from django.core.exceptions import PermissionDenied
from django.db import transaction

from governance.models import Budget, Cost, Member, Portion, Scope, Split
from governance.operations.common import lock_governance
from governance.queries import splits
from governance.rules import effects
from governance.rules.statement import LINES, Basis, Patch, owed_eur
from grid.acts import Act
from grid.models import Tso
from market.errors import RefusedError
from market.horizon import require_near
from settlement.models import Run
from settlement.rules.statements import PositionDraft


@transaction.atomic
def set_budget(*, year: int, scope: str, kind: str, amount_eur: Decimal, act: Act) -> Budget:
    act.require_operator()
    if amount_eur < 0:
        raise RefusedError("A budget cannot be negative.")
    require_near(date(year, 1, 1), act.at)
    act.record("set budget", f"{year} {scope} {kind}", amount_eur=amount_eur)
    return Budget.objects.create(year=year, scope=scope, kind=kind, amount_eur=amount_eur)


@transaction.atomic
def add_national_cost(
    *, tso: Tso, title: str, kind: str, amount_eur: Decimal, incurred_on: date, act: Act
) -> Cost:
    """It stays with its TSO, and is only reported (Art 15(10), (11))."""
    if not (act.is_operator or (act.person.is_delegate and act.person.tso == tso)):
        raise PermissionDenied("Only the secretariat or the TSO's delegate reports its costs.")
    effects.check_incurred(incurred_on)
    require_near(incurred_on, act.at, years=1)
    if not amount_eur:
        raise RefusedError("Give an amount other than zero. A refund is negative.")
    if not Member.objects.current().filter(tso=tso).exists():
        raise RefusedError(f"The cost has no payer: {tso} is not a member.")
    cost = Cost.objects.create(
        title=title,
        scope=Scope.NATIONAL,
        kind=kind,
        amount_eur=amount_eur,
        incurred_on=incurred_on,
        tso=tso,
    )
    act.record("added cost", cost, tso=tso, amount_eur=amount_eur)
    return cost


def corrected_basis(run: Run, patches: list[Patch]) -> Basis:
    basis = run.split.basis.in_edition(run.edition)
    parties = splits.Register().parties(run.month) | dict(basis.parties)
    return splits.with_parties(list(basis.patched(patches).items), parties)


def patches_of(run: Run) -> list[Patch]:
    return [
        each.proposal.values for each in run.answers.select_related("proposal") if each.proposal
    ]


def split_run(run: Run) -> list[PositionDraft]:
    lock_governance()
    if run.corrects:
        basis = corrected_basis(run.corrects, patches_of(run))
    else:
        basis = splits.current_basis(run.month)
    basis = basis.in_edition(run.edition)
    Split.objects.create(run=run, basis_json=basis.to_json())
    tsos = Tso.objects.in_bulk(field_name="code")
    Portion.objects.bulk_create(
        Portion(
            run=run,
            cost_id=Cost.id_of(item.cost),
            tso=tsos[tso],
            **{f"{line}_eur": eur for line, eur in zip(LINES, owed_eur(owed), strict=False)},
        )
        for item, tso, owed in basis.portions()
    )
    return basis.positions()
