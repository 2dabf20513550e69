"""The account to debit, as customers and staff both type it."""

from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from billing.payments import banks
from billing.payments.collecting import mandates
from billing.payments.models import Mandate
from billing.payments.models.collecting import AccountType
from core.forms import ParsedField
from core.tables.cells import CellError

_NUMERIC = {"inputmode": "numeric", "autocomplete": "off"}


class AccountForm(forms.Form):
    bank_code = ParsedField(
        banks.padded(4), label=_("金融機関コード（4 桁）"), widget=forms.TextInput(_NUMERIC)
    )
    branch_code = ParsedField(
        banks.padded(3), label=_("支店コード（3 桁）"), widget=forms.TextInput(_NUMERIC)
    )
    account_type = forms.ChoiceField(label=_("預金種目"), choices=AccountType)
    account_number = ParsedField(
        banks.padded(7),
        label=_("口座番号（7 桁）"),
        widget=forms.TextInput(_NUMERIC),
        help_text=_("ゆうちょ銀行は、振込用の店番と口座番号を入力してください。"),
    )
    holder = ParsedField(banks.bank_kana, label=_("口座名義（カナ）"))

    def clean(self) -> dict[str, Any]:
        bank, branch = (self.cleaned_data.get(name) for name in ("bank_code", "branch_code"))
        try:
            if bank and branch:
                banks.branch(bank, branch)
        except CellError as error:
            self.add_error("branch_code" if banks.exists(bank or "") else "bank_code", str(error))
        return self.cleaned_data

    def mandate(self, contract_id: int, today: date) -> Mandate:
        return mandates.new_mandate(
            contract_id, today, **{name: self.cleaned_data[name] for name in AccountForm.base_fields}
        )
