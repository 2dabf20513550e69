"""What a reading or an exchange must satisfy. Each check refuses the row that fails it."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date

from django.utils.translation import gettext as _

from billing.contracts.lookup import Found
from billing.contracts.models import Contract
from billing.metering.clashes import meter_clashes
from billing.metering.models import Meter, Reading
from billing.statements.models import Bill
from billing.workflows.imports.reading_columns import ESTIMATED, FINAL, OPENING
from core.dates import months_between
from core.db.bulk import among
from core.tables.importing import Importer
from core.tables.reader import Row


def check_dates(row: Row, contract: Found, today: date) -> None:
    day = row["date"]
    if day > today:
        row.refuse("date", _("未来の日付です。"))
    elif day < contract.first_dial_date:
        cause = _("契約の開始時の指針の日（%(day)s）より前です。")
        row.refuse("date", cause % {"day": contract.first_dial_date})
    elif contract.end_date and day > contract.end_date:
        row.refuse("date", _("解約日（%(day)s）より後です。") % {"day": contract.end_date})
    elif row["month"] and abs(months_between(day, row["month"])) > 1:
        row.refuse("month", _("請求月は、検針日の月かその前後の月にしてください。"))


def check_kind(row: Row, contract: Found, importer: Importer) -> None:
    """A file of readings neither starts nor ends a contract."""
    kind, day = row["kind"], row["date"]
    if kind == OPENING and day != contract.first_dial_date:
        cause = _("開栓の行ですが、契約 %(number)s の開始時の指針の日（%(day)s）ではありません。")
        row.refuse("date", cause % {"number": contract.number, "day": contract.first_dial_date})
    elif kind == ESTIMATED and (contract.smart_meter or day in (contract.first_dial_date, contract.end_date)):
        row.refuse("kind", _("開始時と解約時の指針、スマートメーターの指針は、推定にできません。"))
    elif kind == FINAL and day != contract.end_date:
        warning = _(
            "%(row)s行目: 閉栓の行ですが、契約 %(number)s の解約日ではないため、通常の検針として扱います。解約は、契約の画面で登録してください。"
        )
        importer.warn(warning % {"row": row.number, "number": contract.number})


def check_value(row: Row, digits: int, column: str = "value") -> None:
    if row[column] >= 10**digits:
        row.refuse(column, _("%(digits)s 桁のメーターでは表せない値です。") % {"digits": digits})


def check_clashes(row: Row, meter: Meter, importer: Importer) -> None:
    """`meter` is as the row would leave it."""
    contract = Contract.objects.select_related("premises").get(pk=meter.contract_id)
    clashes = meter_clashes(contract, [meter])
    for cause in clashes.refusals:
        row.refuse("meter_number", cause)
    for warning in clashes.warnings:
        importer.warn(warning)


class WithdrawnReadings:
    """What staff have corrected or taken back, which an old file imported again must not restore."""

    def __init__(self, importer: Importer, contract_ids: Collection[int], since: date) -> None:
        self._importer = importer
        withdrawn = Reading.objects.filter(
            among("contract_id", contract_ids), date__gte=since, replaced_at__isnull=False, estimated=False
        )
        self._readings = set(withdrawn.values_list("meter_id", "date", "value"))

    def check_reading(self, row: Row, meter_id: int) -> None:
        """A reading of 11 July that was moved to the 10th would otherwise come back as a one-day bill."""
        if (meter_id, row["date"], row["value"]) in self._readings and not self._importer.correct:
            cause = _(
                "この検針値は、以前に登録され、その後に訂正または取消されています。古いファイルであれば、この行を除いてください。取消が誤りだったときだけ、訂正（%(option)s）として登録してください。"
            )
            row.refuse("date", cause % {"option": self._importer.correct_option})


class BilledPeriods:
    """The bills in force that a batch's rows may fall inside."""

    def __init__(self, importer: Importer, contract_ids: Collection[int], since: date) -> None:
        self._importer = importer
        self._periods = defaultdict(list)
        bills = Bill.objects.filter(
            among("contract_id", contract_ids), reading_date__gte=since, in_force=True
        )
        periods = bills.values_list("contract_id", "number", "start_date", "reading_date")
        for contract_id, number, start, reading_date in periods:
            self._periods[contract_id].append((number, start, reading_date))

    def check_reading(self, row: Row, contract_id: int) -> None:
        """A new reading on 20 May cuts the bill from 10 May to 10 June in two, so it needs `--correct`."""
        number = self._bill_around(row["date"], contract_id)
        if number and not self._importer.correct:
            cause = _(
                "請求 %(number)s の期間の途中の日です。検針日の誤りであれば、管理画面で登録済みの検針値の日付を訂正してください。訂正（%(option)s）として取り込むと、検針が 1 回増え、請求が 2 つに分かれます。"
            )
            row.refuse("date", cause % {"number": number, "option": self._importer.correct_option})

    def check_exchange(self, row: Row, contract_id: int) -> None:
        if number := self._bill_around(row["date"], contract_id):
            self._importer.may_replace(row, "date", _("請求 %(number)s の期間") % {"number": number})

    def _bill_around(self, day: date, contract_id: int) -> str:
        for number, start, reading_date in self._periods[contract_id]:
            if start and start <= day < reading_date:
                return number
        return ""
