"""A retailer whose staff do everything late, twice and in the wrong order."""

import re
from datetime import timedelta

from billing.contracts import amendments
from billing.contracts.models import Contract
from billing.metering.models import Reading
from billing.payments.collecting import methods
from billing.payments.models import Batch
from billing.statements.models import Bill
from billing.workflows import bill_run, readings
from core import outbox, paper
from core.business_days import business_day_from
from core.jobs import control
from core.models import Letter
from tests.payments.till import result_of
from tests.pdfs import text_of
from tests.town.households import MISREAD_BY, STATEMENT_NUMBER
from tests.world import ACTOR


class Staff:
    def __init__(self, till, households, chance, mailbox):
        self.till, self.world, self.chance, self.mailbox = till, till.world, chance, mailbox
        self.households = {each.number: each for each in households}
        self.unread = sorted({day for each in households for day in each.meter})[1:]
        self.ended, self.misread, self.files, self.at_the_bank, self.stopped = set(), [], [], [], []

    def load(self, what, content):
        self.files.append((what, content))
        self.world.load(what, content)

    def import_an_old_file_again(self):
        """Readings that have been corrected since are refused."""
        if self.files:
            self.world.load(*self.chance.choice(self.files), fails=None)

    def read_meters(self):
        while self.unread and self.unread[0] + timedelta(days=1) < self.world.today:
            day = self.unread.pop(0)
            supplied = [each for each in self.households.values() if each.number not in self.ended]
            rows = [self._reading(household, day) for household in supplied]
            self.chance.shuffle(rows)
            self.load("readings", rows)

    def _reading(self, household, day):
        written, value = day, household.meter[day]
        if day < household.leaves and self.chance.random() < 0.3:
            written += timedelta(days=self.chance.choice([-1, 1]))
            value += self.chance.randint(-MISREAD_BY, MISREAD_BY)
            self.misread.append((household, written, day))
        return {"contract_number": household.number, "date": written, "value": value}

    def correct_readings(self):
        """A mistake takes a month to come to light, and the latest is corrected first."""
        found = [each for each in self.misread if each[2] + timedelta(days=30) < self.world.today]
        for household, written, day in reversed(found):
            self.misread.remove((household, written, day))
            reading = Reading.objects.current().get(contract__number=household.number, date=written)
            readings.correct_reading(
                reading, date=day, value=household.meter[day], month=None, **self.till.why
            )
            self._recalculate(household.number, day)

    def _recalculate(self, number, since):
        self.world.recalculate(
            f"{since:%Y-%m}", f"{self.world.today:%Y-%m}", "--contract", number, apply=True
        )

    def backdate_move_outs(self):
        for number, household in self.households.items():
            if number not in self.ended and household.leaves + timedelta(days=45) < self.world.today:
                self.read_meters()
                self.ended.add(number)
                contract = Contract.objects.get(number=number)
                amendments.change_fields(
                    contract,
                    actor=ACTOR,
                    action="解約",
                    end_date=household.leaves,
                    forwarding_address="見本県新居市9-9",
                )
                self._recalculate(number, household.leaves)

    def bill(self):
        self.world.bill(f"{self.world.today:%Y-%m}")

    def stop_or_resume_a_run(self):
        if self.stopped:
            control.resume(job := self.stopped.pop(), actor=ACTOR)
            control.finish(job)
        else:
            control.cancel(
                job := bill_run.start_run(month=self.world.today.replace(day=1), actor=ACTOR), actor=ACTOR
            )
            self.stopped.append(job)

    def cancel_a_bill(self):
        if recent := list(Bill.objects.filter(in_force=True).order_by("-month", "pk")[:8]):
            self.till.cancel(self.chance.choice(recent).number)

    def change_method(self, number, method):
        methods.choose(Contract.objects.get(number=number), method, today=self.world.today, actor=ACTOR)

    def collect(self):
        self.till.collect(str(business_day_from(self.world.today + timedelta(days=12))))

    def send_files(self):
        self.post()
        for batch in Batch.objects.filter(sent=False, count__gt=0).order_by("pk"):
            request = self.till.export(batch.number)
            self.at_the_bank.append((batch.date, request))
            for record in request[1:-2]:
                self.households[f"G{record[49:50].decode()}"].debit(int(record[80:90]))

    def correct_behind_the_bank(self):
        """The worst moment: between a file and its result."""
        for duty in (
            self.bill,
            self.collect,
            self.send_files,
            self.correct_readings,
            self.collect,
            self.send_files,
        ):
            duty()

    def import_results(self):
        """The latest first."""
        for day, request in reversed([each for each in self.at_the_bank if each[0] <= self.world.today]):
            self.at_the_bank.remove((day, request))
            records = result_of(request, "0" * len(request[1:-2]))
            self.load("debit_results", b"".join(record + b"\r\n" for record in records))

    def post(self):
        outbox.deliver()
        while self.mailbox:
            mail = self.mailbox.pop(0)
            self.households[mail.to[0].partition("@")[0].upper()].read_mail(mail)
        if Letter.objects.filter(kind="slip", batch=None).exists():
            batch = paper.take_batch("slip", today=self.world.today, actor=ACTOR)
            text = text_of(paper.batch_pdf(batch)) if batch.count else ""
            for number, month, _day in re.findall(STATEMENT_NUMBER, text):
                self.households[number].month(month).has_slip = True

    def wait(self, days):
        """The day's post goes out, the town pays, and the clock moves on."""
        self.post()
        until = self.world.today + timedelta(days=days)
        rows = [
            {"statement_number": statement, "date": day, "amount": amount, "reference": household.transferred}
            for household in self.households.values()
            for day, amount, statement in household.transfers(self.world.today, until)
        ]
        self.world.today = until
        if rows:
            self.chance.shuffle(rows)
            self.load("payments", rows)
        self.world.run("daily")
