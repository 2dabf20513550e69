"""Changing where money goes. G1 has paid 55,475 on a bill of 5,475, and T1 owes 40,940."""

import pytest
from django.contrib.auth.models import Group, Permission
from django.db import IntegrityError, transaction

from billing.contracts.models import Contract
from billing.ledger.models import PendingItem
from billing.payments.models import Payee, Proposal
from billing.payments.receiving import deposits
from core.models import AuditEntry
from portal import roles
from tests.lifecycle.people import errors, signed_in
from tests.payments.till import GAS, TOSU, Till
from tests.portal.test_admin import form_data

WHY = {"reason": "お申出のため"}
WRITE_OFF = {"bill_number": "T1-20240710", **WHY}


@pytest.fixture
def till(world):
    world.prices("2024-04", "2024-08")
    till = Till(world)
    till.july("G1", "T1")
    till.pay("G1", "2024-07-20", GAS + 50000)
    yield till
    world.check_books()


@pytest.fixture
def clerk(world):
    return signed_in(world.staff("clerk", roles.OPERATOR))


@pytest.fixture
def approver(world):
    return signed_in(world.staff("approver", roles.APPROVER))


def refund(client, amount, **fields):
    return client.post("/admin/balance/G1/adjust/refund/", {"amount": amount, **WHY, **fields})


def credit(client, amount, contract="G1"):
    item = {"contract": contract, "kind": "goodwill", "amount": -amount, "taxable": "on", **WHY}
    return client.post("/admin/ledger/pendingitem/add/", item)


def states():
    return list(Proposal.objects.order_by("pk").values_list("state", flat=True))


class TestMoneyForACustomer:
    @pytest.mark.parametrize(("amount", "balance"), [(10000, -40000), (10001, -50000)])
    def test_one_clerk_refunds_up_to_the_limit_and_no_more(self, till, world, clerk, amount, balance):
        refund(clerk, amount)
        assert world.balance("G1") == balance

    def test_a_large_refund_is_made_once_approved_and_the_log_names_both(self, till, world, clerk, approver):
        page = refund(clerk, 30000).url
        assert "承認待ち" in clerk.get("/admin/balance/G1/").text
        shown = approver.get(page).text
        assert all(
            text in shown
            for text in ("50,000円", "20,000円", "お申出のため", "見本 花子", "clerk@example.com")
        )
        approver.post(page, {"reason": "通帳で確認"})
        assert world.balance("G1") == -20000
        assert list(AuditEntry.objects.order_by("-pk").values_list("actor", "action", "reason")[:3]) == [
            ("clerk@example.com（承認：approver@example.com）", "返金", "お申出のため"),
            ("approver@example.com", "承認", "通帳で確認"),
            ("clerk@example.com", "承認の依頼", "お申出のため"),
        ]

    def test_a_large_write_off_waits(self, till, world, clerk, approver):
        page = clerk.post("/admin/balance/T1/adjust/write-off/", {"amount": TOSU, **WRITE_OFF}).url
        assert world.balance("T1") == TOSU
        approver.post(page)
        assert world.balance("T1") == 0

    def test_a_large_deposit_is_returned_only_once_approved(self, till, clerk, approver):
        contract = Contract.objects.get(number="T1")
        deposits.take_deposit(contract, amount=60000, **till.why)
        page = clerk.post("/admin/balance/T1/adjust/return-deposit/", {"amount": 45000, **WHY}).url
        assert deposits.deposit_held(contract) == 60000
        approver.post(page)
        assert deposits.deposit_held(contract) == 15000

    def test_a_large_credit_on_the_next_bill_waits_but_a_large_charge_does_not(self, till, clerk, approver):
        page = credit(clerk, 20000, "T1").url
        charge = {"contract": "T1", "kind": "construction", "amount": 70000, **WHY}
        clerk.post("/admin/ledger/pendingitem/add/", charge)
        assert till.waiting() == [70000]
        approver.post(page)
        assert till.waiting() == [70000, -20000]
        assert PendingItem.objects.get(amount=-20000).taxable

    def test_splitting_it_over_days_clerks_kinds_and_contracts_gets_no_more_through(self, till, world, clerk):
        world.contract("G2", customer_number="G1", address="見本県見本市2-2")
        refund(clerk, 6000)
        till.on("2025-07-19")  # the last day on which that counts
        credit(signed_in(world.staff("other", roles.OPERATOR)), 4000, "G2")
        refund(clerk, 1)
        clerk.post("/admin/balance/T1/adjust/write-off/", {"amount": 9000, **WRITE_OFF})  # another customer
        till.on("2025-07-20")
        refund(clerk, 6000)
        assert states() == ["alone", "alone", "waiting", "alone", "alone"]

    def test_what_was_approved_leaves_the_limit_whole(self, till, world, clerk, approver):
        approver.post(refund(clerk, 30000).url)
        refund(clerk, 10000)
        assert world.balance("G1") == -10000

    def test_the_approver_is_told_that_the_money_to_refund_was_typed_in(self, till, clerk, approver):
        page = refund(clerk, 30000).url
        assert "手入力" not in approver.get(page).text
        payment = {"contract": "G1", "date": "2024-07-20", "amount": 90000, "method": "transfer"}
        clerk.post("/admin/payments/enter/", payment)
        assert "手入力</span> clerk@example.com" in approver.get(refund(clerk, 90000).url).text

    def test_the_limit_is_a_setting(self, till, clerk, settings):
        settings.APPROVAL_ABOVE = 0
        refund(clerk, 1)
        assert states() == ["waiting"]


