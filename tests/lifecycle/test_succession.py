"""A holder dies or is succeeded. July's bills are 5,475 for gas, due on 9 August and debited on the 23rd."""

import pytest
from django.contrib.messages import get_messages
from django.core import mail
from django.urls import reverse

from billing.contracts import access
from billing.contracts.models import Contract, Customer
from billing.ledger.position import position_of
from billing.lifecycle import delivery_letters
from billing.lifecycle.models import Delivery, Succession
from billing.payments.collecting import mandate_notices
from billing.payments.models import Collection, Mandate, Payment
from billing.statements.models import Statement
from core import outbox
from core.errors import RefusalError
from core.models import Letter
from tests.lifecycle.people import Clerk, daily, errors, signed_in
from tests.payments.till import Till
from tests.world import ACTOR, day

OLD_ROW = {"customer_number": "G1", "email": "a@example.com", "payment_method": "debit"}


@pytest.fixture
def till(world):
    world.complete_retailers()
    world.prices("2024-07", "2024-08")
    till = Till(world)
    till.payees()
    till.july("G1", payment_method="debit")
    till.mandate("G1")
    Customer.objects.update(phone="092-000-1111", electronic_since=day("2024-04-01"))
    till.on("2024-08-20")
    return till


@pytest.fixture
def clerk(world, till):
    return Clerk(world)


def succeed(clerk, **fields):
    path = reverse("admin:succession", args=[Customer.objects.get(number="G1").pk])
    data = {
        "cause": "death",
        "day": "2024-08-15",
        "checked": "戸籍の写し",
        "number": "C2",
        "name": "見本 春子",
    }
    return clerk.client.post(path, data | fields)


def report_death(clerk):
    path = reverse("admin:report_death", args=[Customer.objects.get(number="G1").pk])
    return clerk.client.post(path, {"day": "2024-08-15", "checked": "長女から電話"})


@pytest.mark.parametrize("procedure", [succeed, report_death])
def test_the_debit_stops_and_a_slip_leaves_time_to_pay(world, till, clerk, procedure):
    till.collect("2024-08-23")
    assert not errors(procedure(clerk))
    contract = Contract.objects.get()
    assert (contract.payment_method, Mandate.objects.get().state) == ("slip", "ended")
    assert Collection.objects.get().state == "withdrawn"
    (debt,) = position_of(contract.pk).unpaid
    assert (debt.owed, debt.due_date) == (5475, day("2024-09-19"))  # 30 days from 20 August
    assert Letter.objects.filter(kind="slip", subject="G1-20240710").exists()
    world.check_books()


@pytest.mark.parametrize("procedure", [succeed, report_death])
def test_the_dead_holder_gets_no_mail_and_their_login_and_code_see_nothing(world, clerk, procedure):
    login = world.customer("a@example.com", "G1")
    code = access.issue_code(customer=Customer.objects.get(), send=True, actor=ACTOR)
    assert not errors(procedure(clerk))
    outbox.deliver()
    assert mail.outbox == []
    assert not access.visible_contracts(login).exists()
    with pytest.raises(RefusalError, match="使えません"):
        access.redeem_code(code, user=login)
    assert set(Customer.objects.values_list("email", "phone", "electronic_since")) == {("", "", None)}


def test_staff_are_warned_of_a_debit_that_is_already_at_the_bank(till, clerk):
    till.request("2024-08-23")
    told = " ".join(map(str, get_messages(succeed(clerk).wsgi_request)))
    assert "契約 G1 の 5,475円" in told
    assert "請求済み" in told


def test_a_card_stops_too_and_a_chosen_login_is_kept(world, clerk):
    Contract.objects.update(payment_method="card")
    daughter = world.customer("haruko@example.com", "G1")
    assert not errors(succeed(clerk, kept_logins=[daughter.pk]))
    assert access.visible_contracts(daughter).get().payment_method == "slip"


def test_the_successor_is_told_on_paper_and_only_later_statements_are_in_their_name(world, till, clerk):
    world.contract("E1", customer_number="G1", plan="smart-family", size="30A")
    assert not errors(report_death(clerk))
    assert "すでに登録されています" in errors(report_death(clerk))
    assert not errors(succeed(clerk, email="haruko@example.com"))
    told = Delivery.objects.filter(reason="succession")
    assert [(each.channel, bool(each.copy_id)) for each in told] == [("paper", True)] * 2
    assert ["引き継いだ日", "2024年8月15日"] in told[0].details
    assert Succession.objects.get(successor__number="C2").checked == "戸籍の写し"
    till.august("G1")
    statements = Statement.objects.order_by("pk")
    assert [each.document.inputs.addressee.name for each in statements] == ["見本 花子", "見本 春子"]
    assert statements[1].total == 5175  # still paired with 30 A: 5,775 − 600


