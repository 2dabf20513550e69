"""Comparing an earlier system's bills with ours. Table B of gas is 1,133 + 232.10 a m³, less 300."""

from decimal import Decimal

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile

from billing.insights.parallel.findings import Finding
from billing.insights.parallel.patterns import Patterns
from billing.statements.periods.old_bills import OldBill
from core.jobs import control
from core.models import Job
from tests.plans import make_plan
from tests.world import CONTRACT, day

HEAD = "contract_number,month,usage,total\n"


def contracts(world, *numbers, **columns):
    world.load(
        "contracts",
        [
            {**CONTRACT, "contract_number": n, "customer_number": f"C{n}", "meter_number": f"M{n}", **columns}
            for n in numbers
        ],
    )


def differences(world, text, fails=True):
    return [",".join(row.values()) for row in world.run("compare_bills", world.file(text), fails=fails).rows]


def stored(*but):
    models = [model for model in apps.get_models() if model._meta.model_name not in but]
    return {model: list(model._base_manager.order_by("pk").values_list()) for model in models}


def test_each_difference_gets_its_cause_and_nothing_is_stored(world):
    world.prices()
    contracts(world, "A", "B", "C", "D", "E", "F")
    for number in "ABCDEF":
        world.readings(number, {"2024-07-10": 120})
    before = stored()
    # 1,133 + 20 × 232.10 − 300 = 5,475
    rows = [
        "A,2024-07,20,5475",
        "B,2024-07,21,5707",
        "C,2024-07,20,5476",
        "D,2024-07,20,6000",
        "E,2024-07,22,",
    ]
    assert differences(world, HEAD + "\n".join([*rows, "Z,2024-07,1,900"])) == [
        "Z,2024-07,900,,missing_contract",
        "B,2024-07,5707,5475,usage",
        "C,2024-07,5476,5475,rounding",
        "D,2024-07,6000,5475,other",
        "E,2024-07,22,20,usage",
        "F,2024-07,,5475,missing_contract",
    ]
    assert stored() == before
    world.bill("2024-07")
    assert differences(world, HEAD + "\n".join(f"{n},2024-07,20,5475" for n in "ABCDEF"), fails=False) == []
    bad = world.run("compare_bills", world.file(f"{HEAD}A,2024-07,many,1\n"), fails=True)
    assert (bad.out, "many" in bad.err) == ("", True)


def test_months_before_the_opening_date_are_rated_on_the_files_usage(world):
    world.prices(first="2025-04", last="2025-12")
    contracts(world, "A", start_date="2025-04-25", opening_date="2025-12-10")
    head = "contract_number,month,usage,total,前回検針日,今回検針日\n"
    rows = [
        "A,2025-03,10,3000,,",  # before the contract
        "A,2025-04,1,900,2025-04-25,2025-04-30",
        # 25 April to 10 May is 16 days. 10 × 30 ÷ 16 = 18 picks B: 604.26 + 2,321 − 300.
        "A,2025-05,10,2625,,",
        # 40 days by the file's dates. 30 × 30 ÷ 40 = 22 picks B: 1,510.66 + 6,963 − 300.
        "A,2025-06,30,8173,2025-05-10,2025-06-19",
        "A,2025-12,20,5475,,",
        "A,2026-05,20,5475,,",
    ]
    assert differences(world, head + "\n".join(rows)) == [
        "A,2025-03,3000,,missing_contract",
        "A,2025-04,900,,draft_subsidy",
        "A,2026-05,5475,,missing_price",
    ]


def test_a_time_of_use_month_takes_its_bands_from_the_file(world):
    make_plan("night")
    contracts(world, "A", plan="night", size="10kW", smart_meter="yes", opening_date="2024-07-10")
    head = "contract_number,month,usage,total,usage_day,usage_summer,usage_night,usage_holiday\n"
    # 2,000 + 90 × 40 + 42 × 50 + 132 × 20 + 96 × 25 + 360 × 3.49
    assert differences(world, f"{head}A,2024-07,360,13996,90,42,132,96\nA,2024-06,360,13996,,,,\n") == [
        "A,2024-06,13996,,needs_intervals"
    ]


@pytest.mark.parametrize(
    ("bills", "line", "causes", "detail"),
    [
        ([(20, 55), (31, 55), (48, 55), (9, 700)], "", "plan plan plan other", "1 件あたり +55円"),
        # 1.50 yen each, give or take the yen that is cut
        ([(200, 300), (311, 466), (123, 185), (90, 0)], "", "plan plan plan", "約 +1.50円"),
        ([(20, -55), (31, -55), *[(25, 0)] * 9], "口座振替割引", "plan plan", "「口座振替割引」と同じ額"),
        ([(20, -55), (31, -55), *[(25, 0)] * 9], "", "other other", ""),
        ([(20, 1), (31, 1), (48, -2)], "", "rounding rounding rounding", ""),
    ],
)
def test_a_difference_that_a_plan_shares_is_the_plans(bills, line, causes, detail):
    patterns, month, found = Patterns(), day("2024-07"), []
    for usage, difference in bills:
        old = OldBill(month, Decimal(usage), 9000)
        found.append(Finding("A", month, old, plan="P", usage=old.usage, total=9000 + difference, line=line))
        patterns.add(found[-1])
    explained = [patterns.explain(each) for each in found if each.difference]
    assert [cause for cause, _detail in explained] == causes.split()
    assert detail in explained[0][1]


def test_a_clerk_uploads_a_file_and_opens_a_difference_to_its_workings(world, client, settings, tmp_path):
    settings.DATA_DIR = tmp_path
    world.prices()
    contracts(world, "A", "B", opening_date="2024-08-10")
    client.force_login(world.staff("clerk", "請求担当"))
    before = stored("job", "chunk", "auditentry", "session", "usersession")
    # They forgot the set discount of 300. 1,133 + 20 × 232.10 = 5,775, and with 30 m³ 8,096.
    text = "契約番号,請求月,使用量,請求額\nA,2024-07,20,5775\nB,2024-07,30,8096\nZ,2024-07,1,900\n"
    sent = client.post(
        "/admin/upload/compare/", {"file": SimpleUploadedFile("old.csv", text.encode("cp932"))}
    )
    control.finish(job := Job.objects.latest("pk"))
    result = client.get(sent.url, follow=True)
    groups = [(group.cause, group.bills, group.difference) for group in result.context["groups"]]
    assert groups == [("plan", 2, -600), ("missing_contract", 1, None)]
    assert "割引」と同じ額" in result.text
    ((_group, rows),) = client.get(f"/admin/parallel/{job.pk}/?cause=plan").context["listed"]
    assert "232.10" in client.get(f"/admin/parallel/{job.pk}/{rows[0][0]}/").text
    download = b"".join(client.get(f"/admin/parallel/{job.pk}/?format=csv").streaming_content).decode()
    assert "A,2024-07,5775,5475,plan,20,20,-300" in download
    assert stored("job", "chunk", "auditentry", "session", "usersession") == before
