"""Starting a plan, and the form of its version."""

from datetime import date
from decimal import Decimal

import msgspec
import pytest
from django.urls import reverse

from core import approval
from portal import roles
from tariffs.models import Plan, Retailer, TariffVersion
from tariffs.shapes import SHAPES, shape_of
from tests import plans
from tests.portal.test_admin import form_data
from tests.world import ACTOR


@pytest.fixture
def clerk(world, client):
    client.force_login(world.staff("clerk", roles.EDITOR))
    return client


def edit_url(version):
    return reverse("admin:tariffs_tariffversion_change", args=[version.pk])


def start(clerk, path, code="new", retailer="kyuden"):
    data = {"retailer": Retailer.objects.get(code=retailer).pk, "code": code, "name": f"プラン {code}"}
    data |= {"effective_date": "2025-04-01", "sizes": "１０、２０、３０", "size_kind": "kVA"}
    response = clerk.post(f"/admin/tariffs/{path}/", data)
    version = TariffVersion.objects.get(plan__code=code)
    assert response.url == edit_url(version)
    return version


def send(clerk, version, changes, url=None):
    return clerk.post(url or edit_url(version), form_data(clerk.get(edit_url(version)), **changes))


def content(version):
    stored = TariffVersion.objects.get(pk=version.pk)
    examples = [{**row, "id": 0} for row in stored.examples.values()]
    return msgspec.to_builtins(stored.as_tariff()), examples


def test_no_template_has_a_price_and_none_can_be_saved_without_them(clerk):
    for code in SHAPES:
        version = start(clerk, f"new-plan/{code}", code)
        assert (version.tax_percent, version.label) == (10, "2025年4月1日実施")
        assert version.basic_per == (10 if code == "ampere" else 1)
        assert (version.basic_charge, version.first_charge, any(version.rows().values())) == (
            None,
            None,
            False,
        )
        assert send(clerk, version, {}).context["errors"]
        assert not any(version.rows().values())


def test_a_version_added_plainly_to_an_ampere_plan_is_priced_for_each_10_amperes(clerk):
    head = {"label": "改定", "effective_date": "2031-01-01", "tax_percent": 10}
    for code, per in [("jal-b", 10), ("jal-c", 1)]:
        clerk.post("/admin/tariffs/tariffversion/add/", {**head, "plan": Plan.objects.get(code=code).pk})
        assert TariffVersion.objects.get(plan__code=code, label="改定").basic_per == per


def test_a_copy_for_another_retailer_has_the_rates_and_no_link_back(clerk):
    original = Plan.objects.get(code="smart-family")
    draft = start(clerk, f"copy-plan/{original.pk}", retailer="tosu")
    assert (draft.status, draft.effective_date, draft.plan.solo_plan) == ("draft", date(2025, 4, 1), None)
    assert (draft.plan.retailer.code, draft.plan.sizes, draft.basic_per) == ("tosu", "10,20,30", 10)
    assert [str(block.unit_price) for block in draft.blocks.all()] == ["18.37", "23.97", "25.87"]
    assert original.versions.get().blocks.count() == 3


def test_saving_the_form_untouched_keeps_every_figure_of_every_kind_of_version(clerk):
    drafts = {shape: plans.make_plan(shape, publish=False) for shape in plans.SHAPES}
    for code in ("kyuden-gas", "tosu-summer-1", "smart-family", "jal-c"):
        published = TariffVersion.objects.get(plan__code=code)
        drafts[code] = approval.copy_to_draft(published, actor=ACTOR, correction=True)
    drafts["power"].examples.create(
        month=date(2024, 8, 1),
        usage=10,
        size="5kW",
        bands={"summer": "10"},
        monthly={"容量拠出金単価": "0.5"},
        options=["power-factor"],
        surcharge=0,
        total=1,
    )
    assert [shape_of(draft, draft.rows()).code for draft in drafts.values()] == [
        *("first-charge", "time-of-use", "power", "lp"),
        *("city-gas", "air-conditioning", "ampere", "kva"),
    ]
    for code, draft in drafts.items():
        before = content(draft)
        assert (code, send(clerk, draft, {}).status_code) == (code, 302)
        assert content(draft) == before


def test_a_field_of_another_shape_shows_once_it_holds_a_figure(clerk):
    def state(version):
        return clerk.get(edit_url(version)).context["form"].cell("minimum_charge").state

    assert state(plans.make_plan("power", publish=False)) == "spare"
    assert state(plans.make_plan("power", code="floor", publish=False, minimum_charge=300)) == "shown"


def test_faults_show_beside_their_fields_and_nothing_is_saved(clerk):
    draft = plans.make_plan("night", publish=False)
    before = content(draft)
    typed = {"bands-0-hours": "9:15〜21:00", "bands-1-up_to_1": "50", "bands-1-unit_price_2": "1"}
    bands = send(clerk, draft, typed).context["form"].tables["bands"].formset
    assert [list(form.errors) for form in bands][:2] == [["hours"], ["up_to_1"]]
    assert content(draft) == before


def test_a_block_added_at_the_bottom_takes_its_place_by_its_limit(clerk):
    draft = plans.make_plan("lamp-a", publish=False)
    send(
        clerk,
        draft,
        {"blocks-TOTAL_FORMS": 4, "blocks-3-up_to": "１，０００", "blocks-3-unit_price": "２８．５"},
    )
    stored = [(block.up_to, block.unit_price) for block in draft.blocks.all()]
    assert stored == [(120, 20), (300, 25), (1000, Decimal("28.5")), (None, 30)]


def test_trying_a_form_out_rates_it_before_its_adjustment_is_typed_and_stores_nothing(clerk):
    draft = start(clerk, "new-plan/ampere")
    typed = {"basic_charge": 300, **{f"blocks-{n}-unit_price": 20 + n for n in range(3)}}
    trial = send(clerk, draft, typed, reverse("admin:try_version", args=[draft.pk])).context["trial"]
    assert dict(trial["samples"])[200] == 4980  # 30 A: 900 + 120 × 20 + 80 × 21
    assert trial["problems"][0].startswith("調整 1")
    draft.refresh_from_db()
    assert (draft.basic_charge, draft.blocks.count()) == (None, 0)


def test_an_example_that_cannot_be_rated_is_refused_and_one_that_disagrees_is_kept(clerk):
    draft = plans.make_plan("lp", publish=False)
    example = {"examples-0-month": "2024-07", "examples-0-usage": "2.8", "examples-0-total": 4000}
    refused = send(clerk, draft, {**example, "examples-0-size": "30A"})
    assert list(refused.context["form"].tables["examples"].formset[0].errors) == ["size"]
    send(clerk, draft, example)
    assert "記載 4,000円、計算 4,686円" in clerk.get(edit_url(draft)).text  # (2,000 + 1,960 + 300) × 1.1
