"""What is wrong with a row of a contracts file, and stays wrong even as a correction."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from billing.contracts.faults import contract_faults, overlap_faults
from billing.contracts.models import Contract, search_key
from billing.contracts.options import PlanNeeds
from billing.workflows.imports import contract_advice, contract_options, contract_values
from billing.workflows.imports.contract_loading import Known
from billing.workflows.imports.contract_record import CONSENT_COLUMNS
from core.tables.cells import CellError
from core.tables.reader import Row
from tariffs.rating import Size
from tariffs.sizes import fit_size


class Proposal(NamedTuple):
    contract: Contract  # unsaved, as the row would leave it
    size: Size | None  # in the plan's own unit
    options: contract_options.Listing | None  # None if the row says nothing of them


def check(row: Row, known: Known, needs: PlanNeeds, two_year_plans: Collection[int], today: date) -> Proposal:
    """Refuses the row for each of its faults."""
    plan = row["plan"]
    _check_contract_number(row, known)
    contract = _proposed_contract(row, known.contract(row))
    for field, cause in contract_faults(contract, plan):
        row.refuse(field, cause)
    size = _fitted_size(row)
    if row["opening_reading"] >= 10 ** row["meter_digits"]:
        cause = _("%(digits)s 桁のメーターでは表せない値です。")
        row.refuse("opening_reading", cause % {"digits": row["meter_digits"]})
    if row["two_year_since"] and plan.pk not in two_year_plans:
        row.refuse("two_year_since", _("%(plan)s に2年契約割引はありません。") % {"plan": plan.code})
    for cause in overlap_faults(contract, known.others_at_supply_point(row)):
        row.refuse("supply_point", cause)
    _check_plan(row, known.contract(row))
    _check_record(row, today)
    _check_termination(row, known.contract(row))
    _check_name(row, known)
    _check_customer_number(row, known)
    return Proposal(contract, size, _listed_options(row, known.contract(row), needs))


def _check_plan(row: Row, stored: Contract | None) -> None:
    """A contract that has had a retired plan may still name it."""
    plan = row["plan"]
    if plan.retired and not (stored and any(dated.plan == plan for dated in stored.plans.all())):
        cause = _("%(plan)s は片付け済みのサンプルです。自社のプランを指定してください。")
        row.refuse("plan", cause % {"plan": plan.code})


def _proposed_contract(row: Row, stored: Contract | None) -> Contract:
    values = {}
    if stored:
        values = {field: getattr(stored, field) for field in (*contract_values.CONTRACT_FIELDS, "ending")}
    values.update(contract_values.of_contract(row))
    return Contract(number=row["contract_number"], fuel=row["plan"].fuel, **values)


def _fitted_size(row: Row) -> Size | None:
    try:
        return fit_size(row["plan"], row["size"])
    except CellError as error:
        row.refuse("size", error)
        return None


def _listed_options(row: Row, stored: Contract | None, needs: PlanNeeds) -> contract_options.Listing | None:
    """The row's plan may be any that the contract has had, and so may the option's."""
    if not row["options"]:
        return None
    plans = [row["plan"]]
    if stored and len(history := stored.plans.all()) > 1:
        plans += [dated.plan for dated in history]
    try:
        items = contract_options.parse(row["options"], needs.options(plans), row["start_date"])
    except CellError as error:
        row.refuse("options", error)
        return None
    return contract_options.Listing(items, needs.options([row["plan"]]))


def _check_contract_number(row: Row, known: Known) -> None:
    """A new contract 42 with the meter of contract 0042 is that contract, after a spreadsheet."""
    if known.contract(row):
        return
    for other in known.contracts_ignoring_zeros(row):
        has_more_zeros = len(other.number) > len(row["contract_number"])
        has_the_meter = any(meter.number.endswith(row["meter_number"]) for meter in other.meters.all())
        if has_more_zeros and has_the_meter:
            cause = _("契約 %(number)s の先頭の 0 が消えたものに見えます。")
            row.refuse("contract_number", cause % {"number": other.number})


def _check_record(row: Row, today: date) -> None:
    for column in ("contract_date", *CONSENT_COLUMNS.values()):
        if isinstance(row[column], date) and row[column] > today:
            row.refuse(column, _("今日より後の日付は使えません。"))
    for kind in ("mailing", "forwarding"):
        if row[f"{kind}_postal_code"] and not row[f"{kind}_address"]:
            row.refuse(f"{kind}_address", _("住所も入力してください。"))


def _check_termination(row: Row, stored: Contract | None) -> None:
    if not (stored and stored.ending == Contract.Ending.TERMINATED and stored.end_date):
        return
    if row["end_date"] and row["end_date"] < stored.end_date:
        cause = _("当社からの解約は、予告した日（%(day)s）より早められません。")
        row.refuse("end_date", cause % {"day": stored.end_date})


def _check_name(row: Row, known: Known) -> None:
    """Under another's number, a new tenant would get their bills, mail address and bank account."""
    customer = known.customer(row)
    if customer and customer.name_key != search_key(row["name"]):
        if known.is_from_this_file(customer):
            cause = _(
                "同じファイルの別の行で、このお客さま番号は %(name)s 様です。別の方には、別のお客さま番号を付けてください。"
            )
            row.refuse("name", cause % {"name": customer.name})
        else:
            row.refuse("name", contract_advice.other_name(customer.number, customer.name))


def _check_customer_number(row: Row, known: Known) -> None:
    """A new customer 42 with the name of customer 0042 is that customer, after a spreadsheet."""
    if known.customer(row):
        return
    for other in known.customers_with_zeros(row):
        if other.name_key == search_key(row["name"]):
            cause = _("お客さま %(number)s の先頭の 0 が消えたものに見えます。")
            row.refuse("customer_number", cause % {"number": other.number})
