"""A customer and a clerk, who do everything through their pages."""

from django.test import Client
from django.urls import reverse

from billing.contracts.models import Contract
from billing.lifecycle.models import Application, Delivery, Request
from portal import roles
from tariffs.models import Plan
from tests.world import day

HOME = {
    "name": "見本 花子",
    "name_kana": "ミホン ハナコ",
    "postal_code": "810-0001",
    "address": "見本県見本市1-1",
}
OPERATOR = {"name": "見本受電", "phone": "092-000-0000", "hours": "9時〜17時", "address": "見本県見本市3-3"}


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


def errors(response):
    """Why a form was refused, or nothing if it went through."""
    if response.status_code == 302:
        return ""
    return " ".join(text for texts in response.context["form"].errors.values() for text in texts) or "?"


def notices(number):
    return list(
        Delivery.objects.filter(contract__number=number).order_by("pk").values_list("reason", flat=True)
    )


def told(number, reason):
    """What the latest notice of that kind says."""
    delivery = Delivery.objects.filter(contract__number=number, reason=reason).latest("pk")
    return " ".join(f"{label}：{value}" for label, value in delivery.details)


def plan_id(code):
    return Plan.objects.get(code=code).pk


def plans(number):
    rows = Contract.objects.get(number=number).plans.all()
    return [(str(row.effective_date), f"{row.plan.code} {row.size or ''}".strip()) for row in rows]


def daily(world, today):
    world.today = day(today)
    return world.run("daily").counts["notices"]


class Customer:
    def __init__(self, world, *numbers, email="hanako@example.com"):
        self.client = signed_in(world.customer(email, *numbers))

    def read(self, path):
        response = self.client.get(path)
        assert response.status_code == 200, path
        return response.text

    def apply(self, plan, date, **fields):
        path, data = (
            f"/apply/{plan}/",
            {**HOME, "payment_method": "card", "date": date, "electronic": "on", **fields},
        )
        read = self.client.post(path, data)
        if "digest" not in read.context:
            return errors(read)
        consent = {"digest": read.context["digest"], "consent": "on", "confirm": ""}
        return errors(self.client.post(path, data | consent))

    def consequences(self, number, kind, **fields):
        shown = self.client.post(reverse("procedure", args=[number, kind]), fields).context["effects"]
        return " ".join(text for _contract, texts in shown for text in texts)

    def ask(self, number, kind, **fields):
        return errors(self.client.post(reverse("procedure", args=[number, kind]), {**fields, "confirm": ""}))


class Clerk:
    def __init__(self, world):
        self.client = signed_in(world.staff("clerk", roles.OPERATOR))

    def admit(self, number, **fields):
        """Accept the oldest application, with what its page suggests."""
        path = reverse(
            "admin:application_page", args=[Application.objects.filter(state="open").earliest("pk").pk]
        )
        meter = {"meter_number": f"M{number}", "meter_digits": 5, "opening_value": 0, "reading_day": 10}
        suggested = self.client.get(path).context["form"].initial
        return errors(self.client.post(path, {**suggested, **meter, "number": number, **fields}))

    @property
    def _next(self):
        return reverse("admin:request_page", args=[Request.objects.filter(state="open").earliest("pk").pk])

    def warnings(self):
        return " ".join(self.client.get(self._next).context["warnings"])

    def accept(self, **fields):
        """Accept the oldest request."""
        return errors(self.client.post(self._next, fields))

    def enter(self, number, kind, **fields):
        path = reverse("admin:new_request", args=[number, kind])
        return errors(self.client.post(path, {"note": "未払いのため", **fields}))

    def do(self, number, kind, reason="", **fields):
        return self.enter(number, kind, **fields) or self.accept(reason=reason)

    def decline(self, reason):
        return errors(self.client.post(f"{self._next}decline/", {"reason": reason}))

    def give_notice(self, day):
        return errors(self.client.post(self._next, {"day": day}))

    def correct_end(self, number, date):
        path = reverse("admin:correct_end_date", args=[number])
        return errors(self.client.post(path, {"end_date": date, "reason": "入力の誤り"}))
