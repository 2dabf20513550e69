import re
from importlib import import_module

import pytest
from django.apps import apps
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.console import search
from billing.contracts import details
from billing.contracts.models import Customer, Premises
from billing.contracts.spellings import name_spelling, town_key
from tests.world import ACTOR, CONTRACT

PEOPLE = [
    ("A", "髙﨑 太郎", "タカサキ タロウ", "810-0001", "福岡県福岡市中央区天神1丁目2番3号", "090-1234-5678"),
    ("B", "高崎花子", "ﾀｶｻｷﾊﾅｺ", "841-0001", "鳥栖市本町4-5 見本荘101", ""),
    (
        "C",
        "株式会社 齋藤商店",
        "カ）サイトウショウテン",
        "810-0001",
        "福岡県福岡市中央区天神9-9",
        "(092)000-1111",
    ),
    ("D", "石井 一郎", "イシイ イチロウ", "", "佐賀県三養基郡基山町宮浦6", ""),
]
FOUND = {
    "高崎": "AB",
    "髙﨑　花子": "B",
    "太郎": "A",
    "花子": "B",
    "はなこ": "B",
    "ﾀｶｻｷ ﾀﾛｰ": "A",
    "いちろう": "D",
    "斉藤商店": "C",
    "（株）斎藤": "C",
    "さいとうしようてん": "C",
    "０９０１２３４５６７８": "A",
    "+81 90-1234-5678": "A",
    "+81 (0)92 000 1111": "C",
    "〒810-0001": "AC",
    "8410001": "B",
    "福岡市中央区天神一丁目2-3": "A",
    "佐賀県鳥栖市本町４番５号": "B",
    "天神": "AC",
    "宮浦": "D",
    "高崎 天神": "A",
    "鳥栖市 たかさき": "B",
    "高崎 見本荘": "B",
    "高崎 810-0001": "A",
    "a@EXAMPLE.com": "A",
    "Login@example.com": "B",
    "高崎 宮浦": "",
    "nobody@example.com": "",
    "株式会社": "",
    "%": "",
    "高\0": "",
    " ": "",
}


def found(text):
    return "".join(sorted(customer.number for customer in search.find_customers(text)))


@pytest.fixture
def people(world):
    columns = ("customer_number", "name", "name_kana", "postal_code", "address", "phone")
    rows = [{**CONTRACT, **dict(zip(columns, person, strict=True))} for person in PEOPLE]
    for row in rows:
        letter = row["customer_number"]
        row |= {
            "contract_number": f"G{letter}",
            "meter_number": f"M{letter}",
            "email": f"{letter}@Example.com",
        }
    world.load("contracts", rows)
    world.customer("login@example.com", "GB")
    return rows


@pytest.mark.parametrize(
    "names",
    [
        "渡辺 渡邊 渡邉",
        "斉藤 斎藤 齋藤 齊藤",
        "吉沢 𠮷澤",
        "浜島 濵嶋 濱嶌",
        "葛西 葛\U000e0100西",
        "オオノ おうの ｵｰﾉ",
    ],
)
def test_spellings_of_one_name_have_one_key(names):
    assert len({name_spelling(name) for name in names.split()}) == 1


def test_different_names_keep_different_keys():
    names = ["熊田", "能田", "智子", "知子", "渡部", "渡辺", "サトウ", "サイトウ"]
    assert len(set(map(name_spelling, names))) == len(names)


def test_a_town_is_found_after_a_city_whose_name_looks_like_something_else():
    cities = [
        "三重県四日市市",
        "奈良県大和郡山市",
        "千葉県市川市",
        "東京都港区",
        "京都府京都市北区",
        "岐阜県山県市",
    ]
    assert {town_key(f"{city}柳町1-2") for city in cities} == {"柳町1-2"}


def test_imported_and_upgraded_customers_are_found_by_whatever_a_caller_says(people):
    assert {text: found(text) for text in FOUND} == FOUND
    Customer.objects.update(
        name_spelling="", name_backwards="", kana_spelling="", kana_backwards="", phone_key=""
    )
    Premises.objects.update(postal_key="", city_key="", town_key="")
    import_module("billing.contracts.migrations.0011_search_keys_and_call_notes").make_keys(apps, None)
    assert {text: found(text) for text in FOUND} == FOUND


def test_a_changed_phone_or_kana_is_found_whether_staff_or_a_file_changed_it(world, people):
    details.change(Customer.objects.get(number="A"), phone="080-0000-2222", actor=ACTOR)
    world.load(
        "contracts",
        [people[1] | {"phone": "070-0000-3333"}, people[3] | {"name_kana": "イワイ イチロウ"}],
        "--correct",
        "--reason",
        "誤りのため",
    )
    assert [found(text) for text in ("08000002222", "09012345678", "07000003333", "いわい")] == [
        "A",
        "",
        "B",
        "D",
    ]


def test_a_bill_or_statement_number_finds_its_customer(till):
    assert [found(text) for text in ("G1-20240710", "Ｇ１－20240710－1", "G1-20240710-2")] == ["G1", "G1", ""]


def test_namesakes_are_told_apart_and_a_search_that_stopped_early_says_so(people, clerk, monkeypatch):
    page = clerk.get("/admin/search/", {"q": "高崎"}).text
    assert [each for each in ("090-1234-5678", "鳥栖市本町", "GA") if each not in page] == []
    assert "一部だけ" not in page
    monkeypatch.setattr(search, "CANDIDATES", 1)
    assert "一部だけ" in clerk.get("/admin/search/", {"q": "高崎 天神"}).text


def test_no_lookup_reads_a_whole_table(people):
    with CaptureQueriesContext(connection) as queries:
        for text in ("高崎 天神", "810-0001", "a@example.com"):
            search.find(text)
    explain, scan = (
        ("EXPLAIN QUERY PLAN", "SCAN [a-z]+_") if connection.vendor == "sqlite" else ("EXPLAIN", "Seq Scan")
    )
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SET LOCAL enable_seqscan = off")
        for query in queries.captured_queries:
            cursor.execute(f"{explain} {query['sql']}")
            assert not re.search(scan, str(cursor.fetchall())), query["sql"]
