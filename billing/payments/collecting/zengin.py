"""The Zengin direct-debit file (全銀協の口座振替): records of 120 single bytes."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import IO

from django.utils.translation import gettext as _

from core.errors import RefusalError

LENGTH = 120
MOST_IN_A_GROUP = 999_999  # all that a trailer can count
COLLECTED = "0"

# Each field's width. A negative one is text, filled with spaces on the right; a number has zeros on the left.
Layout = Mapping[str, int]
Fields = Mapping[str, object]
_ACCOUNT = {"bank": 4, "bank_name": -15, "branch": 3, "branch_name": -15}
HEADER = {
    "kind": 1,
    "type": 2,
    "code_class": 1,
    "originator": 10,
    "name": -40,
    "date": 4,
    **_ACCOUNT,
    "account_type": 1,
    "account": 7,
    "filler": -17,
}
DATA = {
    "kind": 1,
    **_ACCOUNT,
    "gap": -4,
    "account_type": 1,
    "account": 7,
    "holder": -30,
    "amount": 10,
    "new_code": 1,
    "reference": 20,
    "result": 1,
    "filler": -8,
}
TRAILER = {
    "kind": 1,
    "count": 6,
    "total": 12,
    "collected_count": 6,
    "collected_total": 12,
    "failed_count": 6,
    "failed_total": 12,
    "filler": -65,
}
END = {"kind": 1, "filler": -119}


def _record(layout: Layout, values: Fields) -> bytes:
    parts = []
    for name, width in layout.items():
        value = str(values.get(name, ""))
        is_number = width > 0
        if is_number and len(value) > width:
            raise RefusalError(
                _("全銀形式の %(name)s は %(width)s 桁までです。") % {"name": name, "width": width}
            )
        parts.append(value.zfill(width) if is_number else value[:-width].ljust(-width))
    record = "".join(parts).encode("cp932")
    if len(record) != LENGTH:
        raise ValueError("a Zengin record takes only single-byte characters")
    return record + b"\r\n"


def request(header: Fields, debits: Iterable[Fields]) -> Iterator[bytes]:
    rest = iter(debits)
    for first in rest:
        yield _record(HEADER, {**header, "kind": 1, "type": 91})
        count = total = 0
        for debit in chain([first], islice(rest, MOST_IN_A_GROUP - 1)):
            count, total = count + 1, total + int(str(debit["amount"]))
            yield _record(DATA, {**debit, "kind": 2})
        yield _record(TRAILER, {"kind": 8, "count": count, "total": total})
    yield _record(END, {"kind": 9})


def results(file: IO[bytes]) -> Iterator[tuple[int, dict[str, str]]]:
    """Each data record's number and fields, with its header's `date`. Refuses a file that is not whole."""
    expected, header, sums = "1", {}, Counter[str]()
    for number, record in enumerate(_records(file), 1):
        if record[0] not in expected:
            raise RefusalError(
                _("%(row)s件目のレコードの区分が、全銀形式の並び（1、2、8、9）に合いません。")
                % {"row": number}
            )
        if record[0] == "1":
            expected, header, sums = "28", _fields(HEADER, record, number), Counter()
            if header["type"] != "91":
                raise RefusalError(_("口座振替（種別コード 91）のファイルではありません。"))
        elif record[0] == "2":
            debit = _fields(DATA, record, number)
            outcome = "collected" if debit["result"] == COLLECTED else "failed"
            amount = int(debit["amount"])
            sums.update({"count": 1, "total": amount, f"{outcome}_count": 1, f"{outcome}_total": amount})
            yield number, {**debit, "date": header["date"]}
        elif record[0] == "8":
            expected = "19"
            _check_trailer(_fields(TRAILER, record, number), sums)
        else:
            expected = ""
    if expected:
        raise RefusalError(_("ファイルが途中で終わっています。トレーラーとエンドのレコードがありません。"))


def _records(file: IO[bytes]) -> Iterator[str]:
    file.seek(0)
    pending, number = b"", 0
    while pending := (pending + file.read(LENGTH + 2)).lstrip(b"\r\n\x1a"):
        pending += file.read(max(0, LENGTH - len(pending)))
        record, pending, number = pending[:LENGTH], pending[LENGTH:], number + 1
        if len(record) != LENGTH or b"\n" in record or b"\r" in record or record[:1] not in b"1289":
            raise RefusalError(
                _(
                    "%(row)s件目のレコードが 120 バイトの全銀形式ではありません。金融機関のファイルを、開いて保存せずに使ってください。"
                )
                % {"row": number}
            )
        yield record.decode("latin-1")  # only digits are read, and each byte must keep its place
        if len(pending) > LENGTH:
            file.seek(-len(pending), 1)
            pending = b""


def _fields(layout: Layout, record: str, number: int) -> dict[str, str]:
    found, start = {}, 0
    for name, width in layout.items():
        value, start = record[start : start + abs(width)].strip(), start + abs(width)
        if width > 0 and not (value.isascii() and value.isdigit()):
            raise RefusalError(
                _("%(row)s件目のレコードの %(field)s が数字ではありません。") % {"row": number, "field": name}
            )
        found[name] = value
    return found


def _check_trailer(trailer: Mapping[str, str], sums: Counter[str]) -> None:
    outcomes = ("collected_count", "collected_total", "failed_count", "failed_total")
    stated = {name: int(trailer[name]) for name in ("count", "total", *outcomes)}
    if sums["count"] and not any(stated[name] for name in outcomes):
        raise RefusalError(
            _(
                "結果ではなく、金融機関へ送る請求のファイルです。金融機関から返された結果のファイルを選んでください。"
            )
        )
    for name, value in stated.items():
        if value != sums[name]:
            cause = _("トレーラーの %(field)s（%(stated)s）が、データの集計（%(sum)s）と合いません。")
            raise RefusalError(cause % {"field": name, "stated": value, "sum": sums[name]})
