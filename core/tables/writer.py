"""Writing tables that scripts can parse and spreadsheets cannot mistake for formulas."""

import csv
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import IO, Any

from core.errors import RefusalError

XLSX_ROWS = 1_048_576


def write_csv(stream: Any, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(header)
    writer.writerows([_as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)


def write_xlsx(file: IO[bytes], header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Text is stored as text, so long numbers keep their digits and nothing becomes a formula."""
    from openpyxl import Workbook  # slow to import
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.utils import get_column_letter

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        made = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
        made.data_type, made.number_format = "s", "@"
        return made

    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet("Kenshin")
    sheet.freeze_panes = "A2"
    for index in range(len(header)):
        dimensions = sheet.column_dimensions[get_column_letter(index + 1)]
        dimensions.width, dimensions.number_format = 24, "@"  # what is typed into a template stays text too
    for count, row in enumerate(chain([header], rows), 1):
        if count > XLSX_ROWS:
            sheet.close()
            raise RefusalError(f"Excel に入る {XLSX_ROWS:,} 行を超えます。CSV を選んでください。")
        sheet.append([cell(value) for value in row])
    workbook.save(file)


def _as_text(cell: str) -> str:
    return f"'{cell}" if cell.lstrip().startswith(tuple("=+-@＝＋－＠")) or cell[:1] in ("\t", "\r") else cell
