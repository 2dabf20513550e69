"""Imports from the admin: the file is kept in the data folder, checked by one job and stored by another."""

import csv
import json
import shutil
import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

from django.conf import settings
from django.core.cache import cache

from billing.metering.interval_import import IntervalImporter
from billing.payments.collecting.mandate_import import MandateImporter
from billing.payments.receiving.imports.debit_results import DebitResultImporter
from billing.payments.receiving.imports.payments import PaymentImporter
from billing.payments.receiving.imports.settlement import SettlementImporter
from billing.workflows.imports.bill_comparison import BillComparer
from billing.workflows.imports.contracts import ContractImporter
from billing.workflows.imports.history import HistoryImporter
from billing.workflows.imports.readings import ReadingImporter
from core import clock
from core.audit import Actor
from core.errors import RefusalError
from core.jobs import control
from core.jobs.work import Outcome
from core.language import in_japanese
from core.models import Job
from core.tables import guessing, mapping
from core.tables.guessing import Layout
from core.tables.header import MissingColumnsError
from core.tables.importing import Importer
from tariffs.monthly_import import MonthlyPriceImporter
from tariffs.price_import import PriceImporter

KIND = "import"
KEPT_DAYS = 7


class Upload(NamedTuple):
    importer: type[Importer]
    permission: str
    correcting_permission: str = ""  # empty if nothing can be corrected by a file
    report_page: str = ""  # the route of the result, for a file that is compared rather than stored
    action: str = "取込"


UPLOADS = {
    "readings": Upload(ReadingImporter, "metering.add_reading", "metering.change_reading"),
    "intervals": Upload(IntervalImporter, "metering.add_intervalday", "metering.change_intervalday"),
    "contracts": Upload(ContractImporter, "contracts.add_contract", "contracts.change_contract"),
    "prices": Upload(PriceImporter, "tariffs.add_importprice", "tariffs.add_importprice"),
    "monthly-prices": Upload(MonthlyPriceImporter, "tariffs.add_monthlyprice", "tariffs.add_monthlyprice"),
    "payments": Upload(PaymentImporter, "payments.add_payment"),
    "debit-results": Upload(DebitResultImporter, "payments.add_payment"),
    "settlement": Upload(SettlementImporter, "payments.add_payment"),
    "mandates": Upload(MandateImporter, "payments.add_mandate", "payments.change_mandate"),
    "history": Upload(HistoryImporter, "statements.add_pastbill", "statements.change_pastbill"),
    "compare": Upload(BillComparer, "statements.run_bills", report_page="parallel_run", action="照合"),
}


def importer_of(what: str) -> Importer:
    """One that is only asked about its columns."""
    return UPLOADS[what].importer(actor=Actor(""), today=clock.today())


def _folder() -> Path:
    return settings.DATA_DIR / "uploads"


def start_check(what: str, file: IO[bytes], *, name: str, options: dict[str, Any], actor: Actor) -> Job:
    """`options` are the importer's own, and `skip_bad_rows`."""
    _folder().mkdir(mode=0o700, exist_ok=True)
    token = uuid.uuid4().hex
    with (_folder() / token).open("wb") as kept:
        shutil.copyfileobj(file, kept)
    params = {
        "what": what,
        "token": token,
        "name": name[:200],
        "options": options,
    }
    return _start({**params, "dry_run": True}, actor)


def start_import(check: Job, *, skip_bad_rows: bool, actor: Actor) -> Job:
    if not check.params["dry_run"] or check.state != Job.State.DONE:
        raise RefusalError("確認が済んだファイルだけを取り込めます。")
    kind = importer_of(check.params["what"]).kind
    if any(mapping.stored_choices(kind, each.headings) != each.remembered for each in layouts(check)):
        raise RefusalError("確認の後に、列の対応が変わりました。もう一度アップロードして確認してください。")
    return _start({**check.params, "dry_run": False, "skip_bad_rows": skip_bad_rows}, actor)


def remember(what: str, signature: str, choices: Mapping[str, str], *, actor: Actor) -> None:
    importer = importer_of(what)
    mapping.remember(
        importer.kind, signature, choices, columns=importer.mappable(), title=importer.title, actor=actor
    )


