"""What a corrected invoice can correct: who issued a statement, and to whom."""

from collections.abc import Collection
from typing import NamedTuple

from django.utils.translation import gettext_noop
from msgspec.structs import replace

from billing.statements.document import Addressee, Document, Issuer

ISSUER, ADDRESSEE = BOTH = ("issuer", "addressee")
LABELS = {ISSUER: "発行者（名称・登録番号）", ADDRESSEE: "宛名（名義・使用場所）"}

# A new phone number or way to pay does not make an invoice wrong.
_PARTICULARS = (
    (ISSUER, "name", gettext_noop("発行者")),
    (ISSUER, "invoice_number", gettext_noop("登録番号")),
    (ADDRESSEE, "name", gettext_noop("ご契約名義")),
    (ADDRESSEE, "postal_code", gettext_noop("郵便番号")),
    (ADDRESSEE, "address", gettext_noop("ご使用場所")),
    (ADDRESSEE, "supply_point", gettext_noop("供給地点特定番号")),
)


class Corrected(NamedTuple):
    party: str
    field: str
    label: str  # in Japanese, to be translated where it is shown
    old: str
    new: str

    def __str__(self) -> str:
        return f"{self.label}：{self.old or '（記載なし）'} → {self.new or '（記載なし）'}"


def corrected(old: Document, new: Document) -> list[Corrected]:
    found = []
    for party, field, label in _PARTICULARS:
        before, after = (getattr(_party(each, party), field) for each in (old, new))
        if before != after:
            found.append(Corrected(party, field, label, before, after))
    return found


def with_parties(content: Document, issuer: Issuer, addressee: Addressee, which: Collection[str]) -> Document:
    """The same statement, between other parties. Its way of paying stays."""
    basis, inputs, rating = content
    if ISSUER in which:
        basis = replace(basis, issuer=issuer)
    if ADDRESSEE in which:
        inputs = replace(inputs, addressee=replace(addressee, payment_method=inputs.addressee.payment_method))
    return Document(basis, inputs, rating)


def _party(content: Document, party: str) -> Issuer | Addressee:
    return content.basis.issuer if party == ISSUER else content.inputs.addressee
