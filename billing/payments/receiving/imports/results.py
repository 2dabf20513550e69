"""What a bank's result and a payment provider's settlement share."""

from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext as _

from billing.contracts.locks import lock_all_contracts
from billing.payments.models import Collection
from billing.payments.receiving.results import Result, record
from core.excerpts import first_few
from core.tables.importing import Importer
from core.tables.reader import Row
from core.transitions import Transition


class ResultImporter(Importer):
    """A row has a collection's id as `reference`, an `amount`, and a `result` that is empty if paid."""

    methods: Sequence[str]

    def prepare(self) -> None:
        self._failed = 0
        self._entered_before: list[int] = []  # payments that staff entered ahead of their results

    def paid_on(self, row: Row, collection: Collection) -> date:
        """Refuses the row if it does not fit the collection."""
        raise NotImplementedError

    def remarks(self) -> list[str]:
        found = []
        if self._failed:
            found.append(
                _("%(count)s 件は収納できませんでした。お客さまに知らせます。") % {"count": self._failed}
            )
        if self._entered_before:
            remark = _(
                "%(count)s 件は、同じ日に同じ額の入金（No.%(numbers)s）が登録済みのため、重ねて数えていません。別のお支払いであれば、管理画面で入金を入力してください。"
            )
            found.append(
                remark % {"count": len(self._entered_before), "numbers": first_few(self._entered_before)}
            )
        return found

    def store(self, rows: list[Row]) -> None:
        lock_all_contracts()
        ours = Collection.objects.filter(batch__method__in=self.methods).select_related(
            "batch", "mandate", "contract__premises__customer"
        )
        collections = ours.in_bulk({row["reference"] for row in rows})
        # By collection: of a failure and its later success in one file, only the success is news.
        news: dict[int, Result] = {}
        for row in rows:
            collection = collections.get(row["reference"])
            if collection is None:
                row.refuse("reference", _("この番号の請求データはありません。"))
                continue
            result = Result(collection, self.paid_on(row, collection), row["result"] or "")
            self._check(row, result)
            if row.problems:
                continue
            transition = _transition(result)
            if transition is None:
                self.counts["unchanged"] += 1
                continue
            if transition is Collection.COLLECT_ON_RETRY:
                collection.on_time = False
            collection.state = transition.target
            news[collection.pk] = result
            self.counts["added"] += 1
        results = list(news.values())
        self._entered_before += [payment.pk for payment in record(results, self.today)]
        self._failed += len([result for result in results if result.failure])

    def _check(self, row: Row, result: Result) -> None:
        collection = result.collection
        if row["amount"] != collection.amount:
            row.refuse("amount", _("請求した額（%(amount)s 円）と違います。") % {"amount": collection.amount})
        if result.date > self.today:
            row.refuse("date", _("未来の日付です。"))
        if collection.state == Collection.State.WITHDRAWN:
            cause = _("取り下げた請求データです。実際に収納されていれば、入金として登録してください。")
            row.refuse("reference", cause)
        elif _transition(result) is None and not _is_old_news(result):
            cause = _(
                "取込済みの結果と食い違います。誤りであれば、管理画面で入金を登録するか取り消してください。"
            )
            row.refuse("result", cause)


def _transition(result: Result) -> Transition | None:
    """The move that the result makes, if its collection is open to one."""
    collection = result.collection
    first_try = Collection.FAIL if result.failure else Collection.COLLECT
    if first_try.is_open_to(collection):
        return first_try
    if (
        not result.failure
        and _may_be_retried(collection)
        and Collection.COLLECT_ON_RETRY.is_open_to(collection)
    ):
        return Collection.COLLECT_ON_RETRY
    return None


def _is_old_news(result: Result) -> bool:
    """A card that failed on the 10th and was paid on the 12th may have the 12th's file imported first."""
    collection = result.collection
    if collection.state == Collection.State.COLLECTED:
        return not result.failure or _may_be_retried(collection)
    return collection.state == Collection.State.FAILED and bool(result.failure)


def _may_be_retried(collection: Collection) -> bool:
    """A provider may try again after a failure. A bank does not."""
    return collection.mandate_id is None
