"""What waits for a clerk, for the console's home page."""

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from billing.contracts.models import Contract, UnpairedGas
from billing.lifecycle import bulk_ending
from billing.lifecycle.models import Application, Delivery, Request, State
from billing.payments.models import Arrear, Mandate, Payment, Proposal, RefundDue, Unrequested
from billing.payments.overdue.worklists import batches_missing_results
from billing.statements.issuing import finals
from core import paper
from core.models import Letter

COUNTED = 1000


class Queue(NamedTuple):
    label: str
    size: int  # at most `COUNTED`
    route: str
    query: str


def queues(user: Any, today: date) -> Iterator[Queue]:
    """Those that are not empty, and that this user may see."""
    arrears = Arrear.objects.filter(Q(review_date=None) | Q(review_date__lte=today))
    for label, rows, query in (
        ("承認待ちの返金・免除・入金先の変更", Proposal.objects.filter(state=Proposal.State.WAITING), ""),
        ("新規の申込み", Application.objects.filter(state=State.OPEN), ""),
        ("契約の手続き", Request.objects.filter(state=State.OPEN), ""),
        (
            "一括受電が終わる契約（移行先が未定）",
            bulk_ending.unsettled(Contract.objects.all()),
            "bulk=ending",
        ),
        ("住所が違うガスと電気", UnpairedGas.objects.filter(different=False), ""),
        ("照合待ちの入金", Payment.objects.filter(state=Payment.State.UNMATCHED), "state__exact=unmatched"),
        ("確認待ちの振替口座", Mandate.objects.filter(state=Mandate.State.WAITING), "state__exact=waiting"),
        ("請求データに載せていない請求", Unrequested.objects.still_waiting(), ""),
        (
            "結果を取り込んでいない請求データ",
            batches_missing_results(today),
            "result=missing",
        ),
        ("返金待ち", RefundDue.objects.all(), ""),
        ("確認が必要な未収", arrears, "review=now"),
        (
            "未交付の書面",
            Delivery.objects.undelivered().filter(held=""),
            "state=waiting",
        ),
    ):
        app, name = rows.model._meta.app_label, rows.model._meta.model_name
        if user.has_perm(f"{app}.view_{name}"):
            yield from _unless_empty(label, rows, f"admin:{app}_{name}_changelist", query)
    if user.has_perm("statements.view_bill"):
        yield from _unless_empty("最終請求がまだの解約", finals.unbilled(today), "admin:final_bills", "")
    if user.has_perm("operations.view_delivery"):
        yield from _unless_empty(
            "内容が足りず保留中の書面", Delivery.objects.held(), "admin:held_documents", ""
        )
    if user.has_perm("core.view_printbatch"):
        yield from _unless_empty("印刷待ちの書面", Letter.objects.filter(batch=None), "admin:printing", "")
        yield from _unless_empty(
            "宛先の確認を待っている郵送物", paper.set_aside(), "admin:unaddressed_letters", ""
        )


def _unless_empty(label: str, rows: QuerySet, route: str, query: str) -> Iterator[Queue]:
    size = rows.values("pk")[:COUNTED].count()
    if size:
        yield Queue(label, size, route, query)
