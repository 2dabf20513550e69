import pytest
from hypothesis import given
from hypothesis import strategies as st

from billing.payments import banks
from billing.payments.collecting import batches, zengin
from billing.payments.models import Batch, Mandate, ReminderStep
from core.errors import RefusalError
from core.models import AuditEntry, Letter
from core.tables.cells import CellError
from portal import roles
from tariffs.models import Plan
from tests.payments.till import GAS, POWER, TOSU, result_of
from tests.world import ACTOR, day


@pytest.fixture
def debits(till):
    """Two gas bills that are due on 9 August and debited on the 23rd."""
    till.payees()
    till.july("G1", "G2", payment_method="debit")
    till.mandate("G1")
    till.mandate("G2", account_number="12", holder="株式会社ｼﾞｬｯｸ・ヴァーヲ")


def test_the_request_is_laid_out_field_by_field(debits, till):
    header, first, second, trailer, end = (record.decode("cp932") for record in till.request("2024-08-23"))
    assert header == f"19101234567890{'ｶ)ﾐﾎﾝ':40}08230001{'ﾐｽﾞﾎ':15}001{'ﾄｳｷﾖｳ':15}11234567{'':17}"
    assert first[:91] == f"20177{'ﾌｸｵｶ':15}100{'ﾎﾝﾃﾝ':15}    17654321{'ﾐﾎﾝ ﾊﾅｺ':30}00000054751"
    assert (first[111:], second[43:80]) == ("0" + " " * 8, f"0000012{'ｶ)ｼﾞﾔﾂｸ.ｳﾞｱ-ｵ':30}")
    assert (trailer, end) == (f"8000002000000010950{0:036}{'':65}", f"{'9':120}")


@given(st.one_of(st.text(), st.text("がぱヴゞァヶーｦｧ・　()㈱Ａz髙ﾞ゛", max_size=60)))
def test_every_record_is_120_bytes_whatever_the_name(name):
    try:
        holder = banks.bank_kana(name)
    except CellError:
        holder = banks.bank_kana("ガ" * len(name) + "ア")
    records = list(zengin.request({"name": holder}, [{"holder": holder, "amount": 1}]))
    assert [len(record) for record in records] == [122] * 4
    assert set(records[1][:-2]) <= {*b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ ()-.", *range(0xB1, 0xE0)}


def test_a_statement_is_requested_once_unless_its_batch_is_withdrawn(debits, till, world):
    assert world.run("collect", "debit", "--date", "2024-08-22").rows == []
    till.pay("G2", "2024-07-20", 475)
    assert [int(record[80:90]) for record in till.request("2024-08-23")[1:-2]] == [GAS, 5000]
    assert world.run("collect", "debit", "--date", "2024-08-26").rows == []
    batches.withdraw(Batch.objects.get(), actor=ACTOR, reason="未送信")
    assert [record[90:91] for record in till.request("2024-08-26")[1:-2]] == [b"1", b"1"]


def test_a_correction_requests_only_what_it_added_and_marks_a_changed_account(debits, till):
    till.answer(result_of(till.request("2024-08-23"), "00"), "2024-08-26")
    till.correct("G1", 130)
    till.correct("G2", 130)
    assert "****321" in till.mandate("G1", account_number="1111111", fails=True).err
    till.mandate("G1", "--correct", account_number="1111111")
    assert [record[80:91] for record in till.request("2024-09-24")[1:-2]] == [b"00000023212", b"00000023210"]


@pytest.mark.parametrize(
    ("number", "total", "debit_day", "when"),
    [
        ("G1", GAS, None, "2024-08-23"),
        ("E1", POWER, None, "2024-08-09"),
        ("E1", POWER, 31, "2024-09-02"),
        ("T1", TOSU, None, "2024-08-23"),
    ],
)
@pytest.mark.parametrize("by_file", [True, False])
def test_a_debit_on_schedule_brings_no_interest_late_charge_or_reminder(
    till, world, number, total, debit_day, when, by_file
):
    ReminderStep.objects.create(days=1)
    till.payees()
    till.july(number, payment_method="debit", debit_day=debit_day)
    if by_file:
        till.mandate(number)
        request = till.request(when)
    world.today = day(when).replace(day=day(when).day + 3)
    assert world.run("daily").counts["reminders"] == 0
    till.answer(result_of(request, "0"), when) if by_file else till.pay(number, when, total)
    assert (world.balance(number), till.waiting(), world.run("daily").counts["reminders"]) == (0, [], 0)
    world.check_books()


def test_a_failed_debit_tells_the_customer_sends_a_free_slip_and_then_counts_by_its_date(
    till, world, mailoutbox, client
):
    ReminderStep.objects.create(days=3)
    till.payees()
    till.july("E1", payment_method="debit", paper_notices="debit")
    till.mandate("E1")
    result = result_of(till.request("2024-08-09"), "1")
    assert [till.answer(result, "2024-08-13").counts["added"] for _ in range(2)] == [1, 0]
    (told,) = till.mail(mailoutbox)
    assert all(text in told.body for text in ("2024年8月9日", "5,878円", "残高不足", "無料"))
    assert sorted(Letter.objects.values_list("kind", flat=True)) == ["debit_notice", "slip"]
    assert world.run("daily").counts["reminders"] == 1
    client.force_login(world.staff("operator", roles.OPERATOR))
    assert client.post("/admin/slips/E1-20240710/").content.startswith(b"%PDF")
    assert (till.waiting(), world.run("collect", "debit", "--date", "2024-09-09").rows) == ([], [])
    till.pay("E1", "2024-10-08", POWER + 110)
    assert till.waiting() == [77]  # 5,878 − 534 − 635 for 60 days


@pytest.mark.parametrize("ending", [b"", b"\n", b"\r\n"])
def test_a_result_is_read_with_or_without_line_ends(debits, till, world, ending):
    result = result_of(till.request("2024-08-23"), "03")
    till.on("2024-08-26")
    world.load("debit_results", ending.join(result) + b"\x1a")
    assert (world.balance("G1"), world.balance("G2")) == (0, GAS)


def replaced(records, index, start, text):
    records[index] = records[index][:start] + text + records[index][start + len(text) :]
    return records


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda request: request, "請求のファイル"),
        (lambda request: replaced(result_of(request, "00"), 3, 18, b"1"), "total（10951）"),
        (lambda request: replaced(result_of(request, "00"), 1, 111, b"1"), "collected_count"),
        (lambda request: result_of(request, "00")[:-2], "途中で終わって"),
        (lambda request: [record.rstrip() for record in result_of(request, "00")], "120 バイト"),
        (lambda request: replaced(result_of(request, "00"), 0, 54, b"0723"), "振替日（2024-08-23）"),
        (lambda request: replaced(result_of(request, "00"), 2, 91, b"9" * 20), "請求データはありません"),
        (lambda request: replaced(result_of(request, "00"), 2, 47, b"999"), "口座と違います"),
        (lambda request: result_of(request, "07"), "振替結果コード"),
        (lambda request: [], "途中で終わって"),
    ],
)
def test_a_request_or_a_damaged_result_is_refused_whole(debits, till, world, damage, cause):
    assert cause in till.answer(damage(till.request("2024-08-23")), "2024-08-26", fails=True).err
    assert world.balance("G1") == GAS


