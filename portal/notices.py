"""What a customer should know on arriving."""

from datetime import date, timedelta
from typing import Any, NamedTuple

from django.urls import reverse
from django.utils.translation import gettext as _

from billing.lifecycle.models import Delivery
from billing.statements.models import Hold
from core import formats
from portal import queries
from tariffs.models import PaymentMethod

RECENT = timedelta(days=60)
EACH_KIND = 5


class Notice(NamedTuple):
    text: str
    url: str


def notices(user: Any, today: date) -> list[Notice]:
    found = []
    contracts = queries.visible_contracts(user)
    holds = Hold.objects.filter(contract__in=contracts, closed_at=None).select_related("contract")
    for hold in holds[:EACH_KIND]:
        text = _("%(month)sの%(fuel)s料金は、内容を確認しています。確定しだいお知らせします。")
        values = {"month": formats.billing_month(hold.month), "fuel": hold.contract.get_fuel_display()}
        found.append(Notice(text % values, reverse("contract", args=[hold.contract.number])))
    revised = queries.bills(user).filter(
        statement__revision__gt=1, statement__issued_date__gte=today - RECENT
    )
    for bill in revised[:EACH_KIND]:
        if bill.statement.parties_only:
            text = _("%(month)sの請求書の記載を訂正しました。金額は変わりません。")
        elif bill.in_force:
            text = _("%(month)sのご請求を訂正しました。")
        else:
            text = _("%(month)sのご請求を取り消しました。")
        found.append(
            Notice(
                text % {"month": formats.billing_month(bill.month)},
                reverse("statement", args=[bill.statement_id]),
            )
        )
    unread = queries.deliveries(user).filter(acknowledged_at=None)
    for delivery in unread.exclude(reason=Delivery.Reason.ACKNOWLEDGEMENT)[:EACH_KIND]:
        text = _("%(title)s（%(fuel)s）") % {"title": delivery, "fuel": delivery.contract.get_fuel_display()}
        found.append(Notice(text, reverse("delivery", args=[delivery.pk])))
    unregistered = contracts.running(today).filter(
        payment_method=PaymentMethod.DEBIT, application__isnull=False, mandates=None
    )
    for number in unregistered.values_list("number", flat=True)[:EACH_KIND]:
        found.append(
            Notice(
                _("口座振替に使う口座を登録してください。"),
                reverse("payment_method", args=[number]) + "#account",
            )
        )
    if queries.open_applications(user).exists():
        found.append(Notice(_("お申込みの内容を確認しています。"), reverse("applications")))
    return found
