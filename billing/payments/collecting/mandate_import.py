"""Importing the accounts to debit. Their banks are taken to have confirmed them."""

import re
from collections.abc import Sequence

from django.utils.translation import gettext as _

from billing.contracts.locks import lock_all_contracts
from billing.contracts.lookup import KEY_COLUMNS, ContractFinder
from billing.contracts.models import Contract
from billing.payments import banks
from billing.payments.collecting import mandates, methods
from billing.payments.collecting.forms import AccountForm
from billing.payments.models import Mandate
from core import audit, clock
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

    def columns(self) -> Sequence[Column]:
        self._seen = Seen(Mandate)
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

    def shown(self, row: Row) -> list[tuple[str, str]]:
        return [
            (name, banks.masked(value) if name == "account_number" else value)
            for name, value in super().shown(row)
        ]

    def told(self, problem: Problem) -> Problem:
        """A slipped column could put an account number anywhere."""
        return problem._replace(
            value=re.sub(r"\d[\d -]{3,}\d", lambda run: banks.masked(run[0]), problem.value)
        )

    def store(self, rows: list[Row]) -> None:
        lock_all_contracts()
        today, finder = clock.today(), ContractFinder(rows)
        found = [(row, contract.id) for row in rows if (contract := finder.find(row, today))]
        contracts = Contract.objects.in_detail().in_bulk({pk for _row, pk in found})
        active = {
            m.contract_id: m
            for m in Mandate.objects.filter(contract__in=contracts, state=Mandate.State.ACTIVE)
        }
        new, replaced = [], []
        for row, pk in found:
            try:
                mandate = mandates.new_mandate(
                    pk, today, **{name: row[name] for name in AccountForm.base_fields}
                )
            except cells.CellError as error:
                row.refuse("branch_code" if banks.exists(row["bank_code"]) else "bank_code", error)
                continue
            if PaymentMethod.DEBIT not in methods.allowed(contracts[pk], today):
                row.refuse(
                    "contract_number",
                    _("このプランでは、%(method)sを選べません。") % {"method": PaymentMethod.DEBIT.label},
                )
            elif (old := active.get(pk)) and old.details == mandate.details:
                self._seen.add(old.pk)
                self.counts["unchanged"] += 1
            elif not old or self.may_replace(row, "account_number", old, from_this_file=old.pk in self._seen):
                if old:
                    replaced.append(old.pk)
                    audit.record(
                        self.actor,
                        "振替口座の変更",
                        contracts[pk],
                        {"口座": (str(old), str(mandate))},
                        self.reason,
                    )
                active[pk] = mandate
                new.append(mandate)
                self.counts["updated" if old else "added"] += 1
        Mandate.objects.filter(pk__in=replaced).update(state=Mandate.State.ENDED)
        insert_new(Mandate, new)
        for contract in (contracts[mandate.contract_id] for mandate in new):
            if contract.payment_method != PaymentMethod.DEBIT:
                methods.choose(
                    contract, PaymentMethod.DEBIT, today=today, actor=self.actor, reason=self.reason
                )
