"""Building the demo in an empty database."""

import csv
import io
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import Group

from billing.contracts import consents
from billing.contracts.access import grant
from billing.contracts.consents import Consent
from billing.contracts.models import BulkOperator, Contract
from billing.metering.interval_import import IntervalImporter
from billing.payments.collecting.mandate_import import MandateImporter
from billing.workflows import daily
from billing.workflows.bill_run import start_run
from billing.workflows.imports.contracts import ContractImporter
from billing.workflows.imports.readings import ReadingImporter
from core import approval, clock, paper
from core.audit import Actor
from core.dates import add_months, day_in_month, month_of
from core.errors import RefusalError
from core.jobs import control
from core.models import User
from core.tables.importing import Importer
from portal import roles
from portal.demo import files, paying, plans
from portal.demo.households import HOUSEHOLDS
from tariffs.disclosures.models import GasQuality
from tariffs.models import Retailer, Subsidy, Surcharge, TariffVersion
from tariffs.price_import import PriceImporter

ACTOR = Actor("demo")
MADE_UP = "デモ用の架空の値です。"
_INVOICE_NUMBERS = ("T9000000000000", "T8000000000001")  # their check digits are right
_ON_PAPER = ("jal", "late")  # these households have not agreed to documents by mail
STAFF = {
    "admin": ("管理者（すべての権限）", None),
    "editor": (roles.EDITOR, roles.EDITOR),
    "approver": (roles.APPROVER, roles.APPROVER),
    "operator": (roles.OPERATOR, roles.OPERATOR),
    "support": (roles.SUPPORT, roles.SUPPORT),
}


def logins() -> list[tuple[str, str]]:
    """Each login's address and what it shows."""
    people = [(home.login, home.about) for home in HOUSEHOLDS] + [
        (k, about) for k, (about, _) in STAFF.items()
    ]
    return [(f"{login}@example.com", about) for login, about in people]


def build(*, today: date, password: str) -> None:
    if not settings.DEMO:
        raise RefusalError("The demo is built only in its own data folder: run `kenshin demo`.")
    _invent_retailers()
    _complete_catalogue(today)
    plans.publish(today, ACTOR)
    _import(PriceImporter, files.prices(today), "prices.csv", today)
    _import(ContractImporter, files.contracts(today), "contracts.csv", today)
    _import(ReadingImporter, files.readings(today), "readings.csv", today)
    _import(IntervalImporter, files.intervals(today), "intervals.csv", today)
    _import(MandateImporter, files.mandates(), "mandates.csv", today)
    _invent_agents()
    _take_consents()
    _add_logins(password)
    paying.set_terms()
    for month in files.months(today):
        paying.pay_until(day := min(today, day_in_month(month, 20)))
        with clock.pretending(day):
            control.finish(start_run(month=month, actor=ACTOR))
        if month < month_of(today):
            paper.take_batch("slip", today=day, actor=ACTOR)
    paying.pay_until(today)
    paying.start_collecting(today, ACTOR)
    control.finish(daily.start_first_documents(today=today, actor=ACTOR))
    control.finish(daily.start_daily(today=today, actor=ACTOR))


def _invent_retailers() -> None:
    for index, retailer in enumerate(Retailer.objects.order_by("pk")):
        retailer.name = f"{settings.SITE_NAME}{'空調' if index else ''}株式会社（架空）"
        retailer.invoice_number = _INVOICE_NUMBERS[index]
        retailer.gas_registration = retailer.electricity_registration = f"X{index:04}"
        retailer.representative = "代表取締役 見本 太郎"
        retailer.postal_code, retailer.address = "000-0000", "見本県見本市中央0-0-0"
        retailer.phone, retailer.hours = "000-0000-0001", "平日 9時〜17時"
        retailer.emergency_phone, retailer.website = "000-0000-0002", "https://example.com/"
        retailer.service_area = "見本県"
        retailer.save()
        GasQuality.objects.create(
            retailer=retailer, group="00X（架空）", least_heat=40, highest_pressure=9, lowest_pressure=1
        )


def _invent_agents() -> None:
    BulkOperator.objects.update(
        phone="000-0000-0003", hours="毎日 9時〜18時", address="見本県見本市中央0-0-1"
    )


def _take_consents() -> None:
    for number, _, home, _ in files.deals():
        contract = Contract.objects.get(number=number)
        given = [Consent.ARREARS_SHARING] if home.login in _ON_PAPER else list(Consent)
        for consent in given:
            consents.give(contract.customer, consent, day=contract.start_date, how=MADE_UP, actor=ACTOR)


def _complete_catalogue(today: date) -> None:
    for draft in [*TariffVersion.objects.undecided(), *Subsidy.objects.undecided()]:
        approval.publish(draft, actor=ACTOR, reason="デモのため、未確認のまま公開しています。")
    first = add_months(Surcharge.objects.latest("last_month").last_month, 1)
    if first <= (last := add_months(month_of(today), 12)):
        later = Surcharge.objects.create(
            first_month=first, last_month=last, per_kwh=Decimal(4), source=MADE_UP
        )
        approval.publish(later, actor=ACTOR)


def _import(importer: type[Importer], records: Iterable[files.Record], name: str, today: date) -> None:
    rows = list(records)
    text = io.StringIO()
    writer = csv.DictWriter(text, list({column: None for row in rows for column in row}))
    writer.writeheader()
    writer.writerows(rows)
    problems: list[object] = []
    file = io.BytesIO(text.getvalue().encode())
    if not importer(actor=ACTOR, today=today, reason=MADE_UP).run(
        file, name=name, on_problem=problems.append
    ):
        raise RefusalError(f"{name}: {problems[0]}")


def _add_logins(password: str) -> None:
    hashed = make_password(password)  # hashing is slow on purpose, so do it once
    users = {}
    for home in HOUSEHOLDS:
        users[home.login] = User.objects.create(
            email=f"{home.login}@example.com", name=home.name, password=hashed
        )
    for number, _, home, _ in files.deals():
        grant(user=users[home.login], contract=Contract.objects.get(number=number), actor=ACTOR)
    for login, (about, group) in STAFF.items():
        user = User.objects.create(
            email=f"{login}@example.com", name=about, password=hashed, is_staff=True, is_superuser=not group
        )
        user.groups.set(Group.objects.filter(name=group))