def test_a_result_that_contradicts_an_earlier_one_is_refused(debits, till):
    request = till.request("2024-08-23")
    till.answer(result_of(request, "01"), "2024-08-26")
    assert till.answer(result_of(request, "10"), "2024-08-26", fails=True).err.count("食い違います") == 2
    with pytest.raises(RefusalError, match="取り下げられません"):
        batches.withdraw(Batch.objects.get(), actor=ACTOR, reason="-")


def test_a_debit_needs_a_business_day_and_names_who_has_no_mandate(till, world):
    till.july("G1", payment_method="debit")
    assert "2024年8月26日" in world.run("collect", "debit", "--date", "2024-08-24", fails=True).err
    assert "G1 振替口座が登録されていません" in world.run("collect", "debit", "--date", "2024-08-23").err


@pytest.mark.parametrize(
    ("number", "change", "cause"),
    [
        ("G1", {"bank_code": "0002"}, "金融機関コードはありません"),
        ("G1", {"branch_code": "998"}, "支店コードはありません"),
        ("G1", {"holder": "見本 花子"}, "「見」は使えません"),
        ("G1", {"account_number": "87654321"}, "7 桁まで"),
        ("G1", {"account_type": "7654321"}, "いずれか"),
        ("M1", {}, "選べません"),
    ],
)
def test_a_bad_mandate_is_refused_without_showing_the_account(till, number, change, cause):
    till.contract(number)
    Plan.objects.filter(code="kyuden-gas-m").update(allows_debit=False)
    error = till.mandate(number, fails=True, **change).err
    assert cause in error
    assert "7654" not in error


def test_an_account_number_is_masked_on_every_screen_and_in_the_audit_log(till, world, client):
    till.july("G1", payment_method="card")
    client.force_login(world.customer("a@example.com", "G1"))
    account = {
        "bank_code": "１７７",
        "branch_code": "100",
        "account_type": "1",
        "account_number": "7654321",
        "holder": "みほん",
    }
    pages = [client.post("/contracts/G1/payments/method/", {**account, "account": ""}, follow=True).text]
    mandate = Mandate.objects.get()
    assert (mandate.state, mandate.contract.payment_method) == ("waiting", "card")

    client.force_login(world.staff("operator", roles.OPERATOR))
    pages.append(
        client.post(f"/admin/mandates/{mandate.pk}/confirm/", {"reason": "依頼書"}, follow=True).text
    )
    assert Mandate.objects.get().contract.payment_method == "debit"
    for path in ("contract/G1/", "payments/mandate/", f"payments/mandate/{mandate.pk}/change/"):
        pages.append(client.get(f"/admin/{path}", follow=True).text)
    pages.append(str(list(AuditEntry.objects.values())))
    assert all("****321" in page and "7654321" not in page for page in pages)