def test_after_a_divorce_the_holder_keeps_their_other_home_and_their_details(world, clerk):
    other = world.contract("G2", customer_number="G1", address="別県別市7-7", payment_method="card")
    home = Contract.objects.get(number="G1").premises_id
    assert not errors(succeed(clerk, cause="divorce", homes=[home]))
    other = Contract.objects.get(pk=other.pk)
    assert (other.payment_method, other.customer.email) == ("card", "a@example.com")
    assert Contract.objects.get(number="G1").customer.number == "C2"


@pytest.mark.parametrize("procedure", [succeed, report_death])
def test_old_files_bring_back_neither_the_holder_nor_the_account(world, till, clerk, procedure):
    procedure(clerk)
    assert "振替を止めた口座" in till.mandate("G1", "--correct", fails=True).err
    assert "承継" in world.contract("G1", "--correct", fails=True, **OLD_ROW).err
    contract = Contract.objects.get()
    assert (contract.payment_method, contract.customer.email) == ("slip", "")
    till.mandate("G1", account_number="1111111", holder="みほん はるこ")
    assert Contract.objects.get().payment_method == "debit"


@pytest.mark.parametrize(
    ("fields", "cause"), [({"day": "2024-08-21"}, "今日まで"), ({"number": "G1"}, "すでに使われています")]
)
def test_a_refused_succession_changes_nothing(clerk, fields, cause):
    assert cause in errors(succeed(clerk, **fields))
    assert (Customer.objects.count(), Mandate.objects.get().state) == (1, "active")


def test_a_change_of_name_is_confirmed_and_keeps_the_debit(clerk):
    path = reverse("admin:rename_customer", args=[Customer.objects.get().pk])
    assert not errors(clerk.client.post(path, {"name": "例 花子", "same_person": "on", "reason": "改姓"}))
    told = Delivery.objects.get()
    assert ["これまでのご名義", "見本 花子"] in told.details
    assert ["新しいご名義", "例 花子"] in told.details
    assert Mandate.objects.get().state == "active"


def test_the_successor_reads_none_of_the_holders_notices_requests_or_receipts(world, till, clerk):
    till.pay("G1", "2024-08-14", 1000)
    till.pay("G1", "2024-08-16", 2000)
    assert not clerk.do("G1", "end", date="2024-09-30")
    assert not errors(succeed(clerk))
    client = signed_in(world.customer("haruko@example.com", "G1"))

    def statuses(route, rows):
        return [client.get(reverse(route, args=[row.pk])).status_code for row in rows]

    assert statuses("delivery", Delivery.objects.order_by("pk")) == [404, 200]
    assert statuses("receipt", Payment.objects.order_by("date")) == [404, 200]
    assert not client.get(reverse("procedures", args=["G1"])).context["asked"]
    assert ["解約日", "2024年9月30日"] in Delivery.objects.get(reason="succession").details


def test_a_notice_of_termination_to_the_holder_does_not_bind_the_successor(clerk):
    assert not clerk.enter("G1", "terminate", date="2024-09-30")
    assert not clerk.give_notice("2024-09-30")
    clerk.client.post(reverse("admin:printing"), {"kind": "delivery"})
    assert not errors(succeed(clerk))
    assert "まだ送っていません" in clerk.accept()
    assert not clerk.give_notice("2024-09-30")
    clerk.client.post(reverse("admin:printing"), {"kind": "delivery"})
    assert not clerk.accept()


def test_the_holders_waiting_request_gives_the_successor_neither_their_address_nor_their_phone(world, clerk):
    moving = {
        "forwarding_postal_code": "100-0001",
        "forwarding_address": "別県別市7-7",
        "phone": "092-000-2222",
    }
    assert not clerk.enter("G1", "end", date="2024-09-30", **moving)
    Customer.objects.update(email="")
    daily(world, "2024-08-20")
    assert not errors(succeed(clerk, cause="divorce"))
    assert delivery_letters.letters([Delivery.objects.get(reason="acknowledgement").key], world.today) == []
    assert not clerk.accept()
    contract = Contract.objects.get()
    assert (contract.forwarding_address, contract.customer.phone) == ("", "")


def test_an_unprinted_letter_about_the_holders_account_does_not_go_to_the_successor(world, clerk):
    subjects = [f"registered:{Mandate.objects.get().pk}"]
    assert len(mandate_notices.letters(subjects, world.today)) == 1
    assert not errors(succeed(clerk))
    assert mandate_notices.letters(subjects, world.today) == []


def test_an_unprinted_notice_of_leaving_does_not_give_the_successor_the_holders_new_address(world, clerk):
    Customer.objects.update(email="")
    moving = {"forwarding_postal_code": "100-0001", "forwarding_address": "別県別市7-7"}
    assert not clerk.do("G1", "end", date="2024-09-30", **moving)
    keys = [Delivery.objects.get(reason="end").key]
    assert "別県別市7-7" in str(delivery_letters.letters(keys, world.today))
    assert not errors(succeed(clerk, cause="divorce"))
    assert delivery_letters.letters(keys, world.today) == []
