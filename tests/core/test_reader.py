import io
import tracemalloc
import zipfile
from datetime import date

import openpyxl
import pytest

from core.errors import RefusalError
from core.tables import cells, date_cells, source
from core.tables.reader import Column, header_of, read_table

COLUMNS = [
    Column("contract_number", cells.code, ("契約番号",)),
    Column("date", date_cells.day, ("検針日",)),
    Column("value", cells.decimal(0, 99_999, 3), ("指針", "今回指針")),
    Column("meter_number", cells.identifier, ("メーター番号",), required=False),
]
HEADER = "契約番号,検針日,指針\n"
FIRST, SECOND = "001,2024-05-07,1234\n", "002,2024-05-08,56\n"
BODY = FIRST + SECOND
CLEAN = HEADER + BODY
VALUES = [("001", date(2024, 5, 7), 1234), ("002", date(2024, 5, 8), 56)]


def stream(content):
    return io.BytesIO(content.encode() if isinstance(content, str) else content)


def read(content):
    rows = list(read_table(stream(content), COLUMNS))
    assert [problem for row in rows for problem in row.problems] == []
    return [tuple(row.values.values()) for row in rows]


def problems(content):
    return [problem for row in read_table(stream(content), COLUMNS) for problem in row.problems]


def workbook(*sheets, formats=None, merge=()):
    """An xlsx file with a sheet for each list of rows. `formats` and `merge` apply to the last."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    for place, number_format in (formats or {}).items():
        sheet[place].number_format = number_format
    for span in merge:
        sheet.merge_cells(span)
    book.save(file := io.BytesIO())
    return file.getvalue()


def repacked(content, part, change):
    """The workbook with one of its parts passed through `change`."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return file.getvalue()


TITLES = ["契約番号", "検針日", "指針"]
SHEET = "xl/worksheets/sheet1.xml"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "cp932", "euc_jp", "utf-16", "utf-16-le", "utf-16-be"]
)
def test_any_usual_encoding_separator_and_line_end_gives_the_same_rows(encoding):
    for separator in ",\t;|":
        for end in ("\n", "\r\n", "\r"):
            assert read(CLEAN.replace(",", separator).replace("\n", end).encode(encoding)) == VALUES


