"""An installation on 20 September 2024 in which every action can be done. It is built once."""

import io
from unittest import mock

from allauth.mfa.models import Authenticator
from django.contrib import admin
from django.contrib.contenttypes.models import ContentType

from billing.contracts import access
from billing.contracts.models import Access, Contract, UnpairedGas
from billing.insights import impact
from billing.ledger.models import PendingItem
from billing.lifecycle import homes
from billing.lifecycle.models import Application, Delivery, Request
from billing.metering.models import Reading, Ruling
from billing.payments.accounting import closing
from billing.payments.collecting import batches, mandates
from billing.payments.models import Batch, Mandate, Payee, Payment, ReminderStep
from billing.payments.receiving import adjustments, deposits, proposals
from billing.payments.receiving.money_changes import Refund
from billing.statements.issuing import issues
from billing.statements.models import Hold
from billing.statements.periods import estimates
from billing.workflows import bill_run, daily, recalculation, uploads
from billing.workflows.invitations import inviting
from core import approval, paper
from core.audit import Actor
from core.jobs import control
from core.models import Brand, ColumnMapping, Job, Letter, OutboxMessage, PolicyPage, User
from portal import tokens
from portal.management.commands.setup import load_defaults
from tariffs.disclosures.models import DisclosureVersion
from tariffs.models import (
    ImportPrice,
    MonthlyPrice,
    Plan,
    Retailer,
    Subsidy,
    Surcharge,
    TaxRate,
    TradeStatistic,
)
from tests.access.attempts import APPROVER, EDITOR, OPERATOR, SUPPORT
from tests.lifecycle.people import Customer, signed_in
from tests.payments.till import ACCOUNT, GAS, Till
from tests.plans import publish_price
from tests.world import ACTOR, day

# What only the owner of contract E7391, and staff who serve them, may learn.
SECRETS = ("秘密", "himitsu", "K8264", "5,768", '"total":5768')
ACCOUNT_NUMBER = ACCOUNT["account_number"]
_OWNER = {
    "name": "秘密 太郎",
    "address": "秘密町1",
    "email": "himitsu@example.com",
    "customer_number": "K8264",
}


