"""Setting the account numbers and tax codes that the journal carries."""

from datetime import date

from grid.acts import Act
from grid.models import Dated, Party
from grid.operations.dated import Fields, edit_timeline
from invoicing.models import Account, AccountNumber, TaxCode
from invoicing.models.chart import ALL
from invoicing.rules.supplies import SUPPLIES
from market.errors import RefusedError
from market.schemes import declarations
from market.time import midnight
from market.timeline import Edit

# The other accounts hold money of several schemes in one posting.
BY_SCHEME = (
    Account.SETTLEMENT,
    Account.SHARED_COSTS,
    Account.OUTPUT_VAT,
    Account.INPUT_VAT,
    Account.INTEREST,
    Account.WRITTEN_OFF,
)


def set_account_number(
    *,
    account: str,
    number: str,
    scheme: str = "",
    party: Party | None = None,
    first_day: date | None = None,
    stop_day: date | None = None,
    replace_later: bool = False,
    act: Act,
) -> bool:
    """Number an account, or its part for one scheme or party. An empty number removes it."""
    act.require_operator()
    if account not in Account.values:
        raise RefusedError(f"There is no account {account}.")
    if party and account != Account.PARTIES:
        raise RefusedError("Only the account Parties can have a number for each party.")
    if scheme and account not in BY_SCHEME:
        names = ", ".join(each.label for each in BY_SCHEME)
        raise RefusedError(f"Only these accounts can have a number for each scheme: {names}.")
    if scheme and scheme not in declarations():
        raise RefusedError(f"There is no scheme {scheme}.")
    subject = {"account": str(account), "applies_to": party.code if party else scheme or ALL}
    return _set(AccountNumber, subject, number, first_day, stop_day, replace_later, act)


def set_tax_code(
    *,
    supply: str,
    code: str,
    first_day: date | None = None,
    stop_day: date | None = None,
    replace_later: bool = False,
    act: Act,
) -> bool:
    """Give a kind of supply its tax code. An empty code removes it."""
    act.require_operator()
    if supply not in SUPPLIES:
        raise RefusedError(f"There is no kind of supply {supply}.")
    return _set(TaxCode, {"supply": supply}, code, first_day, stop_day, replace_later, act)


def _set(
    model: type[Dated],
    subject: Fields,
    text: str,
    first_day: date | None,
    stop_day: date | None,
    replace_later: bool,
    act: Act,
) -> bool:
    if not text.isprintable():
        raise RefusedError("Use only characters that can be printed, on one line.")
    start, end = (midnight(day) if day else None for day in (first_day, stop_day))
    edit = Edit({model.VALUES[0]: text} if text else None, start, end, replace_later)
    return bool(edit_timeline(model, subject, edit, act=act))
