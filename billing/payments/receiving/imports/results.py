"""What a bank's result and a payment provider's settlement share."""

from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext as _

from billing.contracts.locks import lock_all_contracts
from billing.payments.models import Collection
from billing.payments.receiving.results import Result, record
from core import clock
from core.tables.importing import Importer
from core.tables.reader import Row

_NAMED = 10


class ResultImporter(Importer):
    """A row has a collection's id as `reference`, an `amount`, and a `result` that is empty if paid."""

    methods: Sequence[str]
    _failed = 0
    _known: tuple[int, ...] = ()

    def paid_on(self, row: Row, collection: Collection) -> date:
        """Refuses the row if it does not fit the collection."""
        raise NotImplementedError

    def remarks(self) -> list[str]:
        found = []
        if self._failed:
            found.append(
                _("%(count)s 件は収納できませんでした。お客さまに知らせます。") % {"count": self._failed}
            )
        if self._known:
            numbers = ", ".join(map(str, self._known[:_NAMED])) + ", …" * (len(self._known) > _NAMED)
            remark = _(
                "%(count)s 件は、同じ日に同じ額の入金（No.%(numbers)s）が登録済みのため、重ねて数えていません。別のお支払いであれば、管理画面で入金を入力してください。"
            )
            found.append(remark % {"count": len(self._known), "numbers": numbers})
        return found

    def store(self, rows: list[Row]) -> None:
        lock_all_contracts()
        today, results = clock.today(), []
        ours = Collection.objects.filter(batch__method__in=self.methods).select_related(
            "batch", "mandate", "contract__premises__customer"
        )
        found = ours.in_bulk({row["reference"] for row in rows})
        for row in rows:
            if (collection := found.get(row["reference"])) is None:
                row.refuse("reference", _("この番号の請求データはありません。"))
                continue
            day, failure = self.paid_on(row, collection), row["result"] or ""
            state = Collection.State.FAILED if failure else Collection.State.COLLECTED
            if row["amount"] != collection.amount:
                row.refuse(
                    "amount", _("請求した額（%(amount)s 円）と違います。") % {"amount": collection.amount}
                )
            if day > today:
                row.refuse("date", _("未来の日付です。"))
            # A provider may try again after a failure, so either file may come first.
            retried = collection.state == Collection.State.FAILED and not (failure or collection.mandate_id)
            if collection.state == Collection.State.WITHDRAWN:
                row.refuse(
                    "reference",
                    _("取り下げた請求データです。実際に収納されていれば、入金として登録してください。"),
                )
            elif (
                collection.state not in (Collection.State.REQUESTED, state)
                and not retried
                and (collection.mandate_id or not failure)
            ):
                row.refuse(
                    "result",
                    _(
                        "取込済みの結果と食い違います。誤りであれば、管理画面で入金を登録するか取り消してください。"
                    ),
                )
            if row.problems:
                continue
            if collection.state == Collection.State.REQUESTED or retried:
                collection.on_time &= not retried
                collection.state = state
                results.append(Result(collection, day, failure))
            else:
                self.counts["unchanged"] += 1
        # Of a failure and its later success in one file, only the success is news.
        last = list({result.collection.pk: result for result in results}.values())
        self._known += tuple(payment.pk for payment in record(last, today))
        self.counts["added"] += len(results)
        self._failed += sum(bool(result.failure) for result in last)
