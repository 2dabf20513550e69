import re
from datetime import date

import pytest
from django.contrib import admin
from django.urls import reverse

from billing.console.search import find_customers
from billing.contracts.models import Contract
from billing.insights import impact
from billing.ledger.models import PendingItem
from billing.statements.models import Statement
from core import approval
from core.admin.publishing import review_url
from core.jobs import control
from core.models import AuditEntry
from portal import roles
from tariffs.models import TariffVersion
from tests.world import day


@pytest.fixture
def billed(world):
    world.portfolio()
    world.bill("2024-08")
    return world


def _as_shown(field):
    value = field.value()
    return field.field.widget.format_value(value) if isinstance(value, date) else value


def form_data(response, **changes):
    """What a browser would post from an admin change form."""
    forms = [response.context["adminform"].form]
    for inline in [*response.context["inline_admin_formsets"], *getattr(forms[0], "tables", {}).values()]:
        forms += [inline.formset.management_form, *inline.formset.forms]
    values = {field.html_name: _as_shown(field) for form in forms for field in form}
    return {
        name: value for name, value in (values | changes).items() if value is not None and value is not False
    }


def test_every_record_has_a_list_and_a_page_in_japanese(billed, client):
    client.force_login(billed.staff("root"))
    for model, model_admin in admin.site._registry.items():
        route = f"admin:{model._meta.app_label}_{model._meta.model_name}"
        paths = [reverse(f"{route}_changelist"), reverse(f"{route}_changelist", query={"q": "0"})]
        if row := model._default_manager.first():
            paths += [
                reverse(f"{route}_{page}", args=[admin.utils.quote(row.pk)]) for page in ("change", "history")
            ]
        for path in paths:
            response = client.get(path, follow=True, headers={"Accept-Language": "en"})
            assert (path, response.status_code, response["Content-Language"]) == (path, 200, "ja")
        if model_admin.has_add_permission(response.wsgi_request):
            assert client.get(reverse(f"{route}_add")).status_code == 200
    for version in TariffVersion.objects.all():
        assert client.get(review_url(version)).status_code == 200
        assert client.get(reverse("admin:tariffs_tariffversion_change", args=[version.pk])).status_code == 200


def test_someone_who_edited_a_draft_cannot_approve_it_and_nobody_approves_an_unseen_edit(world, client):
    draft = world.version("jal-b", correction=True, publish=False)
    seen, edit = approval.edition(draft), reverse("admin:tariffs_tariffversion_change", args=[draft.pk])
    client.force_login(world.staff("editor"))
    client.post(edit, form_data(client.get(edit), **{"blocks-0-unit_price": "19.00"}))
    assert approval.history(draft).last().changes == {"段階 1 単価（円）": ["18.35", "19.00"]}
    refusal = client.post(
        review_url(draft),
        {"action": "publish", "checked": "on", "edition": approval.edition(draft)},
        follow=True,
    )
    assert "本人は承認できません" in str(list(refusal.context["messages"])[-1])
    client.force_login(world.staff("approver"))
    assert (
        "内容が変更されました"
        in client.post(
            review_url(draft), {"action": "publish", "checked": "on", "edition": seen}, follow=True
        ).text
    )
    assert TariffVersion.objects.get(pk=draft.pk).status == "draft"


def test_editing_a_contract_needs_a_reason_is_audited_and_flags_the_paired_gas(billed, client):
    client.force_login(billed.staff("operator", roles.OPERATOR))
    edit = reverse("admin:contracts_contract_change", args=[Contract.objects.get(number="0000000007").pk])
    data = form_data(client.get(edit), **{"plans-0-size_value": "35"})
    refused = client.post(edit, data)
    assert "10,15,20,30,40,50,60" in refused.text
    assert list(refused.context["adminform"].form.errors) == ["change_reason"]
    client.post(edit, {**data, "plans-0-size_value": "60", "change_reason": "登録の誤り"})
    entry = AuditEntry.objects.latest("pk")
    assert (entry.actor, entry.reason, entry.changes) == (
        "operator@example.com",
        "登録の誤り",
        {
            "2024-05-03からのプラン": [
                f"スマートファミリープラン[ガスセット] {size}" for size in ("50A", "60A")
            ]
        },
    )
    assert [number[:10] for number in billed.flagged()] == ["0000000006"] * 3 + ["0000000007"] * 3


