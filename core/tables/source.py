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
from functools import lru_cache, partial
from itertools import repeat
from typing import IO, Any, NamedTuple

from django.utils.translation import gettext as _

from core.errors import RefusalError
from core.tables import formulas

MB = 1024 * 1024
MAX_TEXT_BYTES = 8192 * MB
MAX_XLSX_BYTES = 200 * MB
MAX_UNPACKED_BYTES = 2048 * MB
MAX_PACKING_RATIO = 200  # real worksheets shrink to between a fifth and a fiftieth
MAX_ROWS = 100_000_000
MAX_XLSX_ROWS = 1_048_576  # all that a worksheet has
MAX_LINE_LENGTH = 100_000

_SEPARATORS = ",\t;|"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PADDED_QUOTE = re.compile(r'(?<=[^,\t;|"])" +(?=[,\t;|\r\n]|$)')
# Built into Japanese Excel, so the file does not spell them out and openpyxl takes them for numbers.
_JAPANESE_DATE_FORMATS = {*range(27, 32), *range(34, 37), *range(50, 59)}

Rows = Iterator[tuple[int, list[str]]]


class Sheet(NamedTuple):
    """One way to read a file: a worksheet, or the text split at one separator."""

    name: str  # empty for text
    rows: Callable[[], Rows]
    separator: str = ""  # empty for a worksheet
    counts_from_1904: bool = False  # as workbooks of old Macs count their days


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
    return [Sheet("", partial(_text_rows, file, encoding, each), each) for each in _SEPARATORS]


def whole_text(file: IO[bytes], limit: int) -> str:
    """A small text file in any of the encodings, with its line ends made plain."""
    _limit(file.seek(0, io.SEEK_END), limit)
    file.seek(0)
    content = file.read()
    return re.sub(r"\r\n?", "\n", content.decode(_encoding(file, content)))


def _limit(size: int, limit: int) -> None:
    if size > limit:
        raise RefusalError(_("ファイルが大きすぎます（上限 %(limit)s MB）。") % {"limit": f"{limit // MB:,}"})


def _limit_rows(count: int, limit: int) -> None:
    if count > limit:
        raise RefusalError(_("行数が多すぎます（上限 %(limit)s 行）。") % {"limit": f"{limit:,}"})


def _encoding(file: IO[bytes], head: bytes) -> str:
    candidates = [name for mark, name in _MARKS if head.startswith(mark)][:1]
    # In UTF-16 the zero bytes keep to one side. Those that pad a fixed-width field do not.
    even, odd = head[::2].count(0), head[1::2].count(0)
    if not candidates and max(even, odd) > max(len(head) // 16, 2 * min(even, odd)):
        candidates = ["utf-16-le" if odd > even else "utf-16-be"]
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
        _("%(row)s行目: 文字コードを判別できません。元のデータから UTF-8 で保存し直してください。")
        % {"row": max(failures)}
    )


def _first_undecodable_line(file: IO[bytes], encoding: str) -> int | None:
    """Also counts the lines, so that too many are refused before any is worked on."""
    file.seek(0)
    decoder, feeds, returns = codecs.getincrementaldecoder(encoding)(), 0, 0
    try:
        while block := file.read(MB):
            text = decoder.decode(block)
            feeds, returns = feeds + text.count("\n"), returns + text.count("\r")
            _limit_rows(max(feeds, returns), MAX_ROWS)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        before = error.object[: error.start]
        return 1 + max(feeds + before.count(b"\n"), returns + before.count(b"\r"))
    return None


def _text_rows(file: IO[bytes], encoding: str, separator: str) -> Rows:
    file.seek(0)
    text = io.TextIOWrapper(file, encoding, newline="")
    number = length = 0
    unpaired = _('%(row)s行目: 引用符（"）の対応が取れていません。')

    def lines() -> Iterator[str]:
        nonlocal length
        while line := text.readline(MAX_LINE_LENGTH):
            length += len(line)
            if length >= MAX_LINE_LENGTH:  # only an open quote carries a row over several lines
                cause = _("%(row)s行目: 行が長すぎます。") if length == len(line) else unpaired
                raise RefusalError(cause % {"row": number + 1})
            # Some exporters end the file with a DOS end mark, or pad a closing quote with spaces.
            line = line.rstrip("\x1a")
            yield _PADDED_QUOTE.sub('"', line) if '" ' in line else line

    try:
        for cells in csv.reader(lines(), delimiter=separator, skipinitialspace=True, strict=True):
            number, length = number + 1, 0
            yield number, cells
    except csv.Error:
        raise RefusalError(unpaired % {"row": number + 1}) from None
    finally:
        if not file.closed:
            text.detach()


