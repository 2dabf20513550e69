"""Cells in which a spreadsheet left no answer: errors, and formulas that were never calculated."""

import re
import zipfile
from typing import Any

from django.utils.translation import gettext as _

from core.tables.cells import CellError, unmarked

UNCALCULATED = "#FORMULA!"  # the text of such a formula's cell

_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]|#GETTING_DATA|Err:\d{3}|#{3,}", re.IGNORECASE)
_FORMULA_TAG = re.compile(rb"[<:]f[ >/]")
_CALCULATE_ON_OPENING = re.compile(rb"fullCalcOnLoad=.(1|true)")
_BLOCK = 1024 * 1024


def is_error(cell: str) -> bool:
    return bool(_ERROR.fullmatch(unmarked(cell)))


def refuse_error(cell: str) -> None:
    if cell == UNCALCULATED:
        raise CellError(_("計算されていない数式です。表計算ソフトで開いて再計算し、保存し直してください。"))
    if is_error(cell):
        raise CellError(_("表計算ソフトのエラー表示です。元の表で、正しい値に直してください。"))


def has_formulas(archive: zipfile.ZipFile) -> bool:
    """Looking for the tag is far quicker than parsing the sheets a second time."""
    sheets = [name for name in archive.namelist() if "worksheets/" in name]
    return any(_contains(archive, name, _FORMULA_TAG) for name in sheets)


def awaits_calculation(archive: zipfile.ZipFile) -> bool:
    """A program that cannot calculate asks the spreadsheet to, and may write 0 for each result meanwhile."""
    books = [name for name in archive.namelist() if name.endswith("workbook.xml")]
    return any(_contains(archive, name, _CALCULATE_ON_OPENING) for name in books)


def is_uncalculated(result: Any, written: Any, *, doubt_zero: bool) -> bool:
    """`result` and `written` are one cell, as openpyxl reads it with and without `data_only`."""
    if written.data_type != "f":
        return False
    if result.value is None:
        return result.data_type != "str"  # which marks a formula that came to ""
    return doubt_zero and result.value == 0


def _contains(archive: zipfile.ZipFile, name: str, pattern: re.Pattern[bytes]) -> bool:
    with archive.open(name) as part:
        tail = b""
        while block := part.read(_BLOCK):
            if pattern.search(tail + block):
                return True
            tail = block[-32:]
    return False
