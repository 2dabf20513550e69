"""Importing the bank accounts to debit. Their banks are taken to have confirmed them."""

import re
from collections.abc import Sequence

from django.utils.translation import gettext as _

from billing.contracts.locks import lock_all_contracts
from billing.contracts.lookup import KEY_COLUMNS, ContractFinder
from billing.contracts.models import Contract
from billing.ledger.position import positions
from billing.payments import banks
from billing.payments.collecting import in_flight, mandate_notices, mandates, methods
from billing.payments.collecting.forms import AccountForm
from billing.payments.collecting.mandate_notices import Change, Event
from billing.payments.models import Mandate
from core import audit
from core.db.bulk import insert_new
from core.tables import cells
from core.tables.importing import Importer, Seen
from core.tables.reader import Column, Problem, Row
from tariffs.models import PaymentMethod

_account_type = cells.choice(
    {"1": ("1", "普通", "普通預金", "ordinary"), "2": ("2", "当座", "当座預金", "current")}
)


class MandateImporter(Importer):
    title = "振替口座"

    def prepare(self) -> None:
        self._seen = Seen(Mandate)

    def columns(self) -> Sequence[Column]:
        return [
            *KEY_COLUMNS,
            Column(
                "bank_code",
                banks.padded(4),
                ("金融機関コード", "銀行コード", "金融機関番号", "銀行番号", "bank"),
            ),
            Column(
                "branch_code",
                banks.padded(3),
                ("支店コード", "支店番号", "店番", "店番号", "店舗コード", "branch"),
            ),
            Column("account_type", _account_type, ("預金種目", "預金種別", "口座種別", "種目", "科目")),
            Column("account_number", banks.padded(7), ("口座番号", "account")),
            Column(
                "holder",
                banks.bank_kana,
                (
                    "口座名義",
                    "口座名義人",
                    "口座名義カナ",
                    "口座名義（カナ）",
                    "預金者名",
                    "名義",
                    "名義人",
                    "account holder",
                ),
            ),
        ]

    def preview(self, row: Row) -> list[tuple[str, str]]:
        return [
            (name, banks.masked(value) if name == "account_number" else value)
            for name, value in super().preview(row)
        ]

    def redact(self, problem: Problem) -> Problem:
        """A slipped column could put an account number anywhere."""
        return problem._replace(
            value=re.sub(r"\d[\d -]{3,}\d", lambda run: banks.masked(run[0]), problem.value)
        )

    def store(self, rows: list[Row]) -> None:
        lock_all_contracts()
        found = self._with_contracts(rows)
        known = list(Mandate.objects.filter(contract__in={contract.pk for _row, contract in found}))
        active = {mandate.contract_id: mandate for mandate in known if mandate.state == Mandate.State.ACTIVE}
        # A contract's first account is taken over from another system, and so is no news to its customer.
        had_one = {mandate.contract_id for mandate in known}
        barred = {(mandate.contract_id, mandate.account) for mandate in known if mandate.of_former_holder}
        erased = {mandate.contract_id for mandate in known if not mandate.account_number}
        new, replaced, changes = [], [], []
        for row, contract in found:
            mandate = self._checked_mandate(row, contract)
            if mandate is None:
                continue
            old = active.get(contract.pk)
            is_in_use = old is not None and old.account == mandate.account
            if contract.pk in erased and not is_in_use:
                cause = _(
                    "個人データの消去により、口座を消した契約です。新しい口座は、管理画面で登録してください。"
                )
                row.refuse("account_number", cause)
                continue
            if (contract.pk, mandate.account) in barred and not is_in_use:
                cause = _(
                    "死亡または承継のため、振替を止めた口座です。新しいご名義人がこの口座を使うときは、管理画面で登録してください。"
                )
                row.refuse("account_number", cause)
                continue
            if old is None:
                self.counts["added"] += 1
            elif old.details == mandate.details:
                self._seen.add(old.pk)
                self.counts["unchanged"] += 1
                continue
            elif self.may_replace(row, "account_number", old, from_this_file=old.pk in self._seen):
                replaced.append(old.pk)
                change = {"口座": (str(old), str(mandate))}
                audit.record(self.actor, "振替口座の変更", contract, change, self.reason)
                self.counts["updated"] += 1
            else:
                continue
            active[contract.pk] = mandate
            new.append((contract, mandate))
            if contract.pk in had_one:
                changes.append(Change(contract, Event.REGISTERED, mandate, old))
        Mandate.END.apply(Mandate.objects.filter(pk__in=replaced))
        insert_new(Mandate, [mandate for _contract, mandate in new])
        mandate_notices.tell(changes)
        if replaced:
            in_flight.update_unsent(positions([contract.pk for contract, _mandate in new]))
        for contract, _mandate in new:
            if contract.payment_method != PaymentMethod.DEBIT:
                methods.choose(
                    contract, PaymentMethod.DEBIT, today=self.today, actor=self.actor, reason=self.reason
                )

    def _with_contracts(self, rows: list[Row]) -> list[tuple[Row, Contract]]:
        finder = ContractFinder(rows)
        found = []
        for row in rows:
            contract = finder.find(row, self.today)
            if contract:
                found.append((row, contract.id))
        contracts = Contract.objects.in_detail().in_bulk({pk for _row, pk in found})
        return [(row, contracts[pk]) for row, pk in found]

    def _checked_mandate(self, row: Row, contract: Contract) -> Mandate | None:
        """Unsaved, or None if the row is refused."""
        account = {name: row[name] for name in AccountForm.base_fields}
        try:
            mandate = mandates.new_mandate(contract.pk, self.today, **account)
        except cells.CellError as error:
            row.refuse("branch_code" if banks.exists(row["bank_code"]) else "bank_code", error)
            return None
        if PaymentMethod.DEBIT not in methods.allowed(contract, self.today):
            cause = _("このプランでは、%(method)sを選べません。")
            row.refuse("contract_number", cause % {"method": PaymentMethod.DEBIT.label})
            return None
        return mandate
