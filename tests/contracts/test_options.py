"""A contract's options, and changing between plans of different shapes."""

import pytest

from billing.contracts.models import Contract, ContractOption
from billing.lifecycle.termination import supply_afterwards
from billing.workflows.imports.contract_options import Listed, parse
from core.models import AuditEntry
from core.tables.cells import CellError
from tariffs.options import Option
from tests.lifecycle.people import Clerk, Customer, plan_id
from tests.plans import make_plan, publish_price
from tests.world import CONTRACT, day

OFFERED = {
    "eco": Option("eco", "エコ割引", "Green home discount"),
    "ev": Option("ev", "EV割引", ""),
}
# 2 kW: 2,000. 21 days of June and 9 of July: 21 × 25 + 9 × 30 = 795. Surcharge 30 × 3.49 → 104.
PLAIN = 2000 + 795 + 104
DISCOUNTED = PLAIN - 100  # 5% of the basic charge


def stored():
    return [(row.code, str(row.since), str(row.until or "")) for row in ContractOption.objects.all()]


@pytest.fixture
def shop(world):
    """Loads the one row of a contract on the kW plan, which has the power-factor option."""
    make_plan("power")
    publish_price("容量拠出金単価", 0)

    def load(*flags, fails=False, **columns):
        row = {**CONTRACT, "contract_number": "E1", "meter_number": "M1", "plan": "power", "size": "2kW"}
        return world.load("contracts", [row | columns], *flags, fails=fails)

    return load


def bill_july(world):
    world.readings("E1", {"2024-07-10": 130})
    world.bill("2024-07")


def edit(client, **changes):
    """Posts the contract's admin form as it opens, but for the changes."""
    url = f"/admin/contracts/contract/{Contract.objects.get().pk}/change/"
    context = client.get(url).context
    forms = [context["adminform"].form]
    for inline in context["inline_admin_formsets"]:
        forms += [inline.formset.management_form, *inline.formset.forms]
    values = {field.html_name: field.value() for form in forms for field in form}
    data = {name: value for name, value in values.items() if value is not None and value is not False}
    return client.post(url, {**data, "change_reason": "お申出", **changes}, follow=True)


@pytest.mark.parametrize(
    "cell", ["eco ev", "eco,ev", "ECO; EV割引", "エコ割引、ＥＶ割引", "Green home discount, ev,"]
)
def test_a_cell_lists_options_by_code_or_name(cell):
    assert [each.code for each in parse(cell, OFFERED, day("2024-04"))] == ["eco", "ev"]


def test_a_cell_may_date_each_option():
    assert parse("eco@2024-07-01 ev＠2024/5/1〜2024/8/31", OFFERED, day("2024-04")) == [
        Listed("eco", day("2024-07"), None),
        Listed("ev", day("2024-05"), day("2024-09")),
    ]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("solar", "eco（エコ割引）, ev"),
        ("eco eco@2024-07-01", "重なって"),
        ("ev@2024-07-01..2024-06-30", "最後の日"),
    ],
)
def test_a_wrong_cell_names_its_cause(cell, cause):
    with pytest.raises(CellError, match=cause):
        parse(cell, OFFERED, day("2024-04"))


def test_an_imported_option_is_billed_and_a_repeat_or_a_blank_changes_nothing(world, shop):
    shop(オプション="力率割引")
    bill_july(world)
    assert world.totals() == [DISCOUNTED]
    for again in ({"options": "power-factor"}, {"options": ""}, {}):
        assert shop(**again).counts["unchanged"] == 1
    assert stored() == [("power-factor", "2024-04-01", "")]
    assert "power-factor（力率割引）" in shop(options="all-electric", fails=True).err


def test_a_file_may_add_and_end_an_option_but_takes_one_back_only_as_a_correction(world, shop):
    shop()
    bill_july(world)
    assert "さかのぼり" in shop(options="power-factor").err
    assert world.flagged() == ["E1-20240710"]
    assert "--correct" in shop(options="なし", fails=True).err
    assert "--correct" in shop(options="power-factor@2024-05-01", fails=True).err
    shop(options="power-factor@2024-04-01..2024-07-09")
    assert shop(options="power-factor").counts["unchanged"] == 1  # an old file does not revive it
    assert stored() == [("power-factor", "2024-04-01", "2024-07-10")]
    shop("--correct", options="power-factor@2024-05-01")
    assert stored() == [("power-factor", "2024-05-01", "")]
    shop("--correct", options="none")
    assert stored() == []