def _worksheets(file: IO[bytes]) -> list[Sheet]:
    # Slow to import, and most files are text.
    import openpyxl
    from openpyxl.utils.datetime import MAC_EPOCH, from_excel

    # It warns, even between rows, of styles and validations that it would drop on saving.
    warnings.filterwarnings("ignore", module="openpyxl")
    damaged = RefusalError(_("xlsx ファイルとして読めません。ファイルが壊れていないか確認してください。"))

    def shown(cell: Any) -> str:
        value = cell.value
        if type(value) in (int, float) and 0 <= value < 10**15 and cell.has_style:
            if cell.style_array.numFmtId in _JAPANESE_DATE_FORMATS and value < 10**6:
                return _cell_text(from_excel(value, workbook.epoch))
            if not value % 1 and (mask := _code_mask(cell.number_format)):
                return _masked(int(value), mask)
        return _cell_text(value)

    def rows(name: str) -> Rows:
        try:
            written_rows = _cells_by_row(as_written, name) if as_written else repeat(())
            for number, cells in enumerate(_cells_by_row(workbook, name), 1):
                _limit_rows(number, MAX_XLSX_ROWS)
                texts = [shown(cell) for cell in cells]
                for index, written in enumerate(next(written_rows)):
                    if formulas.is_uncalculated(cells[index], written, doubt_zero=doubt_zero):
                        texts[index] = formulas.UNCALCULATED
                yield number, texts
        except RefusalError:
            raise
        except Exception as error:
            raise damaged from error

    # openpyxl raises whatever its zip and XML layers do, so no narrower class catches a damaged file.
    try:
        archive = zipfile.ZipFile(file)
        _limit_unpacked(archive.infolist())
        load = partial(openpyxl.load_workbook, file, read_only=True, keep_links=False)
        workbook = load(data_only=True)
        # openpyxl gives a cell's result or its formula, never both.
        as_written = load(data_only=False) if formulas.has_formulas(archive) else None
        doubt_zero = formulas.awaits_calculation(archive)
        return [
            Sheet(sheet.title, partial(rows, sheet.title), counts_from_1904=workbook.epoch == MAC_EPOCH)
            for sheet in workbook.worksheets
            if sheet.sheet_state == "visible"
        ]
    except RefusalError:
        raise
    except Exception as error:
        raise damaged from error


def _cells_by_row(workbook: Any, name: str) -> Iterator[tuple[Any, ...]]:
    sheet = workbook[name]
    sheet.reset_dimensions()  # the stated size is often wrong
    return iter(sheet.iter_rows())


def _limit_unpacked(entries: list[zipfile.ZipInfo]) -> None:
    packed = sum(entry.compress_size for entry in entries)
    limit = min(MAX_UNPACKED_BYTES, max(16 * MB, packed * MAX_PACKING_RATIO))
    if sum(entry.file_size for entry in entries) > limit:
        raise RefusalError(
            _("展開後のサイズが大きすぎます（このファイルの上限 %(limit)s MB）。CSV で保存し直してください。")
            % {"limit": f"{limit // MB:,}"}
        )


@lru_cache(maxsize=256)
def _code_mask(number_format: str) -> tuple[str, ...]:
    """The text around each digit of a format that pads a code: 0000000000, "C"000000 or 000-0000."""
    # Excel's postal code format gives the old, shorter codes first.
    section = number_format.split(";")[-1 if number_format.startswith("[<") else 0]
    mask = [""]
    for quoted, escaped, bare in re.findall(r'"([^"]*)"|[\\!](.)|_.|(.)', section):
        if bare == "0":
            mask.append("")
        elif bare in ("", "-", " "):
            mask[-1] += quoted + escaped + bare
        else:
            return ()
    return tuple(mask) if len(mask) > 2 else ()


def _masked(number: int, mask: tuple[str, ...]) -> str:
    digits = str(number).zfill(len(mask) - 1)
    spare = len(digits) - len(mask) + 1
    return mask[0] + digits[:spare] + "".join(map(str.__add__, digits[spare:], mask[1:]))


def _cell_text(cell: object) -> str:
    if cell is None:
        return ""
    if isinstance(cell, str):
        return cell.replace("_x000D_", "\r")  # an escape that openpyxl leaves in
    if isinstance(cell, datetime):
        return cell.date().isoformat() if cell.time() == time() else cell.isoformat(" ")
    if isinstance(cell, date | bool) or not isinstance(cell, int | float):
        return str(cell)
    # A spreadsheet keeps 15 digits. Beyond them the number is damaged, and must look it.
    return f"{cell:.5E}" if abs(cell) >= 10**15 else f"{Decimal(f'{cell:.15g}'):f}"
