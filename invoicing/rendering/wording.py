"""The sentences that a document's PDF, XML and e-mail share."""

from invoicing.rules.content import Content
from web.templatetags.figures import day, unsigned

DEMONSTRATION = "Demonstration: all figures and bank details are made up. Do not pay."


def payment_terms(content: Content) -> str:
    set_offs = [
        f"{unsigned(each.amount_eur)} EUR is set off against {each.number}."
        for each in content.set_offs
    ]
    payment = (
        f"{content.payer.legal_name} pays {unsigned(content.payable_eur)} EUR to "
        f"{content.payee.legal_name} by {day(content.due_on)}, quoting {content.number}."
    )
    return " ".join([*set_offs, payment if content.payable_eur else "Nothing is to be paid."])


def review(content: Content) -> str:
    if content.interest:
        return ""
    deadline = day(content.basis.review_deadline)
    scope = "the figures that changed" if content.correction else "the inputs or the calculation"
    return f"A review of {scope} may be asked for until {deadline}, 24:00 market time (CET/CEST)."


def basis(content: Content) -> str:
    if content.interest:
        return f"{content.subject}, from {' to '.join(map(day, content.period))}."
    return f"{content.subject}, run {content.basis.run_number}, under {content.basis.legal_basis}."


def notes(content: Content) -> list[str]:
    """Return what the XML says in words."""
    manifest = f"SHA-256 of the evidence pack's manifest: {content.basis.manifest_sha256}"
    sentences = [
        DEMONSTRATION if content.basis.is_demonstration else "",
        self_billing(content),
        content.remark,
        basis(content),
        review(content),
        "" if content.interest else manifest,
    ]
    return list(filter(None, sentences))


def self_billing(content: Content) -> str:
    if not content.kind.is_self_billing:
        return ""
    return "Self-billing: issued by the buyer, in the name and on behalf of the seller."
