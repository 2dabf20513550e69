import re
from collections import Counter
from unittest.mock import Mock, patch

import pytest
from django.contrib import admin as django_admin
from django.db import connection

from billing.console import first_steps
from billing.contracts.models import Contract
from billing.statements.models import Statement
from core import approval
from core.db import guards
from core.models import AuditEntry, Job
from portal import staff_menu
from portal.management.commands.setup import load_defaults
from portal.roles import SUPPORT
from tariffs.catalog.retiring import sample_plans
from tariffs.disclosures import completeness
from tariffs.disclosures.models import Disclosure, DisclosureVersion, GasQuality
from tariffs.models import Plan, Retailer, Surcharge, TariffVersion, TaxRate
from tariffs.published import PublishedRates
from tests.world import ACTOR, GAS_QUALITY, RETAILER, day


@pytest.fixture
def admin(world, client):
    client.force_login(world.staff("boss"))
    return client


def retire(admin, plans):
    return admin.post("/admin/samples/retire/", {"plans": [plan.pk for plan in plans], "confirmed": "on"})


def missing(world):
    return {step.title: " ".join(step.missing) for step in first_steps.steps(day("2026-12"), world.today)}


def menu(client):
    groups = client.get("/admin/").context["available_apps"]
    return {group["name"]: [entry["admin_url"] for entry in group["models"]] for group in groups}


def copy(admin, original, code, retailer):
    source = Plan.objects.get(code=original)
    fields = {"code": code, "name": code, "sizes": source.sizes, "effective_date": "2026-01-01"}
    admin.post(f"/admin/tariffs/copy-plan/{source.pk}/", fields | {"retailer": retailer.pk})
    approval.publish(TariffVersion.objects.get(plan__code=code), actor=ACTOR)
    return Plan.objects.get(code=code)


def test_an_installation_without_samples_stays_so_and_every_page_opens(world, client):
    guards.remove(connection)  # until this test's transaction is rolled back
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            if table.startswith(("tariffs_", "disclosures_")):
                cursor.execute(f"DELETE FROM {table}")
    load_defaults(ACTOR, no_samples=True)
    assert load_defaults(ACTOR) == 0
    assert not (Plan.objects.exists())
    assert not (Retailer.objects.exists())
    assert not (Disclosure.objects.exists())
    assert TaxRate.objects.current().exists()
    assert Surcharge.objects.current().exists()

    client.force_login(world.staff("boss"))
    home = client.get("/admin/").text
    assert "自社の料金プランがありません" in home
    assert not re.search("そろっています|交付できます|>完了<", home)
    paths = {"/", "/plans/", "/disclosures/", "/apply/", "/api/v1/plans/", "/admin/tariffs/new-plan/lp/"}
    for path in paths | set(re.findall(r'href="(/admin/[^"]*)"', home)):
        assert client.get(path, follow=True).status_code == 200, path


def test_retired_samples_are_seen_nowhere_but_their_statements_open(world, admin):
    world.prices("2024-07", "2024-07")
    world.contract("E1", plan="jal-b", size="30A")
    world.readings("E1", {"2024-07-10": 120})
    world.bill("2024-07")
    assert "「JALでんきB」は片付けられません。終了していない契約" in retire(admin, sample_plans()).text
    assert not Plan.objects.filter(retired=True).exists()
    assert 'id="first-steps"' not in admin.get("/admin/").text

    Contract.objects.update(end_date=day("2024-07-10"))
    published = TariffVersion.objects.current().count()
    retire(admin, sample_plans())
    load_defaults(ACTOR)
    assert AuditEntry.objects.filter(action="サンプルの片付け").count() == 11
    assert TariffVersion.objects.current().count() == published
    assert not re.search("サンプル小売事業者|一般ガス料金", admin.get("/admin/").text)

    admin.force_login(world.customer("hanako@example.com", "E1"))
    for path in ("/plans/", "/disclosures/", "/apply/", "/api/v1/plans/"):
        assert not re.search("JAL|きゅうでん|空調|jal-b", admin.get(path).text), path
    for path in ("/plans/jal-b/", "/apply/jal-b/", "/disclosures/gas-electricity/", "/api/v1/plans/jal-b/"):
        assert admin.get(path).status_code == 404, path
    for path in (
        "/",
        "/contracts/E1/",
        "/contracts/E1/compare/",
        f"/statements/{Statement.objects.get().number}/",
    ):
        page = admin.get(path)
        assert page.status_code == 200, path
        assert not re.search("スマートファミリー|/plans/jal-b/", page.text), path