class TestDeciding:
    def test_what_could_never_be_done_is_refused_to_its_author_at_once(self, till, clerk):
        assert "50,000円）までの金額" in errors(refund(clerk, 50001))
        assert states() == []

    def test_asking_twice_makes_one_proposal_and_a_double_click_one_refund(self, till, world, clerk):
        refund(clerk, 20000)
        assert "すでに承認を待っています" in errors(refund(clerk, 20000))
        for _ in range(2):
            credit(clerk, 20000)
            refund(clerk, 100, once="the same form")
        assert (states(), world.balance("G1")) == (["waiting", "waiting", "alone"], -49900)

    def test_approving_twice_refunds_once(self, till, world, clerk, approver):
        page = refund(clerk, 20000).url
        approver.post(page)
        assert "すでに「承認済み」" in signed_in(world.staff("root")).post(page).text
        assert world.balance("G1") == -30000

    def test_a_superuser_cannot_approve_their_own(self, till, world):
        root = signed_in(world.staff("root"))
        assert "本人は承認できません" in errors(root.post(refund(root, 20000).url))
        assert (states(), world.balance("G1")) == (["waiting"], -50000)

    def test_a_write_off_is_refused_once_the_customer_has_paid_some(self, till, world, clerk, approver):
        page = clerk.post("/admin/balance/T1/adjust/write-off/", {"amount": 20000, **WRITE_OFF}).url
        till.pay("T1", "2024-07-21", 940)
        assert "承認して実行する" not in approver.get(page).text
        assert "残高や設定が変わりました" in errors(approver.post(page))
        assert (states(), world.balance("T1")) == (["waiting"], 40000)
        approver.post(clerk.post("/admin/balance/T1/adjust/write-off/", {"amount": 20000, **WRITE_OFF}).url)
        assert world.balance("T1") == 20000

    @pytest.mark.parametrize(("how", "state"), [("decline", "declined"), ("withdraw", "withdrawn")])
    def test_one_that_was_closed_can_never_be_approved(self, till, world, clerk, approver, how, state):
        page = refund(clerk, 20000).url
        (approver if how == "decline" else clerk).post(f"{page}{how}/", {"reason": "金額の誤り"})
        assert "すでに" in errors(approver.post(page))
        assert (states(), world.balance("G1")) == ([state], -50000)
        assert "金額の誤り" in clerk.get(page).text
        with pytest.raises(IntegrityError), transaction.atomic():
            Proposal.objects.update(state="waiting")

    def test_it_waits_on_the_approvers_home_page(self, till, clerk, approver):
        queue = "/admin/payments/proposal/?"
        assert queue not in approver.get("/admin/").text
        refund(clerk, 20000)
        assert queue in approver.get("/admin/").text
        assert "契約 G1 の返金 20,000円" in approver.get(queue).text


class TestTheAccountThatIsPaid:
    @pytest.fixture(autouse=True)
    def _payees(self, world):
        Till(world).payees()

    @property
    def payee(self):
        return Payee.objects.earliest("pk")

    def edit(self, client, **changes):
        path = f"/admin/payments/payee/{self.payee.pk}/change/"
        return client.post(path, form_data(client.get(path), change_reason="銀行の変更", **changes)).url

    @pytest.mark.parametrize(
        ("field", "old", "new"),
        [
            ("account_number", "1234567", "7777777"),
            ("originator_code", "1234567890", "7777777777"),
            ("barcode_company", "912345", "777777"),
        ],
    )
    def test_it_changes_only_when_a_second_person_approves(self, clerk, approver, field, old, new):
        page = self.edit(clerk, **{field: new})
        assert getattr(self.payee, field) == old
        assert f"<td>{old}</td><td>{new}</td>" in approver.get(page).text
        approver.post(page)
        assert getattr(self.payee, field) == new
        entry = AuditEntry.objects.get(subject_type="payments.payee")
        assert (entry.actor, list(entry.changes.values())) == (
            "clerk@example.com（承認：approver@example.com）",
            [[old, new]],
        )

    def test_approving_an_older_proposal_cannot_undo_a_newer_change(self, clerk, approver):
        older = self.edit(clerk, barcode_company="777777")
        approver.post(self.edit(clerk, account_number="7777777"))
        assert "残高や設定が変わりました" in errors(approver.post(older))
        assert (self.payee.account_number, self.payee.barcode_company) == ("7777777", "912345")

    def test_whether_to_send_a_slip_moves_no_money_and_needs_nobody(self, clerk):
        self.edit(clerk, slip_after_failure=False)
        assert not self.payee.slip_after_failure

    def test_a_one_person_office_acts_alone(self, till, world, clerk, settings):
        settings.SECOND_APPROVER = False
        self.edit(clerk, account_number="7777777")
        refund(clerk, 50000)
        assert (self.payee.account_number, world.balance("G1")) == ("7777777", 0)


def test_only_approvers_approve_and_read_only_staff_hold_nothing_but_views(world):
    assert [group.name for group in Group.objects.filter(permissions__codename="approve_proposal")] == [
        "承認者"
    ]
    assert not Permission.objects.filter(group__name=roles.SUPPORT).exclude(codename__startswith="view_")
