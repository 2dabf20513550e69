"""Tables as downloads that open rightly in Japanese Excel."""

import codecs
import io
import tempfile
from collections.abc import Iterable, Sequence
from typing import Any

from django.http import FileResponse

from core.tables.writer import write_csv


def csv_download(name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> Any:
    # A file keeps memory flat, and lets a failure be an error page rather than half a download.
    file = tempfile.TemporaryFile()  # noqa: SIM115  # the response closes it
    file.write(codecs.BOM_UTF8)  # without it, Excel reads the file as CP932
    text = io.TextIOWrapper(file, "utf-8", newline="\r\n")
    write_csv(text, header, rows)
    text.detach().seek(0)
    return FileResponse(
        file, as_attachment=True, filename=f"{name}.csv", content_type="text/csv; charset=utf-8"
    )
