"""No file makes a command crash, and a refused one leaves nothing behind."""

import csv
import io

import pytest
from django.apps import apps
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from core.tables import importing
from tariffs.models import ImportPrice
from tests.core.test_reader import SHEET, repacked, workbook
from tests.payments.till import Till, result_of

GOOD = {
    "quote": """id,plan,kind,from,to,usage,size,electricity,lng,lpg,crude,coal
a,kyuden-gas,,2024-06-10,2024-07-10,15,,40A,94610,95700,,
b,jal-b,first,2024-06-10,2024-07-10,250,30A,,94610,,79300,10400
c,tosu-summer-2,final,2024-06-10,2024-07-10,900,125kW,,94610,95700,,
""",
    "import_prices": """month,lng,lpg,crude,coal
2024-05,85000,85000,79300,10400
2024-06,90000,91000,,
2024-07,92000,93000,70000,20000
""",
    "import_contracts": """契約番号,お客様番号,氏名,住所,プラン,容量,開始日,解約日,検針日,計器番号,桁数,開始指針,乗率,支払方法,繰越残高
1,C1,見本 花子,見本県見本市1-1,kyuden-gas,,2024-04-01,,10,M1,4,100,,,
2,C2,髙見本 一郎,見本市2,JALでんきB,30A,2024-04-01,2024-09-01,月末,M2,5,0,10,クレジットカード,1200
3,C2,髙見本 一郎,見本市2,きゅうでんガス（一般）,,令和6年4月1日,,5日,M3,4,12.5,,口座振替,▲300
""",
    "import_readings": """contract_number,date,value,meter_number,kind,month
1,2024-07-10,120,,,2024-07
1,2024-07-20,125,M1,removed,
1,2024-07-20,0,N1,installed,
1,2024-08-10,12,N1,,
""",
    "import_intervals long": """contract_number,start,kwh
S1,2024-06-10 00:00,0.25
S1,2024-06-10T00:30+09:00,0.5
S1,2024/6/11 23:30,1
""",
    "import_intervals wide": f"契約番号,日付,{','.join(f'{n // 2}:{n % 2 * 3}0' for n in range(48))}\n"
    + "".join(f"S1,2024-06-1{n}{',0.25' * 48}\n" for n in range(3)),
}
AWKWARD = [
    "", "-", "0", "1", "-1", "0.0001", "9999", "999999999", "9" * 40, "1E+30", "NaN", "²", "٣", "\u200b", "'", '=""',
    "1926-01-01", "2199-12-31", "2024-04-01", "2024-06-10", "2024-07-20", "0001-01-01T00:00+14:00", "59999", "合計",
    "前回", "M1", "N1", "C1", "removed", "installed", "only", "bulk", "jal-c", "tosu-general", "0.001kW", "999999m3",
    "S1", "欠測", "2024-06-10 24:00", "99:99", "45453.99999", "0.5", "9999-12-31T23:30-12:00",
]  # fmt: skip
PLACE = st.integers(0, 9999)


@st.composite
def spliced(draw, content):
    for _ in range(draw(st.integers(1, 3))):
        at = draw(PLACE) % (len(content) + 1)
        new = draw(st.binary(max_size=3) | st.sampled_from([b'"', b",", b"\n", b"\r", b"\0", b"9"]))
        content = content[:at] + new + content[at + draw(st.sampled_from([0, 1, 9, 9999])) :]
    return content


@st.composite
def edited(draw, text):
    rows = list(csv.reader(io.StringIO(text)))
    rows += [list(row) for row in draw(st.lists(st.sampled_from(rows), max_size=2))]
    for _ in range(draw(st.integers(1, 3))):
        row = draw(st.sampled_from(rows[1:]))
        row[draw(PLACE) % len(row)] = draw(st.sampled_from(AWKWARD) | st.text(max_size=5))
    csv.writer(out := io.StringIO()).writerows(rows)
    return out.getvalue().encode(draw(st.sampled_from(["utf-8", "cp932", "utf-16"])), "replace")