def test_a_plan_stays_while_another_needs_it_and_a_shared_document_loses_only_the_retired(admin):
    needed = Plan.objects.filter(code="smart-family-solo")
    assert "「スマートファミリープラン[ガスセット]」の移行先です" in retire(admin, needed).text
    retire(admin, Plan.objects.filter(code__startswith="jal"))
    page = admin.get("/disclosures/gas-electricity/").text
    assert "スマートファミリー" in page
    assert "JALでんき" not in page
    assert admin.get("/disclosures/gas-electricity/?plan=jal-b").status_code == 404


def test_a_new_retailer_copies_retired_samples_and_gets_a_complete_document(world, admin):
    retire(admin, sample_plans())
    assert "登録されていません" in missing(world)["会社の情報"]
    own = Retailer.objects.create(**RETAILER | {"code": "aoba", "name": "あおば"})
    GasQuality.objects.create(retailer=own, **GAS_QUALITY)
    plans = [copy(admin, "smart-family", "own-b", own), copy(admin, "kyuden-gas", "own-gas", own)]
    assert "own-gas" in admin.get("/plans/").text
    assert "「own-b」の重要事項がありません" in missing(world)["重要事項の書面"]

    fields = {"title": "重要事項", "code": "own", "effective_date": "2026-01-01"}
    admin.post("/admin/disclosures/start/", fields | {"plans": [plan.pk for plan in plans]})
    draft = DisclosureVersion.objects.get(disclosure__code="own")
    assert ["空欄「〇〇」" in fault for fault in draft.faults()] == [True] * 3  # works, voltage and safety
    for section in draft.sections.all():
        section.body = section.body.replace("〇〇", "100")
        section.save()
    approval.publish(draft, actor=ACTOR)
    assert completeness.of_plans(plans, world.today, PublishedRates()) == []
    assert not re.search("きゅうでん|九州|未登録", admin.get("/disclosures/own/").text)

    steps = missing(world)
    assert (steps["料金プラン"], steps["重要事項の書面"]) == ("", "")
    assert "輸入価格" in steps["2026年12月分の価格"]
    assert "入金口座がありません" in steps["入金口座"]
    world.prices("2026-12", "2026-12")
    assert missing(world)["2026年12月分の価格"] == ""


def test_the_parallel_run_is_done_only_once_the_latest_finds_no_difference(world):
    assert "まだ照合していません" in missing(world)["並行稼働"]
    for counts, left in (
        ({"missing_price": 1}, "最後の照合に、差異か、読めなかった行があります。"),
        ({"same": 1}, ""),
    ):
        job = Job.objects.create(kind="import", params={"what": "compare"}, state=Job.State.DONE)
        with patch.object(
            first_steps.control, "progress", return_value=Mock(counts=Counter(counts))
        ) as asked:
            assert missing(world)["並行稼働"] == left
        asked.assert_called_once_with(job)


def test_every_model_has_its_place_in_the_menu():
    listed = [item for items in staff_menu.GROUPS.values() for item in items if isinstance(item, str)]
    assert sorted(listed) == sorted(model._meta.label_lower for model in django_admin.site._registry)


def test_the_menu_offers_a_page_only_to_those_who_may_open_it(world, admin):
    assert list(menu(admin))[:4] == ["毎日の業務", "お客さま", "検針", "請求"]
    assert "/admin/run/" in menu(admin)["請求"]
    admin.force_login(world.staff("desk", SUPPORT))
    assert "/admin/statements/bill/" in menu(admin)["請求"]
    assert "/admin/run/" not in menu(admin)["請求"]
