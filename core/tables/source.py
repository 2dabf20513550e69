"""From a file's bytes to numbered rows of text, whatever the format, encoding and separator."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from datetime import date, datetime, time
from decimal import Decimal
from functools import partial
from typing import IO, NamedTuple

from django.utils.translation import gettext as _

from core.errors import RefusalError

MB = 1024 * 1024
MAX_TEXT_BYTES = 8192 * MB
MAX_XLSX_BYTES = 200 * MB
MAX_UNPACKED_BYTES = 2048 * MB
MAX_LINE_LENGTH = 100_000

_SEPARATORS = ",\t;|"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

Rows = Iterator[tuple[int, list[str]]]


class Sheet(NamedTuple):
    """One way to read a file: a worksheet, or the text split at one separator."""

    name: str  # empty for text
    rows: Callable[[], Rows]


def sheets(file: IO[bytes]) -> list[Sheet]:
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    head = file.read(4096)
    if not head:
        raise RefusalError(_("ファイルが空です。"))
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise RefusalError(
            _("xls 形式やパスワード付きのブックは読めません。xlsx か CSV で保存し直してください。")
        )
    if head.startswith(b"PK\x03\x04"):
        _limit(size, MAX_XLSX_BYTES)
        return _worksheets(file)
    _limit(size, MAX_TEXT_BYTES)
    encoding = _encoding(file, head)
    return [Sheet("", partial(_text_rows, file, encoding, separator)) for separator in _SEPARATORS]


def _limit(size: int, limit: int) -> None:
    if size > limit:
        raise RefusalError(_("ファイルが大きすぎます（上限 %(limit)s MB）。") % {"limit": f"{limit // MB:,}"})


def _encoding(file: IO[bytes], head: bytes) -> str:
    candidates = [name for mark, name in _MARKS if head.startswith(mark)][:1]
    if not candidates and head.count(0) > len(head) // 8:
        candidates = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    if not candidates:
        # EUC-JP often decodes as CP932 too, into nonsense. CP932 passes for EUC-JP only when all its
        # Japanese is half-width kana, and those lack the bytes looked for here.
        euc = ["euc_jp"] if re.search(rb"[\xa1\xa4\xa5\xe0-\xfe]", head) else []
        candidates = ["utf-8", *euc, "cp932"]
    failures = []
    for encoding in candidates:
        if (line := _first_undecodable_line(file, encoding)) is None:
            return encoding
        failures.append(line)
    raise RefusalError(
        _("%(row)s行目: 文字コードを判別できません。UTF-8 か Shift_JIS で保存し直してください。")
        % {"row": max(failures)}
    )


def _first_undecodable_line(file: IO[bytes], encoding: str) -> int | None:
    file.seek(0)
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    try:
        while block := file.read(MB):
            line += decoder.decode(block).count("\n")
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return line + error.object[: error.start].count(b"\n")
    return None


def _text_rows(file: IO[bytes], encoding: str, separator: str) -> Rows:
    file.seek(0)
    text = io.TextIOWrapper(file, encoding, newline="")
    number = 0

    def lines() -> Iterator[str]:
        while line := text.readline(MAX_LINE_LENGTH):
            if len(line) == MAX_LINE_LENGTH:
                raise RefusalError(_("%(row)s行目: 行が長すぎます。") % {"row": number + 1})
            # Some exporters end the file with a DOS end mark, or pad a closing quote with spaces.
            yield _PADDED_QUOTE.sub('"', line.rstrip("\x1a"))

    try:
        for cells in csv.reader(lines(), delimiter=separator, skipinitialspace=True, strict=True):
            number += 1
            yield number, cells
    except csv.Error:
        raise RefusalError(
            _('%(row)s行目: 引用符（"）の対応が取れていません。') % {"row": number + 1}
        ) from None
    finally:
        if not file.closed:
            text.detach()


_PADDED_QUOTE = re.compile(r'(?<=[^,\t;|"])" +(?=[,\t;|\r\n]|$)')


def _worksheets(file: IO[bytes]) -> list[Sheet]:
    import openpyxl  # slow to import, and most files are text

    damaged = RefusalError(_("xlsx ファイルとして読めません。ファイルが壊れていないか確認してください。"))

    def rows(name: str) -> Rows:
        try:
            sheet = book[name]
            sheet.reset_dimensions()  # the stated size is often wrong
            for number, cells in enumerate(sheet.iter_rows(values_only=True), 1):
                yield number, [_cell_text(cell) for cell in cells]
        except Exception as error:
            raise damaged from error

    # openpyxl raises whatever its zip and XML layers do, so no narrower class catches a damaged file.
    try:
        _limit(sum(entry.file_size for entry in zipfile.ZipFile(file).infolist()), MAX_UNPACKED_BYTES)
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        return [Sheet(s.title, partial(rows, s.title)) for s in book.worksheets if s.sheet_state == "visible"]
    except RefusalError:
        raise
    except Exception as error:
        raise damaged from error


def _cell_text(cell: object) -> str:
    if cell is None:
        return ""
    if isinstance(cell, datetime):
        return cell.date().isoformat() if cell.time() == time() else cell.isoformat(" ")
    if isinstance(cell, date | bool) or not isinstance(cell, int | float):
        return str(cell)
    # A spreadsheet keeps 15 digits. Beyond them the number is damaged, and must look it.
    return f"{cell:.5E}" if abs(cell) >= 10**15 else f"{Decimal(f'{cell:.15g}'):f}"
