"""The changes that may need a second person. Proposals store them, so tags and fields are never renamed."""

from datetime import date
from typing import ClassVar

from django.core.exceptions import ValidationError
from msgspec import Struct

from billing.contracts.locks import lock_contracts
from billing.contracts.models import Contract
from billing.ledger.models import PendingItem
from billing.ledger.position import position_of
from billing.payments.models import Payee
from billing.payments.receiving import adjustments, deposits
from core import audit
from core.db.locks import lock
from core.errors import RefusalError
from core.formats import yen
from tariffs.models import Retailer

Comparison = list[list[str]]  # of a label, the old value and the new


class Grant(Struct, tag_field="kind"):
    """Money that goes to a customer, or that they are let off."""

    label: ClassVar[str]

    contract_id: int
    amount: int

    @property
    def contract(self) -> Contract:
        return Contract.objects.get(pk=self.contract_id)

    def title(self) -> str:
        return f"契約 {self.contract} の{self.label} {yen(self.amount)}"

    def lock(self) -> None:
        """All the customer's contracts, since what one person may grant is counted over them."""
        lock_contracts(Contract.objects.filter(premises__customer=self.contract.premises.customer_id))

    def _lowering(self, label: str, before: int) -> Comparison:
        return [[label, yen(before), yen(before - self.amount)]]


class Refund(Grant, tag="refund"):
    label = "返金"

    def compare(self) -> Comparison:
        return self._lowering("過入金", position_of(self.contract_id).credit)

    def apply(self, *, today: date, actor: audit.Actor, reason: str) -> None:
        adjustments.refund(self.contract, amount=self.amount, today=today, actor=actor, reason=reason)


class WriteOff(Grant, tag="write_off"):
    label = "請求の免除"

    bill_number: str

    def compare(self) -> Comparison:
        owed = position_of(self.contract_id).owed_on(self.bill_number)
        return self._lowering(f"{self.bill_number or '繰越残高'} の未払い", owed)

    def apply(self, *, today: date, actor: audit.Actor, reason: str) -> None:
        adjustments.write_off(
            self.contract,
            bill_number=self.bill_number,
            amount=self.amount,
            today=today,
            actor=actor,
            reason=reason,
        )


class DepositReturn(Grant, tag="deposit_return"):
    label = "保証金の返還"

    def compare(self) -> Comparison:
        return self._lowering("保証金", deposits.deposit_held(self.contract))

    def apply(self, *, today: date, actor: audit.Actor, reason: str) -> None:
        deposits.release_deposit(
            self.contract, amount=self.amount, apply=False, today=today, actor=actor, reason=reason
        )


class Credit(Grant, tag="credit"):
    """A one-off item that takes `amount` off the next bill."""

    label = "値引き"

    item_kind: str
    taxable: bool
    description: str

    def compare(self) -> Comparison:
        return [
            [f"次の請求に載せる「{PendingItem.Kind(self.item_kind).label}」", "", yen(-self.amount)],
            ["消費税の対象", "", "はい" if self.taxable else "いいえ"],
            ["明細に載せる説明", "", self.description],
        ]

    def apply(self, *, today: date, actor: audit.Actor, reason: str) -> None:
        item = PendingItem.objects.create(
            contract_id=self.contract_id,
            kind=self.item_kind,
            amount=-self.amount,
            taxable=self.taxable,
            description=self.description,
            reason=reason,
        )
        audit.record(actor, audit.ADDED, item, audit.differences({}, audit.snapshot(item)), reason)


class PayeeChange(Struct, tag_field="kind", tag="payee"):
    """How a retailer is to be paid, whether or not that was set before."""

    retailer_id: int
    values: dict[str, str | bool]  # by the name of a field of `Payee`

    def title(self) -> str:
        return f"{Retailer.objects.get(pk=self.retailer_id)}の収納の設定"

    def lock(self) -> None:
        lock("payees")

    def redirects_money(self) -> bool:
        stored = self._stored()
        changed = {name for name, value in self.values.items() if getattr(stored, name, None) != value}
        return bool(changed - {"slip_after_failure"})

    def compare(self) -> Comparison:
        before = self._stored_values()
        return [[label, before.get(label, ""), new] for label, new in audit.snapshot(self._changed()).items()]

    def apply(self, *, today: date, actor: audit.Actor, reason: str) -> None:
        before, payee = self._stored_values(), self._changed()
        try:
            payee.full_clean()
        except ValidationError as error:
            raise RefusalError(" ".join(error.messages)) from None
        payee.save()
        if changes := audit.differences(before, audit.snapshot(payee)):
            audit.record(actor, audit.CHANGED if before else audit.ADDED, payee, changes, reason)

    def _stored(self) -> Payee | None:
        return Payee.objects.filter(retailer=self.retailer_id).first()

    def _stored_values(self) -> dict[str, str]:
        stored = self._stored()
        return audit.snapshot(stored) if stored else {}

    def _changed(self) -> Payee:
        payee = self._stored() or Payee(retailer_id=self.retailer_id)
        for name, value in self.values.items():
            setattr(payee, name, value)
        return payee


MoneyChange = Refund | WriteOff | DepositReturn | Credit | PayeeChange
