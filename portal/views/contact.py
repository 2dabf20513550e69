"""The holder's phone number and mailing address, and how documents reach them."""

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from billing.contracts import consents, details, holders, notice_address
from billing.contracts.consents import Consent
from billing.contracts.forms import address_field, phone_field, postal_code_field, require_both
from billing.contracts.models import Customer
from core import clock
from core.audit import Actor
from core.errors import RefusalError
from portal.views.base import Form, posted, private

_HOW = "お客さまサイトの設定"


class ContactForm(Form):
    phone = phone_field(gettext_lazy("電話番号"))
    mailing_postal_code = postal_code_field(gettext_lazy("郵送先の郵便番号"))
    mailing_address = address_field(
        gettext_lazy("郵送先の住所"),
        help_text=gettext_lazy("ご使用場所とは別の住所で郵送物を受け取るときに、入力してください。"),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, purpose in zip(details.FIELDS, ("tel", "postal-code", "street-address"), strict=True):
            self.fields[name].widget.attrs["autocomplete"] = purpose

    def clean(self) -> None:
        require_both(self, "mailing_postal_code", "mailing_address")


def _own_customer(request: Any, pk: int) -> Customer:
    customer = get_object_or_404(Customer, pk=pk)
    if not holders.is_holder(request.user, customer, clock.today()):
        raise Http404
    return customer


@private
def contact(request: Any, pk: int) -> HttpResponse:
    customer = _own_customer(request, pk)
    form = ContactForm(posted(request), initial={name: getattr(customer, name) for name in details.FIELDS})
    if form.is_valid():
        details.change(customer, actor=Actor.of(request.user), reason=_HOW, **form.cleaned_data)
        messages.success(request, _("保存しました。"))
        return redirect("contact", pk)
    return render(request, "portal/contact.html", {"form": form, "customer": customer})


@private
@require_POST
def electronic_delivery(request: Any, pk: int) -> HttpResponse:
    customer, actor = _own_customer(request, pk), Actor.of(request.user)
    decision = request.POST.get("decision")
    if decision == "withdraw":
        consents.withdraw(customer, Consent.ELECTRONIC, day=clock.today(), how=_HOW, actor=actor)
        messages.success(request, _("同意を取り消しました。これからの書面は郵送します。"))
    elif decision == "agree":
        try:
            with transaction.atomic():
                notice_address.adopt_login(customer, request.user)
                consents.give(customer, Consent.ELECTRONIC, day=clock.today(), how=_HOW, actor=actor)
            messages.success(request, _("これからの書面は、メールでお届けします。"))
        except RefusalError as refusal:
            messages.error(request, str(refusal))
    return redirect("contact", pk)
