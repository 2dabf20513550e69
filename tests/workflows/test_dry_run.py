"""Looking before issuing. With no adjustment, gas of table B is 1,133 + 232.10 a m³, less 300."""

from datetime import timedelta

import pytest
from django.utils import timezone

from billing.contracts.models import Contract
from billing.statements.dry_runs import rows
from billing.statements.models import DryRunRow, PastBill
from billing.workflows import dry_run
from core.jobs import control
from core.models import AuditEntry, Job, Letter, OutboxMessage
from portal import roles
from tests.world import ACTOR, day, parse


@pytest.fixture
def clerk(world, client):
    world.today = day("2024-07-28")
    world.prices("2024-07", "2024-07")
    world.contract("G1", email="hanako@example.com", payment_method="slip")
    world.contract("G2", customer_number="C2", address="見本県見本市2-2", payment_method="debit")
    world.readings("G1", {"2024-07-10": 120})  # 1,133 + 4,642 − 300 = 5,475
    world.readings("G2", {"2024-07-10": 125})  # 1,133 + 5,802 − 300 = 6,635
    client.force_login(world.staff("operator", roles.OPERATOR))
    return client


def look(clerk, month="2024-07", **fields):
    job_page = clerk.post("/admin/run/", {"month": month, **fields}).url
    control.work_off()
    return clerk.get(job_page).url


def issue(clerk, page, **fields):
    job_page = clerk.post(f"{page}issue/", fields).url
    control.work_off()
    return clerk.get(job_page).text


def listed(clerk, page, /, **query):
    return [row.contract.number for row in clerk.get(page, query).context["page"]]


def past_bill(number, month, total):
    PastBill.objects.create(
        contract=Contract.objects.get(number=number), month=day(month), usage=9, total=total
    )


def test_the_file_has_each_period_with_the_bill_before_it_and_a_hold_has_no_total(world, clerk, tmp_path):
    world.run("bill", "--month", "2024-06", "--output", tmp_path / "no.csv", fails=True)
    assert (
        "書き込めません"
        in world.run("bill", "--month", "2024-07", "--dry-run", "--output", tmp_path, fails=True).err
    )
    issue(clerk, look(clerk, contracts="G1"))
    for month, total in (("2024-05", 3000), ("2024-06", 4000), ("2024-07", 9999)):
        past_bill("G2", month, total)
    world.today = day("2024-08-11")
    world.readings("G1", {"2024-08-10": 138})
    world.bill("2024-08", "--dry-run", "--output", tmp_path / "dry.csv")
    assert (tmp_path / "dry.csv").read_text().splitlines() == [
        "contract_number,month,period_start,period_end,usage,total,previous_total,hold",
        "G1,2024-08,2024-07-11,2024-08-10,18,,5475,missing_price",
        "G2,2024-07,2024-06-11,2024-07-10,25,6635,4000,",
        "G2,2024-08,2024-07-11,2024-08-10,,,6635,missing_reading",
    ]
    assert world.totals() == [5475]


def test_the_list_is_sorted_filtered_downloaded_and_opens_to_its_workings(world, clerk):
    past_bill("G1", "2024-06", 10950)  # −5,475, or −50%
    past_bill("G2", "2024-06", 6000)  # +635, or +10.6%
    page = look(clerk)
    assert listed(clerk, page) == listed(clerk, page, sort="contract", reverse=1) == ["G2", "G1"]
    assert listed(clerk, page, sort="change") == listed(clerk, page, sort="percent") == ["G1", "G2"]
    assert listed(clerk, page, least_percent=11) == listed(clerk, page, contract="Ｇ１") == ["G1"]
    assert listed(clerk, page, least_total=6000, sort="nonsense", page="x") == ["G2"]
    file = clerk.get(page, {"format": "csv", "contract": "G2"})
    (row,) = parse(b"".join(file.streaming_content).decode("utf-8-sig"))
    assert [row[name] for name in ("契約番号", "請求額", "増減", "増減率（%）")] == [
        "G2",
        "6635",
        "635",
        "10.6",
    ]
    assert AuditEntry.objects.filter(action="データの出力", subject="dry-run-2024-07.csv").exists()
    workings = clerk.get(f"{page}contract/G1/").text
    assert "5,475円" in workings
    assert "試算の一覧と違います" not in workings
    assert world.statements() == []


def test_a_month_that_the_earlier_system_has_billed_is_warned_of(world, clerk):
    past_bill("G1", "2024-06", 5000)
    past_bill("G2", "2024-07", 6635)
    page = look(clerk)
    for path in (page, f"{page}issue/"):
        assert "旧システムで請求済みの月がふくまれています（契約 G2）" in clerk.get(path).text


