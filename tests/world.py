"""Drives the product through its commands, as an operator would."""

import csv
import io
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import count
from pathlib import Path

from django.contrib.auth.models import Group
from django.core.management import CommandError, call_command

from billing.contracts.access import grant
from billing.contracts.models import Contract
from billing.statements.corrections.flags import flag_changes
from billing.statements.models import Bill, Hold
from core import approval
from core.audit import Actor
from core.models import User
from tariffs.disclosures.models import GasQuality
from tariffs.models import Retailer, Subsidy, TariffVersion

ACTOR = Actor("test")
EXAMPLES = Path(__file__).parent / "examples"
PASSWORD = "a long passphrase"

# Prices at which every adjustment of the Kyuden plans is nil, so that bills are easy to work by hand.
# Gas: 85,000 × 0.9423 + 85,000 × 0.062 = 85,365.5 → 85,370, which is within 100 of 85,350.
# Fuel: 79,300 × 0.0053 + 85,000 × 0.1861 + 10,400 × 1.0757 = 27,426 → 27,400. Island: 79,300.
NEUTRAL = {"lng": 85000, "lpg": 85000, "crude": 79300, "coal": 10400}

CONTRACT = {
    "customer_number": "C1",
    "name": "見本 花子",
    "address": "見本県見本市1-1",
    "plan": "kyuden-gas",
    "start_date": "2024-04-01",
    "opening_date": "2024-06-10",
    "reading_day": 10,
    "meter_digits": 4,
    "opening_reading": 100,
}
RETAILER = {
    "gas_registration": "X0001",
    "electricity_registration": "X0002",
    "representative": "代表取締役 見本 太郎",
    "postal_code": "000-0000",
    "address": "見本県見本市中央0-0-0",
    "phone": "000-0000-0001",
    "hours": "平日 9時〜17時",
    "emergency_phone": "000-0000-0002",
    "website": "https://example.com/",
    "service_area": "見本県",
}
GAS_QUALITY = {"group": "99Z", "least_heat": 43, "highest_pressure": 9, "lowest_pressure": "0.9"}


def parse(text):
    return list(csv.DictReader(io.StringIO(text)))


def day(text):
    return date.fromisoformat(text if len(text) > 7 else f"{text}-01")


@dataclass
class Result:
    out: str
    err: str
    failed: bool

    @property
    def rows(self):
        return parse(self.out)

    @property
    def counts(self):
        return {name: int(value) for name, value in (word.split("=") for word in self.out.split())}


class World:
    def __init__(self, folder, today):
        self.folder, self.today, self._files = folder, today, count()

    def run(self, *arguments, fails=False):
        out, err = io.StringIO(), io.StringIO()
        try:
            call_command(*map(str, arguments), stdout=out, stderr=err)
            result = Result(out.getvalue(), err.getvalue(), failed=False)
        except CommandError as error:
            result = Result(out.getvalue(), f"{err.getvalue()}{error}", failed=True)
        assert fails is None or result.failed == fails, result
        return result

    def file(self, content, suffix=".csv"):
        """A file of bytes, of text, or of a list of rows."""
        if isinstance(content, list):
            text = io.StringIO()
            writer = csv.DictWriter(text, list({column: None for row in content for column in row}))
            writer.writeheader()
            writer.writerows(content)
            content = text.getvalue()
        path = self.folder / f"file-{next(self._files)}{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def load(self, what, content, *flags, fails=False):
        return self.run(f"import_{what}", self.file(content), *flags, fails=fails)

    def prices(self, first="2024-05", last="2026-12", **prices):
        months = [f"{year}-{month:02}" for year in range(2019, 2028) for month in range(1, 13)]
        self.load("prices", [{"month": m, **NEUTRAL, **prices} for m in months if first <= m <= last])

    def contract(self, number, *flags, fails=False, **columns):
        row = {"contract_number": number, "meter_number": f"M{number}", **CONTRACT, **columns}
        result = self.load("contracts", [row], *flags, fails=fails)
        return result if fails else Contract.objects.filter(number=number).first()

    def readings(self, number, values, *flags, fails=False):
        rows = [{"contract_number": number, "date": when, "value": value} for when, value in values.items()]
        return self.load("readings", rows, *flags, fails=fails)

    def portfolio(self):
        for what in ("prices", "contracts", "readings"):
            self.run(f"import_{what}", EXAMPLES / "portfolio" / f"{what}.csv")

    def bill(self, month, *flags):
        return self.run("bill", "--month", month, *flags).counts

    def recalculate(self, first, last, *flags, apply=False):
        applying = ("--apply", "--reason", "訂正のため") if apply else ()
        rows = self.run("recalculate", "--from", first, "--to", last, *flags, *applying).rows
        return [tuple(row.values()) for row in rows]

    def statements(self, number=None):
        return [row for row in self.run("export_statements").rows if number in (None, row["contract_number"])]

    def totals(self, number=None):
        return [int(row["total"]) for row in self.statements(number)]

    def usages(self, number=None):
        return [int(row["usage"]) for row in self.statements(number)]

    def holds(self):
        return dict(Hold.objects.filter(closed_at=None).values_list("contract__number", "reason"))

    def flagged(self):
        flag_changes()
        return sorted(Bill.objects.exclude(review="").values_list("number", flat=True))

    def balance(self, number):
        return sum(Contract.objects.get(number=number).entries.values_list("amount", flat=True))

    def check_books(self):
        self.run("check_books")

    def complete_retailers(self):
        """The samples come with blank details, and no document is delivered until staff fill them in."""
        Retailer.objects.update(**RETAILER)
        for retailer in Retailer.objects.filter(code="tosu"):
            GasQuality.objects.get_or_create(retailer=retailer, defaults=GAS_QUALITY)

    def publish_drafts(self):
        for draft in [*TariffVersion.objects.undecided(), *Subsidy.objects.undecided()]:
            approval.publish(draft, actor=ACTOR)

    def version(self, plan, *, correction=False, unit_prices=None, publish=True, **fields):
        """A new version of the plan, copied from the latest. `unit_prices` are by table or block index."""
        latest = (
            TariffVersion.objects.current().filter(plan__code=plan, tax_percent=10).latest("effective_date")
        )
        draft = approval.copy_to_draft(latest, actor=ACTOR, correction=correction)
        TariffVersion.objects.filter(pk=draft.pk).update(**fields)
        rows = [*draft.tables.all(), *draft.blocks.all()]
        for index, price in (unit_prices or {}).items():
            rows[index].unit_price = Decimal(price)
            rows[index].save()
        if publish:
            approval.publish(draft, actor=ACTOR)
        return TariffVersion.objects.get(pk=draft.pk)

    def customer(self, email="hanako@example.com", *numbers):
        user = User.objects.create_user(email, PASSWORD)
        user.emailaddress_set.create(email=email, verified=True, primary=True)
        for contract in Contract.objects.filter(number__in=numbers):
            grant(user=user, contract=contract, actor=ACTOR)
        return user

    def staff(self, name, *groups):
        user = self.customer(f"{name}@example.com")
        user.is_staff, user.is_superuser = True, not groups
        user.save()
        user.groups.set(Group.objects.filter(name__in=groups))
        return user
