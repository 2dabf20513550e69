from datetime import date
from decimal import Decimal

import pytest

from core.tables import cells
from core.tables.cells import CellError
from core.tables.date_cells import day, month

amount = cells.decimal(-9999, 999_999, 3)


@pytest.mark.parametrize(
    "cell",
    [
        "2024-05-07", "2024/5/7", "2024.5.7", "20240507", "２０２４／５／７", "2024ー05ー07", "2024 5 7", "'2024/5/7",
        "2024年 5月 7日", "2024年5月7日（火）", "2024年5月7日 火曜日", "令和6年5月7日", "令和六年五月七日", "㋿6年5月7日",
        "R6.5.7", "r06/05/07", "R060507", "H36.5.7", "7 May 2024", "May 7, 2024", "7-May-24", "45419", "45419.75",
        "2024/5/7 9:30", "2024/5/7 9:30:00 PM", "2024年5月7日9時30分", "20240507093000", "2024-05-06T15:00:00Z",
    ],
)  # fmt: skip
def test_a_day_is_read_however_an_office_writes_it(cell):
    assert day(cell) == date(2024, 5, 7)


@pytest.mark.parametrize(
    "cell",
    [
        "2024-05", "2024/5", "202405", "2024.5", "2024年5月分", "2024年5月検針分", "令和6年5月", "R6.5", "5/2024",
        "May-24", "2024/5/1", "45413",
    ],
)  # fmt: skip
def test_a_month_is_read_however_an_office_writes_it(cell):
    assert month(cell) == date(2024, 5, 1)


@pytest.mark.parametrize(
    ("parse", "cell", "value"),
    [
        (day, "令和元年5月1日", date(2019, 5, 1)),
        (day, "平成三十一年四月二十日", date(2019, 4, 20)),
        (day, "昭和64年1月7日", date(1989, 1, 7)),
        (day, "13/05/2024", date(2024, 5, 13)),
        (day, "5/13/2024", date(2024, 5, 13)),
        (month, "R6.1", date(2024, 1, 1)),
        *((amount, cell, 1234) for cell in ("1,234", "１，２３４", "1 234", "01234", "1234.0", '="1234"')),
        *((amount, cell, 1234) for cell in ("¥1,234", "\\1,234", "1,234円/t", "1234㎥", "1234 kWh")),
        *((amount, cell, -300) for cell in ("-300", "−300", "▲300", "(300)", "¥-300")),
        (amount, "1.234", Decimal("1.234")),
        *((cells.code, cell, "001") for cell in ("００１", "'001", '="001"')),
        (cells.code, "Ａー１", "A-1"),
        (cells.digits, "09-0011 2233", "0900112233"),
        (cells.postal_code, "〒０６０ー０００１", "060-0001"),
        (cells.email, "ａ＠example.com", "a@example.com"),
        (cells.boolean, "○", True),
        (cells.boolean, "FALSE", False),
        (cells.text(20), "髙﨑\u3000𠮷\ufa19", "髙﨑\u3000𠮷\ufa19"),
        (cells.text(20), "カ\u3099ス\xa0太郎\r\n様", "ガス 太郎 様"),
    ],
)
def test_a_cell_gives_the_value_that_its_writer_meant(parse, cell, value):
    assert parse(cell) == value


@pytest.mark.parametrize(
    ("parse", "cell", "cause"),
    [
        (day, "05/07/2024", "月と日の区別"),
        (day, "06/05/07", "年を特定"),
        (day, "5月7日", "年を特定"),
        (day, "2023-02-29", "暦にない"),
        (day, "9999-12-31", "範囲"),
        *((day, cell, "日付として") for cell in ("2024/5/1 9", "令和0年5月7日", "60507", "########")),
        *((month, cell, "年月として") for cell in ("2024.1", "2024-05-07")),
        *((amount, cell, "数値として") for cell in ("12,34", "0,123", "1.234,5", "NaN", "#N/A", "約12")),
        (amount, "1.2E+05", "指数表記"),
        (amount, "1.2345", "3 桁まで"),
        (amount, "1000000", "範囲"),
        (cells.integer(0, 9), "-1", "負の値"),
        (cells.integer(0, 9), "1.5", "整数"),
        (cells.code, "1.23457E+11", "指数表記"),
        (cells.digits, "9E+20", "指数表記"),
        (cells.postal_code, "600001", "先頭の 0"),
        (cells.text(9), "見\ufffd", "文字化け"),
        (cells.text(2), "見本市", "2 文字以内"),
        (cells.choice({1: ["a", "一般"], 2: ["b", "一般"], 3: ["c"]}), "一般", "複数あります.*: a, b$"),
    ],
)
def test_an_ambiguous_or_damaged_cell_is_refused_with_its_cause(parse, cell, cause):
    with pytest.raises(CellError, match=cause):
        parse(cell)
