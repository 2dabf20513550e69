"""What a spreadsheet leaves in a cell that has no plain value."""

import io
import re
from datetime import date

import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH

from tests.core.test_reader import HEADER, problems, read, repacked, workbook

TITLES = ["契約番号", "検針日", "指針", "メーター番号"]
DAY = date(2024, 5, 7)


def with_sheet_cells(**cells):
    """A workbook of one reading, with the cells of those columns given as XML."""

    def change(xml):
        for column, cell in cells.items():
            xml = re.sub(f'<c r="{column}2".*?</c>'.encode(), f'<c r="{column}2"{cell}</c>'.encode(), xml)
        return xml

    return repacked(workbook([TITLES, ["001", DAY, 5, 6]]), "xl/worksheets/sheet1.xml", change)


@pytest.mark.parametrize("error", ["#N/A", "#REF!", "#DIV/0!", "#NAME?", "#VALUE!", "#####"])
def test_an_error_is_refused_in_a_workbook_and_as_text(error):
    for content in (workbook([TITLES, ["001", DAY, 5, error]]), f"{','.join(TITLES)}\n001,{DAY},5,{error}\n"):
        (problem,) = problems(content)
        assert (problem.column, "エラー表示" in problem.cause) == ("メーター番号", True)


def test_errors_and_formulas_do_no_harm_in_an_unused_column_or_a_total():
    assert read(f"{HEADER.strip()},備考\n001,{DAY},5,#N/A\n") == [("001", DAY, 5)]
    assert read(workbook([TITLES, ["001", DAY, 5], ["合計", None, "=SUM(C2:C2)"]])) == [("001", DAY, 5)]


@pytest.mark.parametrize("placeholder", ["", "<v></v>", "<v>0</v>"])
def test_a_formula_that_was_never_calculated_is_refused(placeholder):
    (problem,) = problems(with_sheet_cells(D=f"><f>1+1</f>{placeholder}"))
    assert "計算されていない数式" in problem.cause


def test_a_calculated_formula_reads_as_its_result_even_if_that_is_zero_or_empty():
    content = with_sheet_cells(C="><f>1-1</f><v>0</v>", D=' t="str"><f>""</f><v></v>')
    calculated = repacked(content, "xl/workbook.xml", lambda xml: xml.replace(b'fullCalcOnLoad="1"', b""))
    assert read(calculated) == [("001", DAY, 0)]


def test_a_1904_workbook_is_read_rightly_but_for_a_date_that_lost_its_format():
    def from_1904(when):
        book, file = openpyxl.Workbook(), io.BytesIO()
        book.epoch = MAC_EPOCH
        book.active.append(TITLES)
        book.active.append(["001", when, 43957])
        book.save(file)
        return file.getvalue()

    assert read(from_1904(DAY)) == [("001", DAY, 43957)]
    (problem,) = problems(from_1904(43957))
    assert "1904" in problem.cause
