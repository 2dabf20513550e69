import io
from datetime import date
from decimal import Decimal

import pytest

from tariffs.files.entries import FileError
from tariffs.files.reader import read_files
from tariffs.files.writer import version_values

LAMP = """
[retailer]
code = "example"
name = "サンプル電力"

[[plans]]
code = "lamp"
name = "従量電灯"
fuel = "electricity"
size_kind = "A"
sizes = "30,40"

[[plans.versions]]
effective_date = 2024-04-01
tax_percent = 10
basic_charge = 300
basic_per = 10
blocks = [{ up_to = 120, unit_price = 20 }, { unit_price = 25 }]

[[plans.versions.examples]]
month = "2024-07"
usage = 100
size = 30
surcharge = 0
total = 2900  # 900 + 100 × 20
"""
VERSION = "plans[lamp].versions[1]"


def read(content):
    return read_files([("a.toml", io.BytesIO(content if isinstance(content, bytes) else content.encode()))])


def faults(content):
    with pytest.raises(FileError) as raised:
        read(content)
    return raised.value.faults


def meaning(content):
    [plan] = read(content)
    return plan.plan.name, plan.plan.sizes, version_values(plan.versions[0].version, plan.versions[0].rows)


@pytest.mark.parametrize(
    ("old", "new", "key", "cause"),
    [
        ("unit_price = 25", "unit_prise = 25", f"{VERSION}.blocks[2].unit_prise", "unit_price のことですか"),
        ("unit_price = 25", "unit_price = 25.12345", f"{VERSION}.blocks[2].unit_price", "小数は 4 桁まで"),
        ("unit_price = 25", "unit_price = -25", f"{VERSION}.blocks[2].unit_price", "0 以上"),
        ("unit_price = 25", "unit_price = true", f"{VERSION}.blocks[2].unit_price", "数値として読めません"),
        ("unit_price = 25", "unit_price = nan", f"{VERSION}.blocks[2].unit_price", "扱えない"),
        ("unit_price = 25", "unit_price = 1e999", f"{VERSION}.blocks[2].unit_price", "扱えない"),
        ("unit_price = 25", "up_to = 100, unit_price = 25", f"{VERSION}.blocks[2].up_to", "重なります"),
        ("basic_per = 10", "", f"{VERSION}.basic_per", "basic_per = 10"),
        ("tax_percent = 10", "", f"{VERSION}.tax_percent", "省略できません"),
        ("basic_per = 10", 'tax_added = "no"', f"{VERSION}.tax_added", "true か false"),
        ("basic_per = 10", 'sum_rounding = "floor"', f"{VERSION}.sum_rounding", '"cut_yen"'),
        ("basic_per = 10", 'uses = ["rates"]', f"{VERSION}.uses", "[shared.rates] がありません"),
        ("basic_per = 10", "charges = { amount = 1 }", f"{VERSION}.charges", "[{ … }"),
        ("basic_per = 10", 'bands = [{ code = "a", name = "昼" }]', f"{VERSION}.bands[1]", "unit_price か"),
        ("basic_per = 10", 'status = "published"', f"{VERSION}.status", "使えないキー"),
        ("size = 30", 'size = "6kVA"', f"{VERSION}.examples[1].size", "30,40 A"),
        (
            "size = 30",
            "minimum_charge = 1",
            f"{VERSION}.examples[1].minimum_charge",
            "[[plans.versions]] の下",
        ),
        ("surcharge = 0", "", f"{VERSION}.examples[1].surcharge", "必要です"),
        ("surcharge = 0", 'prices = { lng = "x" }', f"{VERSION}.examples[1].prices", "'lng': 数値"),
        ('"2024-07"', '"2024-13"', f"{VERSION}.examples[1].month", "暦にない"),
        ('"従量電灯"', '"a\\u0000"', "plans[lamp].name", "制御文字"),
        ('sizes = "30,40"', "", "plans[lamp].sizes", "10,15,20"),
        ('code = "lamp"', "", "plans[1].code", "省略できません"),
    ],
)
def test_a_fault_names_its_file_key_and_cause(old, new, key, cause):
    found = faults(LAMP.replace(old, new))
    assert [fault for fault in found if fault.startswith(f"a.toml: {key}: ") and cause in fault], found


def test_all_faults_come_at_once_and_a_shared_one_is_named_once_where_it_is_written():
    second = LAMP[LAMP.index("[[plans.versions]]") :].replace("2024-04-01", "2025-04-01")
    text = (LAMP + second).replace("basic_charge = 300", 'uses = ["rates"]').replace("2900", "29.5", 1)
    found = faults(f'{text}[shared.rates]\nbasic_charge = "free"')
    keys = [fault.split(": ")[1] for fault in found]
    assert keys == ["shared.rates.basic_charge", f"{VERSION}.examples[1].total"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "[[plans]] が 1 つもありません"),
        ("plans = 3", "見出しで書いて"),
        (LAMP + "total = 1\n", "line 26"),
        (LAMP + "\0", "TOML として読めません"),
        (LAMP + LAMP[LAMP.index("[[plans]]") :], "plans[lamp].code: 同じファイルの別のプラン"),
        (LAMP + LAMP[LAMP.index("[[plans.versions]]") :], "versions[2].effective_date: 同じ実施日"),
        ("a = " + "9" * 5000, "桁の多すぎる"),
        ("a = 1e" + "9" * 30, "桁の多すぎる"),
        ("a = " + "[" * 5000, "深すぎる"),
        ("#" * 2**21, "大きすぎます"),
        (b"a = '\x81\xff\x81'", "文字コード"),
    ],
    ids=range(11),
)
def test_a_file_that_is_no_tariff_is_refused_with_its_cause(content, cause):
    assert cause in "".join(faults(content))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp932", "utf-16"])
def test_a_file_saved_on_windows_means_the_same(encoding):
    assert meaning(LAMP.replace("\n", "\r\n").encode(encoding)) == meaning(LAMP)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"2024-07"', "2024-07-15"),
        ("2024-04-01", '"令和6年4月1日"'),
        ("2900", '"2,900円"'),
        ("= 300", "= 300.000"),
        ('"30,40"', "[30, 40]"),
    ],
)
def test_another_spelling_means_the_same(old, new):
    assert meaning(LAMP.replace(old, new)) == meaning(LAMP)


def test_figures_are_exact_and_the_label_comes_from_the_date():
    [entry] = read(LAMP.replace("= 300", "= 316.24"))[0].versions
    version = entry.version
    assert (version.basic_charge, version.effective_date) == (Decimal("316.24"), date(2024, 4, 1))
    assert version.label == "2024年4月1日実施"