class Scene:
    def __init__(self, world):
        self.world, self.till, self.ids = world, Till(world), {}
        if not Plan.objects.exists():  # a test that commits has emptied the database
            load_defaults(ACTOR)
        self._contracts()
        self._people()
        self._money()
        self._procedures()
        self._tariffs()
        self._jobs()
        self._mail()
        for model in admin.site._registry:
            if row := model._default_manager.order_by("pk").first():
                self.ids.setdefault(model._meta.label_lower, admin.utils.quote(row.pk))
        self.clients = {role: signed_in(user) for role, user in self.users.items()}

    def name(self, name, row):
        self.ids[name] = row.pk
        return row

    def _contracts(self):
        world, till = self.world, self.till
        world.prices("2024-04", "2024-12")
        world.today = day("2024-07-11")
        till.payees()
        world.complete_retailers()
        Brand.objects.create(pk=1, logo=b"logo", logo_type="image/png", logo_digest="0" * 16)
        self.name("core.policypage", PolicyPage.objects.create(code="privacy", title="方針", body="本文"))
        self.name("unused_plan", Plan.objects.get(code="jal-c"))
        self.name("unpaid_retailer", Retailer.objects.create(code="new", name="新しい事業者"))
        owned = till.contract("E7391", smart_meter="yes", payment_method="debit", **_OWNER)
        self.name("owner", owned.customer)
        self.name("owners_home", owned.premises)
        self.name("owners_contract", owned)
        self.name("owners_reading", Reading.objects.get(contract=owned, date="2024-07-10"))
        world.load("intervals", [{"contract_number": "E7391", "start": "2024-07-10 00:00", "kwh": 1}])
        till.mandate("E7391")
        till.contract("G7391", payment_method="slip", **{**_OWNER, "address": "秘密町2"})
        self.name("premises", till.contract("G1", payment_method="slip").premises)  # the neighbour's
        till.contract("G2", end_date="2024-07-10")  # has left, and overpaid
        till.contract("G3", payment_method="slip")  # in arrears, and partly written off
        till.contract("G4", payment_method="card")
        till.contract("E5", payment_method="sms")  # never put in a batch
        till.contract("M1")
        world.contract("H1", customer_number="H1", paper_notices="usage")  # never read
        world.contract("H2", customer_number="H2")
        world.readings("H2", {"2024-07-10": 7666})
        world.bill("2024-07")
        Retailer.objects.update(invoice_number="T9000000000000")  # which the statements lack
        self.name("held_customer", Contract.objects.get(number="H1").customer)
        self.name("high_usage", Hold.objects.get(contract__number="H2"))
        Ruling.objects.create(contract=owned, date=day("2024-12-10"), agreed_usage=1, reason="協議")

        for customer in ("U1", "U2"):
            world.contract(f"{customer}G", customer_number=customer, address="見本市一丁目 A棟")
            power = {"plan": "smart-family-solo", "size": "30A"}
            world.contract(f"{customer}E", customer_number=customer, address="見本市一丁目 B棟", **power)
        gas, power = (Contract.objects.get(number=number) for number in ("U2G", "U2E"))
        homes.join(self.name("joined", power.premises), into=gas.premises, actor=ACTOR, reason="同じ場所")
        self.name("joined_contract", power)
        self.ids["unpaired_power"] = self.name(
            "unpaired", UnpairedGas.objects.get(gas__number="U1G")
        ).electricity_id

    def _people(self):
        world = self.world
        self.users = {
            "owner": world.customer("himitsu@example.com", "E7391", "G7391"),
            "neighbour": world.customer("neighbour@example.com", "G1"),
            "former": world.customer("former@example.com", "E7391"),
            "staff with no group": world.staff("nobody", "no such group"),
            "superuser": world.staff("root"),
        }
        for index, group in enumerate(sorted(EDITOR | APPROVER | OPERATOR | SUPPORT)):
            self.users[group] = world.staff(f"staff{index}", group)
        access.withdraw(Access.objects.get(user=self.users["former"]), actor=ACTOR)
        self.tokens = {role: tokens.create_token(user=user, name="試験") for role, user in self.users.items()}
        self.name("owners_token", self.users["owner"].tokens.get())
        self.name("owners_access", Access.objects.filter(user=self.users["owner"]).earliest("pk"))
        self.colleague = self.name("colleague", world.staff("colleague", *OPERATOR))
        locked_out = self.name("core.user", world.customer("locked-out@example.com", "G3"))
        for user in (self.colleague, locked_out):
            Authenticator.objects.create(user=user, type=Authenticator.Type.TOTP, data={"secret": "A" * 32})
        self.ids["user_type"] = ContentType.objects.get_for_model(User).pk

    def _money(self):
        world, till = self.world, self.till
        till.pay("E7391", "2024-07-11", 1)
        self.name("owners_payment", Payment.objects.get())
        for method, when in (("debit", "2024-08-23"), ("card", "2024-07-11"), ("bulk", "2024-07-11")):
            control.finish(
                batches.start_batches(method=method, day=day(when), today=world.today, actor=ACTOR)
            )
            self.name(f"{method}_batch", Batch.objects.get(method=method))
        till.export(f"BULK-{self.ids['bulk_batch']}")
        till.pay("G2", "2024-07-20", GAS + 50000)
        till.pay("G9", "2024-07-20", 6000)
        self.name("unmatched", Payment.objects.get(state="unmatched"))

        till.on("2024-09-05")
        till.contract("G6")  # billed late, and charged interest that today's rules would spare
        with mock.patch.object(issues, "Dating", mock.Mock(KEPT="")):  # as 0.1.0 issued it
            world.bill("2024-07", "--keep-due-dates")
        till.pay("G6", "2024-09-08", GAS)
        till.on("2024-09-20")

        left, late = Contract.objects.get(number="G2"), Contract.objects.get(number="G3")
        adjustments.write_off(late, bill_number="G3-20240710", amount=475, **till.why)
        deposits.take_deposit(late, amount=15000, **till.why)
        item = PendingItem.objects.create(contract=late, kind="construction", amount=3000, reason="工事")
        self.name("ledger.pendingitem", item)
        account = {**ACCOUNT, "account_type": "1", "holder": "ﾐﾎﾝ"}
        waiting = mandates.new_mandate(late.pk, world.today, **account)
        mandates.propose(waiting, today=world.today, actor=ACTOR)
        self.name("waiting_mandate", Mandate.objects.get(state="waiting"))
        self.name("owners_mandate", Mandate.objects.get(state="active"))
        self.name("payments.payee", Payee.objects.earliest("pk"))
        self.name("payments.reminderstep", ReminderStep.objects.create(days=7))

        (operator,) = OPERATOR
        asking = {"today": world.today, "reason": "過入金のため"}
        refund = proposals.propose(Refund(left.pk, 20000), actor=Actor.of(self.users[operator]), **asking)
        self.name("operators_proposal", refund)
        refund = proposals.propose(Refund(left.pk, 30000), actor=Actor.of(self.users["superuser"]), **asking)
        self.name("roots_proposal", refund)

        world.readings("G4", {"2024-07-10": 125}, "--correct")
        world.recalculate("2024-07", "2024-07", "--contract", "G4", "--decreases-only", apply=True)
        world.run("close_month", "2024-06")
        world.run("daily")

    def _procedures(self):
        world = self.world
        control.finish(daily.start_first_documents(today=world.today, actor=ACTOR))
        delivery = self.name("owners_delivery", Delivery.objects.get(contract__number="E7391"))
        self.ids |= {"copy": delivery.copy_id, "disclosure": delivery.version.disclosure.code}
        self.name("print_batch", paper.take_batch("slip", today=world.today, actor=ACTOR))
        Letter.objects.create(kind="statement", subject="G2-20240710-1", set_aside_for="G2")
        world.contract("N1", customer_number="N1")  # has been given no document
        self.name("leaver", world.contract("L1", customer_number="L1", end_date="2024-06-11").customer)
        Contract.objects.filter(number="L1").update(ending=Contract.Ending.COOLING_OFF)

        owner = Customer(world, email="applicant@example.com")
        owner.client = signed_in(self.users["owner"])
        assert not owner.apply("kyuden-gas", "2024-10-01", name="秘密 太郎")
        assert not owner.ask("E7391", "end", date="2024-10-31")
        application = self.name("owners_application", Application.objects.get())
        self.ids["read_digest"] = application.consent.copy_id
        self.name("owners_request", Request.objects.get())
        self.ids["code"] = access.issue_code(
            customer=Contract.objects.get(number="G4").customer, send=False, actor=ACTOR
        )

    def _tariffs(self):
        """Each kind has a draft that corrects a published row. The colleague wrote all but the last."""
        (editor,) = EDITOR
        by_colleague = Actor.of(self.colleague)
        version = self.world.version("kyuden-gas", effective_date=day("2025-04"), publish=False)
        self.draft = self.name("tariffs.tariffversion", version)
        self.name("gas_plan", self.name("tariffs.plan", Plan.objects.get(code="kyuden-gas")))
        self.name("power_plan", Plan.objects.get(code="smart-family-solo"))
        self.name("published", version.plan.versions.current().latest("effective_date"))
        version.charges.create(name="調整額", monthly="調整単価", per="usage")
        publish_price("調整単価", 1)
        for model in (ImportPrice, MonthlyPrice, Subsidy, Surcharge, TaxRate, DisclosureVersion):
            published = model.objects.current().latest("pk")
            draft = approval.copy_to_draft(published, actor=by_colleague, correction=True)
            self.name(model._meta.label_lower, draft)
            self.ids[f"{model._meta.model_name}_edition"] = approval.edition(draft)
        self.name("published_disclosure", DisclosureVersion.objects.current().earliest("pk"))
        self.ids["tariffversion_edition"] = approval.edition(version)
        published = Surcharge.objects.current().earliest("pk")
        own = approval.copy_to_draft(published, actor=Actor.of(self.users[editor]), correction=True)
        self.name("editors_draft", own)
        submitted = approval.copy_to_draft(published, actor=by_colleague, correction=True)
        approval.submit(self.name("submitted", submitted), actor=by_colleague)
        for month in ("2024-08", "2024-09", "2024-10"):
            TradeStatistic.objects.create(month=day(month), lng_quantity=1000, lng_value=85000)

    def _jobs(self):
        """Of each kind, one that is running and one that was cancelled."""
        world, july = self.world, day("2024-07")
        world.readings("G3", {"2024-07-10": 118}, "--correct")
        control.finish(
            self.name("preview", recalculation.start_recalculation(first=july, last=july, actor=ACTOR))
        )
        august = day("2024-08")
        control.finish(self.name("dry_run", bill_run.start_run(month=august, actor=ACTOR, dry_run=True)))
        control.finish(self.name("report", closing.report_of(july, actor=ACTOR)))
        choices = [["番号", "contract_number"], ["甲", "value"], ["乙", "date"]]
        self.name(
            "mapping", ColumnMapping.objects.create(kind="ReadingImporter", signature="0", choices=choices)
        )
        for what in uploads.UPLOADS:
            control.finish(self.name(f"checked_{what}", self._upload(what)))
        old_bills = io.BytesIO(b"contract_number,month,usage,total\nG1,2024-07,1,1\n")
        parallel = uploads.start_check("compare", old_bills, name="old.csv", options={}, actor=ACTOR)
        control.finish(self.name("parallel_run", parallel))
        starts = {
            "run": lambda: bill_run.start_run(month=july, actor=ACTOR),
            "recalculation": lambda: recalculation.start_recalculation(first=july, last=july, actor=ACTOR),
            "estimates": lambda: estimates.start_estimates(month=july, actor=ACTOR),
            "batches": lambda: batches.start_batches(method="sms", day=july, today=world.today, actor=ACTOR),
            "accounts": lambda: closing.report_of(july, actor=ACTOR),
            "invite": lambda: inviting.start_inviting(again=False, actor=ACTOR),
            "impact": lambda: impact.start_impact(self.draft, july, actor=ACTOR),
            "daily": lambda: daily.start_daily(today=world.today, actor=ACTOR),
            "documents": lambda: daily.start_first_documents(today=world.today, actor=ACTOR),
            "readings_upload": lambda: self._upload("readings"),
            "prices_upload": lambda: self._upload("prices"),
        }
        for name, start in starts.items():
            control.cancel(self.name(f"cancelled_{name}", start()), actor=ACTOR)
            self.name(f"running_{name}", start())
        # As 0.1.0 stored them, naming a permission that read-only staff have.
        for job in Job.objects.filter(kind="accounts"):
            job.params["permission"] = "payments.view_payment"
            job.save()

    def _upload(self, what):
        file = io.BytesIO(b"contract_number,date,value\nG1,2024-08-10,140\nG9,2024-08-10,1\n")
        return uploads.start_check(what, file, name="file.csv", options={}, actor=ACTOR)

    def _mail(self):
        self.name("mail", OutboxMessage.objects.get(key="statement:E7391-20240710-1"))
        OutboxMessage.objects.filter(pk=self.ids["mail"]).update(state="rejected")