LAYOUTS = {
    "titles": "5月 検針一覧\n作成日,2024/5/31\n\n" + CLEAN,
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "totals": CLEAN + '合計,,"1,290"\n件数,2件,\n以上\n',
    "notes": CLEAN + "\n※ 指針は整数です\n出力日 2024/5/31\n全2件\n",
    "pages": "検針一覧\n" + HEADER + FIRST + "小計,,1234\n1/2ページ\n検針一覧\n" + HEADER + SECOND,
    "joined files": HEADER + FIRST + "\ufeff" + HEADER + SECOND,
    "units": HEADER + ",yyyy/mm/dd,（㎥）\n" + BODY,
    "two languages": HEADER + "contract_number,date,value\n" + BODY,
    "english": "Contract No., DATE ,Value (m3)\n" + BODY,
    "spellings": 'ご契約№,検針年月日,"指　針\n【必須】"\n' + BODY,
    "trailing separators": CLEAN.replace("\n", ",\n") + ",,,\n",
    "trailing separators in the body": HEADER + BODY.replace("\n", ",\n"),
    "padding": HEADER + '"001" , 2024-05-07　,1234\0\0\n' + SECOND + "\x1a",
    "dashes for nothing": "契約番号,検針日,指針,メーター番号\n001,2024-05-07,1234,－\n002,2024-05-08,56,NULL\n",
    "unused form lines": "No,契約番号,検針日,指針\n1," + FIRST + "2," + SECOND + "3,,,\n",
    "previous value": "契約番号,検針日,指針(前回),指針(今回)\n001,2024-05-07,1,1234\n002,2024-05-08,2,56\n",
    "groups above": "契約番号,前回,,今回,\n,検針日,指針,検針日,指針\n001,2024-04-07,1,2024-05-07,1234\n002,,,2024-05-08,56\n",
    "groups below": "契約番号,検針日,指針,\n,,前回,今回\n001,2024-05-07,1,1234\n002,2024-05-08,2,56\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_ordinary_layout_gives_the_same_rows_as_a_clean_one(layout):
    assert read(LAYOUTS[layout]) == VALUES


@pytest.mark.parametrize(
    ("content", "row", "column", "value", "cause"),
    [
        ("表\n\n" + HEADER + "001,5/7/2024,1\n", 4, "検針日", "5/7/2024", "月と日"),
        (CLEAN + "003,2024-05-09\n", 4, "指針", "", "値が必要"),
        (CLEAN + "003,2024-05-09,-\n", 4, "指針", "-", "値が必要"),
        (CLEAN + "END,2024-05-09,\n", 4, "指針", "", "値が必要"),
        (CLEAN + "003,2024-05-09,1,234\n", 4, "4", "234", "列が多い"),
        ("契約番号,検針日,指針,備考\n003,2024-05-09,1,234,\n", 2, "指針", "1", "桁区切り"),
        ("契約番号,検針日,指針,\n003,2024-05-09,1,234\n", 2, "指針", "1", "桁区切り"),
        ("契約番号;検針日;指針\n003;2024-05-09;1.234\n", 2, "指針", "1.234", "小数点か桁区切りか"),
    ],
)
def test_a_doubtful_row_gets_its_row_column_value_and_cause(content, row, column, value, cause):
    (problem,) = problems(content)
    assert problem[:3] == (row, column, value)
    assert cause in problem.cause


def test_a_point_is_a_decimal_point_where_another_row_shows_it():
    rows = read("契約番号;検針日;指針\n1;2024-05-09;1.125\n2;2024-05-09;7.5\n")
    assert [row[2] for row in rows] == [1.125, 7.5]


DAMAGED = {
    "空です": b"",
    "xls 形式": b"\xd0\xcf\x11\xe0" + bytes(99),
    "xlsx ファイルとして": workbook([TITLES])[:-99],
    "壊れていないか": repacked(workbook([TITLES, *VALUES]), SHEET, lambda xml: xml.replace(b">56<", b">x<")),
    "シートが複数": workbook([TITLES], [TITLES]),
    "4行目: 文字コード": CLEAN.encode("cp932") + b"\x81\n",
    "4行目: 引用符": CLEAN + '"003,2024-05-09,1\n',
    "2行目: 引用符": HEADER + '"' + BODY * 5000,
    "4行目: 行が長すぎます": CLEAN + "0" * 100_000,
    "4行目: 列の並び": CLEAN + "契約番号,指針,検針日\n",
    "ありません: value（指針）$": "契約番号,検針日,指針（前回）\n" + BODY,
    "ありません: date（検針日）$": '"契約番号"\t"指針"\n',
    "「指針」と「今回指針」": "契約番号,検針日,指針,今回指針\n",
}


@pytest.mark.parametrize("cause", DAMAGED)
def test_a_damaged_file_is_refused_as_a_whole(cause):
    with pytest.raises(RefusalError, match=cause):
        problems(DAMAGED[cause])


def test_a_workbook_may_have_a_cover_sheet_and_merged_titles():
    rows = [["検針一覧"], ["メーター番号", "今回"], [None, *TITLES], ["M1", *VALUES[0]]]
    content = workbook([["表紙"]], rows, merge=["A1:D1", "A2:A3", "B2:D2"])
    assert read(content) == [(*VALUES[0], "M1")]


@pytest.mark.parametrize(
    ("number_format", "shown"),
    [
        ("General", "600001"),
        ("#,##0", "600001"),
        ("0.00", "600001"),
        ("00", "600001"),
        ("0000000000", "0000600001"),
        ("0000000_ ", "0600001"),
        ('"C"0000000', "C0600001"),
        (r"[<=999]000;[<=9999]000\-00;000\-0000", "060-0001"),
    ],
)
def test_a_number_cell_keeps_the_zeros_that_its_format_shows(number_format, shown):
    content = workbook([TITLES, [600001, 45419, 0.1 + 0.4]], formats={"A2": number_format})
    assert read(content) == [(shown, date(2024, 5, 7), 0.5)]


def test_a_date_in_a_format_of_japanese_excel_follows_the_workbooks_epoch():
    content = workbook([TITLES, ["001", 45419 - 1462, 1234]], formats={"B2": "0.00"})
    content = repacked(content, "xl/styles.xml", lambda xml: xml.replace(b'numFmtId="2"', b'numFmtId="58"'))
    content = repacked(
        content, "xl/workbook.xml", lambda x: x.replace(b"<workbookPr ", b'<workbookPr date1904="1" ')
    )
    assert read(content) == VALUES[:1]


def test_a_number_cell_longer_than_a_spreadsheet_keeps_is_refused_whatever_its_format():
    (problem,) = problems(workbook([TITLES, [9.00112e20, 45419, 1]], formats={"A2": "0" * 22}))
    assert (problem.value, problem.cause[:4]) == ("9.00112E+20", "指数表記")


def test_the_header_can_be_looked_at_before_the_columns_are_chosen():
    file = stream("30分値\n契約番号,検針日, 0:00 ,0:30\n001,2024-05-07,1,2\n")
    assert header_of(file, COLUMNS[:2]) == ["契約番号", "検針日", "0:00", "0:30"]
    assert [row["0:30"] for row in read_table(file, [*COLUMNS[:2], Column("0:30", int)])] == [2]


@pytest.mark.parametrize(
    ("limit", "cause"),
    [
        ("MAX_TEXT_BYTES", "ファイルが大きすぎます"),
        ("MAX_ROWS", "行数が多すぎます"),
        ("MAX_XLSX_BYTES", "ファイルが大きすぎます"),
        ("MAX_UNPACKED_BYTES", "展開後"),
    ],
)
def test_a_file_over_a_limit_is_refused_before_any_row_is_read(monkeypatch, limit, cause):
    monkeypatch.setattr(source, limit, 2)
    with pytest.raises(RefusalError, match=cause):
        read_table(stream(CLEAN if limit in ("MAX_TEXT_BYTES", "MAX_ROWS") else workbook([TITLES])), COLUMNS)


def test_a_small_workbook_that_unpacks_out_of_all_proportion_is_refused():
    content = repacked(workbook([TITLES]), "xl/styles.xml", lambda xml: xml + b" " * 17 * source.MB)
    with pytest.raises(RefusalError, match="展開後"):
        read(content)


def test_a_row_number_beyond_a_worksheet_is_refused(monkeypatch):
    monkeypatch.setattr(source, "MAX_XLSX_ROWS", 1000)
    far = repacked(workbook([TITLES, *VALUES]), SHEET, lambda x: x.replace(b'r="3"', b'r="9999999999"'))
    with pytest.raises(RefusalError, match="行数が多すぎます"):
        read(far)


def test_memory_does_not_grow_with_the_length_of_a_text_file():
    def peak(rows):
        file = stream(
            HEADER[:-1] + ",備考\n" + "".join(f"{n},2024-05-07,1,{'x' * 900}\n" for n in range(rows))
        )
        tracemalloc.start()
        try:
            assert sum(1 for _row in read_table(file, COLUMNS)) == rows
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(16_000) < 1.2 * peak(4_000)
