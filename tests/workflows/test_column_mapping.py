"""Files in a retailer's own headings."""

import ast
import io
import re
from pathlib import Path

import pytest
from openpyxl import Workbook

from billing.contracts.models import Contract
from billing.metering.models import IntervalDay, Reading
from core.jobs import control
from core.models import AuditEntry, ColumnMapping
from portal import roles
from tests.metering.test_intervals import SMART, TIMES
from tests.workflows.test_uploads import check
from tests.world import CONTRACT

OLD_CONTRACTS = """\
需要家一覧表
出力日,2024/06/11
供給契約CD,得意先CD,得意先名,設置先住所,料金種別,供給開始年月日,基準検針日,量器No,量器桁数,引継指示数,連絡先TEL,担当者
G1,C1,髙﨑 花子,見本県見本市1-1,{plan},2024/04/01,10,M1,4,100,0900000000{digit},佐藤
"""


@pytest.fixture
def clerk(world, client, settings, tmp_path):
    settings.DATA_DIR = tmp_path
    client.force_login(world.staff("clerk", roles.OPERATOR))
    return client


def suggested(client, url):
    return {field.label: field.initial for field in client.get(f"{url}columns/").context["form"]}


def choose(client, url, names):
    response = client.post(url, {f"column_{index}": name for index, name in enumerate(names)})
    control.work_off()
    return response


def test_a_clerk_maps_an_old_export_once_and_the_command_then_reads_it(world, clerk):
    url = check(clerk, "contracts", OLD_CONTRACTS.format(plan="kyuden-gas", digit=1).encode("cp932"))
    refused = clerk.get(url).text
    assert "列の対応を選ぶ" in refused
    assert "customer_number" not in refused
    guesses = suggested(clerk, url)
    assert guesses == {
        "供給契約CD": "contract_number",
        "得意先CD": "customer_number",
        "得意先名": "name",
        "設置先住所": "address",
        "料金種別": "plan",
        "供給開始年月日": "start_date",
        "基準検針日": "reading_day",
        "量器No": "meter_number",
        "量器桁数": "meter_digits",
        "引継指示数": "opening_reading",
        "連絡先TEL": "phone",
        "担当者": "",
    }
    preview = choose(clerk, f"{url}columns/", guesses.values()).url
    assert "次の列は使っていません: 担当者" in clerk.get(preview).text
    clerk.post(preview)
    control.work_off()
    customer = Contract.objects.get().customer
    assert (customer.name, customer.phone) == ("髙﨑 花子", "090-0000-0001")
    assert AuditEntry.objects.get(action="契約の列の対応の保存").changes["量器No"] == ["", "メーター番号"]

    said = world.load("contracts", OLD_CONTRACTS.format(plan="一般A", digit=1), fails=True).err
    assert "得意先CD → お客さま番号" in said
    assert "列「料金種別」の次の値は分かりません: 一般A。" in said
    assert "きゅうでんガス（一般）（kyuden-gas）" in said


def test_a_mapping_overrules_usual_names_fits_any_order_and_can_be_changed_and_forgotten(world, clerk):
    world.contract("G1")
    book, file = Workbook(), io.BytesIO()
    for row in (["7月の検針"], ["番号", "日付", "日付", "指針"], ["G1", "2024/7/12", "2024/7/10", 120]):
        book.active.append(row)
    book.save(file)
    page = check(clerk, "readings", file.getvalue()) + "columns/"
    assert "1 つにしてください" in choose(clerk, page, ["contract_number", "date", "date", "value"]).text
    assert "「指針」に当たる列" in choose(clerk, page, ["contract_number", "", "date", ""]).text
    assert not ColumnMapping.objects.exists()
    preview = choose(clerk, page, ["contract_number", "", "date", "value"]).url
    later = "指針,日付,日付,番号\n140,2024/8/12,2024/8/10,G1"
    world.load("readings", later)
    assert str(Reading.objects.get().date) == "2024-08-10"

    stored = f"/admin/upload/readings/mappings/{ColumnMapping.objects.get().pk}/"
    assert stored in clerk.get("/admin/upload/readings/").text
    assert clerk.get(stored.replace("readings", "contracts")).status_code == 404
    choose(clerk, stored, ["contract_number", "date", "", "value"])
    assert "列の対応が変わりました" in clerk.post(preview).text
    clerk.post(stored, {"forget": ""})
    assert "必要な列がありません" in world.load("readings", later, fails=True).err
    assert AuditEntry.objects.filter(action__startswith="検針値の列の対応").count() == 3


def test_a_row_of_data_is_never_offered_as_the_headings(clerk):
    url = check(clerk, "readings", "G1,2024/7/10,120\nG2,2024/7/10,130")
    assert "columns/" not in clerk.get(url).text


def test_mapping_a_wide_file_leaves_its_end_labelled_half_hours_in_place(world, clerk):
    world.contract("1", **SMART)
    content = f"管理キー,日付,{','.join(TIMES[1:])}\n1,2024-06-10,0.7{',0.1' * 47}"
    url = check(clerk, "intervals", content)
    assert list(suggested(clerk, url)) == ["管理キー", "日付"]
    choose(clerk, f"{url}columns/", ["contract_number", "date"])
    world.load("intervals", content)
    assert IntervalDay.objects.get().slots.startswith("[700,")


def test_the_admin_names_a_missing_column_and_a_remedy_in_its_own_words(world, clerk):
    world.contract("G1")
    world.readings("G1", {"2024-07-10": 120})
    rows = "契約番号,検針日,指針\nG1,2024-07-10,121\nG1,2024-06-10,99"
    causes = [problem[3] for problem in clerk.get(check(clerk, "readings", rows)).context["problems"]]
    assert ["訂正として取り込む」" in cause and "--" not in cause for cause in causes] == [True, True]
    sizeless = {"contract_number": "E1", "meter_number": "M2", **CONTRACT, "plan": "jal-b"}
    url = check(clerk, "contracts", world.file([sizeless]).read_bytes())
    assert [problem[1] for problem in clerk.get(url).context["problems"]] == ["契約容量"]


CODE_WORDS = re.compile(r"--[a-z]|(?<![A-Za-z_])[a-z]+_[a-z]")
# Commands speak of their flags, and a tariff file's faults of its keys.
SPEAKS_OF_CODE = ("/management/", "/migrations/", "tariffs/files/")
ONLY_ON_THE_COMMAND_LINE = ("--correct で訂正してください", "--confirm を付けて")


def test_no_message_that_the_admin_can_show_names_a_flag_a_command_or_a_column_of_the_code():
    root, found = Path(__file__).parents[2], []
    for path in (path for app in ("billing", "core", "tariffs") for path in (root / app).rglob("*.py")):
        if any(part in path.as_posix() for part in SPEAKS_OF_CODE):
            continue
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Constant) and re.search("[ぁ-ん]。", text := str(node.value)):
                shown = re.sub(r"%\(\w+\)s|\{\w*\}", "", text)
                if CODE_WORDS.search(shown) and not any(each in text for each in ONLY_ON_THE_COMMAND_LINE):
                    found.append((path.name, text))
    assert found == []