def test_every_skipped_contract_has_its_reason(world, clerk):
    issue(clerk, look(clerk))
    others = {
        "WAY": {"reading_day": 30, "opening_date": "2024-06-30"},
        "NEW": {"start_date": "2024-08-05", "opening_date": ""},
        "LATER": {"opening_date": "2024-07-10"},
        "OFF": {},
    }
    for number, columns in others.items():
        world.contract(number, customer_number=f"C{number}", address=f"見本県{number}", **columns)
    Contract.objects.filter(number="OFF").update(
        end_date=day("2024-06-12"), ending=Contract.Ending.COOLING_OFF
    )
    page = look(clerk, contracts="G1 WAY NEW LATER OFF")
    found = clerk.get(page, {"show": "skipped"}).context
    assert {row.contract.number: row.reason for row in found["page"]} == {
        "G1": "billed",
        "WAY": "under_way",
        "NEW": "not_started",
        "LATER": "later_month",
        "OFF": "ended",
    }
    assert [count for _code, _label, count in found["reasons"]] == [1] * 6
    left_out = clerk.get(page, {"show": "skipped", "reason": "filtered"}).context["page"]
    assert [contract.number for contract in left_out] == ["G2"]


def test_the_confirmation_counts_what_is_sent_and_confirming_twice_issues_once(world, clerk):
    page = look(clerk)
    shown = clerk.get(f"{page}issue/").context
    counts = [shown["counts"][name] for name in ("issued", "amount", "mails", "letters", "slips")]
    assert (counts, shown["changes"]) == ([2, 5475 + 6635, 1, 1, 1], [])
    stale_copy = shown["job"]
    assert "違う結果" not in issue(clerk, page)
    issue(clerk, page)
    dry_run.confirm(stale_copy, today=world.today, actor=ACTOR)
    assert Job.objects.filter(kind="bill", params__dry_run=False).count() == 1
    assert world.totals() == [5475, 6635]
    assert sorted(Letter.objects.filter(kind__in=("slip", "statement")).values_list("kind", flat=True)) == [
        "slip",
        "statement",
    ]
    assert OutboxMessage.objects.filter(template="statement").exclude(recipient="").count() == 1


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda world: world.readings("G1", {"2024-07-10": 121}, "--correct"), "検針値・メーターが登録"),
        (lambda world: world.prices("2024-08", "2024-08"), "価格・料金表が公開"),
        (lambda world: world.contract("G3", customer_number="C3"), "契約やその検針の内容が"),
        (lambda world: world.bill("2024-06"), "ほかの請求や訂正が"),
    ],
)
def test_a_change_since_the_dry_run_is_named_and_stops_the_issue(world, clerk, change, words):
    page = look(clerk)
    change(world)
    refused = clerk.post(f"{page}issue/").text
    control.work_off()
    assert words in refused
    assert "発行していません" in refused
    assert world.statements() == []
    fresh = clerk.post(page).url
    control.work_off()
    issue(clerk, clerk.get(fresh).url)
    assert len(world.statements()) == 2


def test_only_changes_to_its_own_contracts_count_and_a_clerk_may_issue_despite_them(world, clerk):
    page = look(clerk, contracts="G1")
    world.readings("G2", {"2024-07-10": 124}, "--correct")
    assert clerk.get(page).context["changes"] == []
    world.readings("G1", {"2024-07-10": 125}, "--correct")
    assert "試算（1 件、5,475円）と違う結果" in issue(clerk, page, despite_changes="on")
    assert world.totals() == [6635]


def test_yesterdays_dry_run_issues_nothing_and_last_weeks_is_removed(world, clerk):
    page = look(clerk)
    world.today = day("2024-07-29")
    assert "今日のものではありません" in clerk.post(f"{page}issue/", {"despite_changes": "on"}).text
    assert not Job.objects.filter(params__dry_run=False, kind="bill").exists()
    rows.remove_old()
    assert DryRunRow.objects.count() == 2
    Job.objects.update(started_at=timezone.now() - timedelta(days=8))
    rows.remove_old()
    assert not DryRunRow.objects.exists()
    assert "7 日で消去します" in clerk.get(page).text


def test_a_final_bill_of_next_month_is_shown_with_what_it_waits_for_and_can_be_issued_alone(world, clerk):
    Contract.objects.filter(number="G1").update(end_date=day("2024-07-23"))
    world.readings("G1", {"2024-07-23": 128})
    page = look(clerk)
    assert listed(clerk, page, show="final") == ["G1"]
    assert "解約済みの 1 件は、最終請求が翌月分以降" in issue(clerk, page)

    queue = clerk.get("/admin/final-bills/").text
    assert "輸入価格" in queue
    assert "2024年8月10日以降" in queue
    world.prices("2024-08", "2024-08")
    queue = clerk.get("/admin/final-bills/").text
    assert "発行できます" in queue
    assert "/admin/run/?month=2024-08&amp;contracts=G1" in queue
    issue(clerk, look(clerk, "2024-08", contracts="G1"))
    assert (world.usages("G1"), world.usages("G2")) == ([20, 8], [25])
    assert clerk.get("/admin/final-bills/").context["rows"] == []
