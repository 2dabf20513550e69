"""A batch as the file that is sent out."""

from collections.abc import Iterator
from datetime import date
from itertools import chain

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.contracts.locks import lock_all_contracts
from billing.contracts.models import Contract
from billing.ledger import due_dates
from billing.ledger.position import positions
from billing.payments import banks
from billing.payments.collecting import zengin
from billing.payments.collecting.dues import DRAWN, load_dues
from billing.payments.models import Batch, Collection, Payee
from core import audit
from core.db.bulk import id_ranges, update_rows
from core.errors import RefusalError

COLUMNS = (
    "reference",
    "statement_number",
    "contract_number",
    "customer_number",
    "name",
    "address",
    "amount",
    "due_date",
)


def _require_whole(batch: Batch) -> None:
    if batch.state == Batch.State.WITHDRAWN:
        raise RefusalError(_("この請求データは、取り下げられています。"))
    if not batch.count:
        raise RefusalError(_("この請求データの請求は、訂正やお支払いにより、すべてなくなりました。"))
    if batch.state in (Batch.State.MAKING, Batch.State.INTERRUPTED):
        raise RefusalError(
            _("この請求データは、作成が終わっていません。実行の履歴から再開するか、取り下げてください。")
        )


def _rows(batch: Batch) -> QuerySet[Collection]:
    return batch.collections.exclude(state=Collection.State.WITHDRAWN)


@transaction.atomic
def mark_sent(batch: Batch, *, today: date, actor: audit.Actor) -> None:
    """Call it once the file can be written, and before any row is read. Its amounts are then fixed."""
    lock_all_contracts()  # a correction under way may be changing them
    batch.refresh_from_db()
    _require_whole(batch)
    if Batch.SEND.is_open_to(batch):
        _leave_time_to_pay(batch, today)
        Batch.objects.filter(pk=batch.pk).update(sent=True)
        audit.record(actor, "請求データの確定", batch)


def _leave_time_to_pay(batch: Batch, today: date) -> None:
    """A list may have waited since it was made, and the customer is asked only now."""
    if batch.method in DRAWN:
        return
    short = _rows(batch).filter(due_date__lt=today + due_dates.TIME_TO_PAY)
    contracts = Contract.objects.filter(pk__in=short.values("contract"))
    for ids in list(id_ranges(contracts, settings.CHUNK_SIZE)):
        found = positions(list(contracts.filter(pk__range=ids).values_list("pk", flat=True)))
        rows = []
        for due in chain.from_iterable(load_dues(found).values()):
            if due.collection and due.collection.batch_id == batch.pk and (day := due.due_if_asked_on(today)):
                rows.append((due.collection.pk, day, max(day, due.collection.expected_date)))
        update_rows(Collection, ("id", "due_date", "expected_date"), rows)


def debit_request(batch: Batch) -> Iterator[bytes]:
    _require_whole(batch)
    if batch.state in (Batch.State.PARTLY_ANSWERED, Batch.State.ANSWERED):
        raise RefusalError(
            _("この請求データは、結果を取込済みです。もう一度送ると、二重の引落しになります。")
        )
    payee = Payee.objects.filter(retailer=batch.retailer_id).exclude(originator_code="").first()
    if payee is None:
        raise RefusalError(
            _("「%(name)s」の委託者コードがありません。管理画面の「収納の設定」で登録してください。")
            % {"name": batch.retailer}
        )
    own = banks.branch(payee.bank_code, payee.branch_code)
    header = {
        "originator": payee.originator_code,
        "name": payee.holder,
        "date": f"{batch.date:%m%d}",
        "bank": payee.bank_code,
        "bank_name": own.bank_kana,
        "branch": payee.branch_code,
        "branch_name": own.branch_kana,
        "account_type": payee.account_type,
        "account": payee.account_number,
    }
    fields = {
        "reference": "pk",
        "amount": "amount",
        "new_code": "new_code",
        "bank": "mandate__bank_code",
        "bank_name": "mandate__bank_kana",
        "branch": "mandate__branch_code",
        "branch_name": "mandate__branch_kana",
        "account_type": "mandate__account_type",
        "account": "mandate__account_number",
        "holder": "mandate__holder",
    }
    rows = _rows(batch).order_by("pk").values_list(*fields.values()).iterator(5000)
    return zengin.request(header, (dict(zip(fields, row, strict=True)) for row in rows))


def amounts_due(batch: Batch) -> Iterator[tuple[object, ...]]:
    """The rows of `COLUMNS`."""
    _require_whole(batch)
    people = ("number", "premises__customer__number", "premises__customer__name", "premises__address")
    rows = (
        _rows(batch)
        .order_by("contract__number", "pk")
        .values_list(
            "pk", "bill_number", "revision", *(f"contract__{name}" for name in people), "amount", "due_date"
        )
    )
    return ((f"K{pk}", f"{number}-{revision}", *rest) for pk, number, revision, *rest in rows.iterator(5000))