def test_a_clerk_dates_an_option_which_flags_only_the_bills_from_then(world, shop):
    shop()
    bill_july(world)
    client = Clerk(world).client
    assert (
        "正しく選択"
        in edit(client, **{"options-0-code": "all-electric", "options-0-since": "2024-08-01"}).text
    )
    edit(client, **{"options-0-code": "power-factor", "options-0-since": "2024-08-01"})
    assert world.flagged() == []
    assert "オプション power-factor" in str(AuditEntry.objects.latest("pk").changes)
    assert (
        "重なって" in edit(client, **{"options-1-code": "power-factor", "options-1-since": "2024-07-01"}).text
    )
    assert "力率割引" in edit(client, **{"options-0-since": "2024-07-01"}).text
    assert world.flagged() == ["E1-20240710"]
    world.recalculate("2024-07", "2024-07", apply=True)
    assert world.totals() == [DISCOUNTED]


def test_a_customer_sees_their_option_and_is_told_when_a_change_of_plan_loses_it(world, shop):
    shop(options="power-factor")
    customer = Customer(world, "E1")
    assert "力率割引" in customer.read("/contracts/E1/")
    assert "Power-factor discount" in customer.client.get("/contracts/E1/", HTTP_ACCEPT_LANGUAGE="en").text
    when = str(world.today)
    solo = {"plan": plan_id("smart-family-solo"), "size": "30A", "date": when}
    assert "「力率割引」がない" in customer.consequences("E1", "change", **solo)
    assert "力率割引" not in customer.consequences(
        "E1", "change", plan=plan_id("power"), size="0.5kW", date=when
    )


def test_a_time_of_use_plan_needs_a_smart_meter(world, shop):
    make_plan("night")
    assert "スマートメーター" in shop("--dry-run", plan="night").err
    assert "スマートメーター" not in shop("--dry-run", plan="night", smart_meter="yes").err
    shop()
    asked = {"plan": plan_id("night"), "size": "6kW", "date": str(world.today)}
    assert "スマートメーターが必要" in Customer(world, "E1").ask("E1", "change", **asked)
    clerk = Clerk(world)
    assert not clerk.enter("E1", "change", **asked)
    assert "スマートメーター" in clerk.warnings()
    assert "30 分値がない期間" in edit(clerk.client, **{"plans-0-plan": plan_id("night")}).text


def test_gas_read_to_tenths_cannot_change_to_whole_cubic_metres(world):
    make_plan("lp")
    world.contract("G1", plan="lp")
    clerk = Clerk(world)
    assert clerk.enter("G1", "change", plan=plan_id("kyuden-gas"), date="2024-07-01")
    later = {
        "plans-TOTAL_FORMS": 2,
        "plans-1-plan": plan_id("kyuden-gas"),
        "plans-1-effective_date": "2024-07-01",
    }
    assert "使用量の単位" in edit(clerk.client, **later).text


def test_an_lp_customer_is_not_sent_to_a_supplier_of_last_resort(world):
    make_plan("lp")
    told = dict(supply_afterwards(world.contract("G1", plan="lp"), day("2024-08")))
    assert told["契約先がないとき"] == "ほかの販売事業者にお申し込みください。"


def test_a_change_between_tax_bases_waits_for_the_next_period(world):
    world.complete_retailers()
    make_plan("lp")
    make_plan("lp", code="lp-included", tax_added=False)
    world.contract("G1", plan="lp")
    assert not Clerk(world).do("G1", "change", "お申出", plan=plan_id("lp-included"), date="2024-07-01")
    world.readings("G1", {"2024-07-10": 102, "2024-08-10": 104})
    world.bill("2024-07")
    world.bill("2024-08")
    # 2,000 + 2 × 700 + 300 = 3,700, with 10% added only in July.
    assert world.totals() == [4070, 3700]