def files(text):
    rows = [[int(cell) if cell.isdigit() else cell for cell in row] for row in csv.reader(io.StringIO(text))]
    book = workbook(rows)

    @st.composite
    def damaged_inside(draw):
        part = draw(st.sampled_from([SHEET, "xl/workbook.xml", "xl/styles.xml"]))
        return repacked(book, part, lambda xml: draw(spliced(xml)))

    plain = st.sampled_from(["utf-8", "cp932", "utf-16"]).map(text.encode).flatmap(spliced)
    return st.one_of(edited(text), edited(text), plain, st.binary(), spliced(book), damaged_inside())


def contents():
    labels = ("core", "contracts", "metering", "ledger", "payments")
    models = [model for label in labels for model in apps.get_app_config(label).get_models()]
    return [list(model._base_manager.order_by("pk").values_list()) for model in (*models, ImportPrice)]


@pytest.mark.parametrize("case", GOOD)
def test_no_file_crashes_a_command_or_is_stored_in_part(world, monkeypatch, case):
    monkeypatch.setattr(importing, "BATCH", 2)  # so that rows are written before a later one is refused
    world.contract("1")
    world.contract("S1", plan="jal-b", size="30A", smart_meter="yes")
    never_crashes(world, case.split()[0], GOOD[case], files(GOOD[case]))


def damaged_records(records):
    @st.composite
    def overwritten(draw):
        content, new = (
            b"\r\n".join(records),
            draw(st.sampled_from([b"0", b"1", b"2", b"8", b"9", b" ", b"\xb2"])),
        )
        at = draw(PLACE) % len(content)
        return content[:at] + new + content[at + 1 :]

    shuffled = st.lists(st.sampled_from(records), max_size=7).map(b"".join)
    return st.one_of(overwritten(), overwritten(), spliced(b"\r\n".join(records)), shuffled, st.binary())


@pytest.mark.parametrize("what", ["payments", "mandates", "settlement", "debit_results"])
def test_no_file_of_money_crashes_a_command_or_is_stored_in_part(world, monkeypatch, what):
    monkeypatch.setattr(importing, "BATCH", 2)
    world.prices("2024-04", "2025-02")
    till = Till(world)
    till.payees()
    for number in ("G1", "G2", "G3"):
        till.contract(number, payment_method="card")
    till.contract("M1")
    till.july("G4", "G5", "G6", payment_method="debit")
    for number in ("G4", "G5", "G6"):
        till.mandate(number)
    result = result_of(till.request("2024-08-23"), "010")
    (cards,), (bulk,) = (world.run("collect", by, "--month", "2024-07").rows for by in ("card", "bulk"))
    first, second, third = (row["reference"] for row in world.run("export_batch", cards["batch"]).rows)
    till.on("2024-10-08")
    texts = {
        "payments": f"""date,amount,statement_number,contract_number,reference,payer,drawn_late
2024-10-08,5475,G1-20240710-1,G1,,ﾐﾎﾝ,
2024-08-23,5475,,G4,1,,はい
2024-08-01,5475,{bulk["batch"]},,,,
""",
        "mandates": """contract_number,bank_code,branch_code,account_type,account_number,holder
G1,0177,100,普通,7654321,みほん
G2,1,1,2,12,株式会社ミホン
G4,177,100,1,7654321,ﾐﾎﾝ ﾊﾅｺ
""",
        "settlement": f"""reference,date,amount,result
{first},2024-08-01,5475,paid
{second},2024-08-01,5475,failed
{third},2024-08-01,5475,成功
{second},2024-10-08,5475,paid
""",
    }
    if what in texts:
        never_crashes(world, f"import_{what}", texts[what], files(texts[what]))
    else:
        never_crashes(world, f"import_{what}", b"".join(result), damaged_records(result))


def never_crashes(world, command, good, damaged):
    before = contents()

    def attempt(content, *flags):
        with transaction.atomic():
            result = world.run(command, world.file(content), *flags, fails=None)
            if result.failed or command == "quote":
                assert contents() == before
            else:
                assert result.counts["refused"] == 0
            transaction.set_rollback(True)
        return result

    assert not attempt(good).failed

    @settings(max_examples=120)
    @given(damaged, st.booleans())
    def check(content, correct):
        attempt(content, *["--correct"] * (correct and command != "quote"))

    check()