def check_again(check: Job, layout: Layout, choices: Mapping[str, str], *, actor: Actor) -> Job:
    """The same file, once staff have said what its headings mean."""
    remember(check.params["what"], mapping.signature(layout.headings), choices, actor=actor)
    return _start(check.params, actor)


def _start(params: dict[str, Any], actor: Actor) -> Job:
    upload = UPLOADS[params["what"]]
    step = "確認" if params["dry_run"] and not upload.report_page else upload.action
    title = f"{upload.importer.title}の{step}（{params['name']}）"
    return control.start(
        kind=KIND, title=title, params={**params, "result_page": "upload_result"}, chunks=[{}], actor=actor
    )


@in_japanese()
def import_chunk(job: Job, chunk: dict[str, Any]) -> Outcome:
    params, path = job.params, _folder() / job.params["token"]
    importer = UPLOADS[params["what"]].importer(
        actor=Actor(job.actor, job.user), today=clock.today(), **params["options"]
    )
    result: dict[str, Any] = {}
    try:
        if not path.exists():
            raise RefusalError("アップロードしたファイルが見つかりません。もう一度アップロードしてください。")
        if params["dry_run"]:
            _keep_layouts(job, importer, path)
        with (
            path.open("rb") as file,
            _problems_path(job).open("w", encoding="utf-8", newline="") as problems,
            _report_path(job).open("wb") as importer.report,
        ):
            result["stored"] = importer.run(
                file,
                name=params["name"],
                on_problem=csv.writer(problems).writerow,
                # The import is one transaction, so its progress cannot be told through the database.
                on_progress=lambda rows: _tell_progress(job, rows),
                dry_run=params["dry_run"],
                skip_bad_rows=params.get("skip_bad_rows", False),
            )
        result |= {"sample": importer.sample, "remarks": importer.remarks_on_columns() + importer.remarks()}
    except MissingColumnsError as missing:
        return Outcome(notes=[{"refusal": f"次の項目に当たる列が分かりません: {'、'.join(missing.labels)}"}])
    except RefusalError as refusal:
        return Outcome(notes=[{"refusal": str(refusal)}])
    return Outcome(importer.counts, [result])


def _layouts_path(job: Job) -> Path:
    return _folder() / f"{job.params['token']}-{job.pk}.layouts"


def _keep_layouts(job: Job, importer: Importer, path: Path) -> None:
    """Beside the file, since they quote its rows and should be removed with it."""
    if columns := importer.mappable():
        with path.open("rb") as file:
            found = guessing.layouts(importer.kind, file, columns, importer.fixed_headings)
        _layouts_path(job).write_text(json.dumps(found), encoding="utf-8")


def layouts(check: Job) -> list[Layout]:
    """The rows that may be the checked file's header, the likeliest first."""
    path = _layouts_path(check)
    return [Layout(*each) for each in json.loads(path.read_text(encoding="utf-8"))] if path.exists() else []


def _tell_progress(job: Job, rows: int) -> None:
    with suppress(Exception):  # whatever is wrong with the cache, the import matters more
        cache.set(f"import:{job.pk}", rows, 3600)


def rows_read(job: Job) -> int:
    return cache.get(f"import:{job.pk}", 0)


def _problems_path(job: Job) -> Path:
    return _folder() / f"{job.params['token']}-{job.pk}.problems"


def problems(job: Job) -> Iterator[list[str]]:
    """Each bad cell's row, column, value and cause."""
    path = _problems_path(job)
    if path.exists():
        with path.open(encoding="utf-8", newline="") as file:
            yield from csv.reader(file)


def _report_path(job: Job) -> Path:
    return _folder() / f"{job.params['token']}-{job.pk}.report"


def open_report(job: Job) -> IO[bytes]:
    try:
        return _report_path(job).open("rb")
    except FileNotFoundError:
        raise RefusalError(f"結果は {KEPT_DAYS} 日で消えます。もう一度アップロードしてください。") from None


def remove_old() -> None:
    for path in _folder().glob("*"):
        with suppress(FileNotFoundError):
            if path.stat().st_mtime < time.time() - KEPT_DAYS * 24 * 3600:
                path.unlink()
