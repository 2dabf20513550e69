"""Tables as downloads that open rightly in Japanese Excel."""

import codecs
import io
import tempfile
from collections.abc import Iterable, Sequence
from typing import IO, Any

from django.http import FileResponse

from core.tables.writer import write_csv, write_xlsx

Rows = Iterable[Sequence[object]]


def csv_download(name: str, header: Sequence[str], rows: Rows) -> Any:
    file = _scratch()
    file.write(codecs.BOM_UTF8)  # without it, Excel reads the file as CP932
    text = io.TextIOWrapper(file, "utf-8", newline="\r\n")
    write_csv(text, header, rows)
    return send(text.detach(), f"{name}.csv", "text/csv; charset=utf-8")


def xlsx_download(name: str, header: Sequence[str], rows: Rows) -> Any:
    write_xlsx(file := _scratch(), header, rows)
    return send(file, f"{name}.xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")


def table_download(form: str, name: str, header: Sequence[str], rows: Rows) -> Any:
    return (csv_download if form == "csv" else xlsx_download)(name, header, rows)


def bytes_download(name: str, pieces: Iterable[bytes]) -> Any:
    (file := _scratch()).writelines(pieces)
    return send(file, name, "application/octet-stream")


def send(file: IO[bytes], name: str, content_type: str) -> Any:
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=name, content_type=content_type)


def _scratch() -> IO[bytes]:
    """A file keeps memory flat, and lets a failure be an error page rather than half a download."""
    return tempfile.TemporaryFile()