def test_staff_can_add_a_customer_and_a_contract_by_hand(world, client):
    world.prices("2024-07", "2024-07")
    client.force_login(world.staff("operator", roles.OPERATOR))
    add = reverse("admin:contracts_customer_add")
    client.post(
        add, form_data(client.get(add), number="C1", name="見本", **{"premises-0-address": "見本市1"})
    )
    add = re.search(
        r'href="([^"]*contract/add/\?premises=\d+)',
        client.get(reverse("admin:contracts_customer_change", args=[find_customers("C1")[0].pk])).text,
    )[1]
    plan = TariffVersion.objects.get(plan__code="kyuden-gas").plan_id
    inlines = {
        "plans-0-effective_date": "2024-06-11",
        "plans-0-plan": plan,
        "meters-0-number": "M1",
        "meters-0-digits": 4,
        "meters-0-opening_value": 0,
    }
    client.post(
        add,
        form_data(
            client.get(add), number="G1", fuel="gas", start_date="2024-06-11", reading_day=10, **inlines
        ),
    )
    client.post(reverse("admin:enter_reading"), {"contract": "Ｇ１", "date": "2024-07-10", "value": 20})
    client.post(
        reverse("admin:ledger_pendingitem_add"),
        {"contract": "G1", "kind": "goodwill", "amount": -475, "taxable": "on", "reason": "お詫び"},
    )
    world.bill("2024-07")
    assert world.totals() == [5000]
    assert (
        client.post(
            reverse("admin:ledger_pendingitem_delete", args=[PendingItem.objects.get().pk]), {"post": "yes"}
        ).status_code
        == 403
    )


@pytest.mark.parametrize("text", ["見本﨑𠮷", "C000006", "0000000008", "8", "Ｍ0000000008"])
def test_one_box_finds_a_customer_by_any_name_or_number(world, text):
    world.portfolio()
    found = [customer.number for customer in find_customers(text)]
    assert found == (["C000006", "C000009"] if text.startswith("見") else ["C000006"])


def test_a_run_can_be_narrowed_cancelled_and_resumed(world, client):
    world.portfolio()
    client.force_login(world.staff("operator", roles.OPERATOR))
    dry_run = client.post(reverse("admin:new_run"), {"month": "2024-05", "reading_day": 23}).url
    control.work_off()
    page = client.post(f"{client.get(dry_run).url}issue/").url
    client.post(page, {"cancel": ""})
    control.work_off()
    assert not Statement.objects.exists()
    client.post(page, {"resume": ""})
    control.work_off()
    assert [row["contract_number"] for row in world.statements()] == ["0000000001", "0000000011"]
    assert "27,266円" in client.get(page).text


def test_the_home_page_shows_the_month_and_what_the_next_run_lacks(billed, client):
    client.force_login(billed.staff("operator", roles.OPERATOR))
    figures = client.get("/admin/?month=2024-05").context["figures"]
    assert [figures[name] for name in ("contracts", "read", "billed", "amount", "held")] == [
        21,
        21,
        21,
        482930,
        14,
    ]
    lacking = client.get("/admin/?month=2025-01").text
    assert all(text in lacking for text in ("2025-01 分の輸入価格", "tosu-general", "登録番号がありません"))


def test_a_large_impact_is_worked_out_in_the_background_with_the_same_result(
    billed, client, monkeypatch, settings
):
    draft = billed.version(
        "tosu-summer-2", effective_date=day("2025-04"), unit_prices={0: "122.77"}, publish=False
    )
    client.force_login(billed.staff("approver", roles.APPROVER))
    at_once = client.get(review_url(draft)).context["impact"]
    assert (at_once["bills"], at_once["change"], at_once["movers"][0].contract) == (
        3,
        10 * (466 + 87 + 187),
        "0000000005",
    )
    monkeypatch.setattr(impact, "AT_ONCE", 1)
    settings.CHUNK_SIZE = 4
    client.post(review_url(draft), {"action": "impact", "edition": 0})
    control.work_off()
    assert client.get(review_url(draft)).context["impact"] == at_once
