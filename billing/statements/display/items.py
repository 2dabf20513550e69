"""The lines of a statement that are not usage, with the workings of late charges."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from billing.ledger.models import PendingItem
from core.formats import billing_month, day, number, yen
from tariffs.explain import Explained
from tariffs.rating import Item, Line


def explain_item(line: Line, item: Item) -> Explained:
    steps: list[str] = []
    calculation = item.description
    figures = item.workings
    if item.kind in PendingItem.LATE_KINDS and figures:
        calculation = billing_month(date.fromisoformat(figures["month"]))
        steps += _interest(figures) if item.kind == PendingItem.Kind.INTEREST else _late_charge(figures)
        if figures["billed"]:
            text = _("計算し直すと %(now)s になるため、ご請求済みの %(billed)s との差を精算します。")
            steps.append(
                text % {"now": yen(item.amount + figures["billed"]), "billed": yen(figures["billed"])}
            )
    if not item.taxable:
        steps.append(_("消費税はかかりません。"))
    return Explained(item.kind, str(PendingItem.Kind(item.kind).label), line.amount, calculation, steps)


def _interest(figures: dict[str, Any]) -> Iterator[str]:
    values = {"total": yen(figures["total"]), "base": yen(figures["base"])}
    if figures["late"]:
        yield _("ご請求額 %(total)s のうち、利息の対象は %(base)s です。") % values
    for amount, due, paid, days, charge in figures["late"]:
        share = "" if amount == figures["total"] else f" × {number(amount)} ÷ {number(figures['total'])}"
        text = _(
            "お支払期日 %(due)s、お支払日 %(paid)s：%(base)s%(share)s × 年 %(percent)s%% × %(days)s日 ÷ 365 ＝ %(charge)s（1円未満切捨て）。"
        )
        dates = {"due": day(date.fromisoformat(due)), "paid": day(date.fromisoformat(paid))}
        yield text % {
            **values,
            **dates,
            "share": share,
            "percent": number(figures["percent"]),
            "days": days,
            "charge": yen(charge),
        }


def _late_charge(figures: dict[str, Any]) -> Iterator[str]:
    if "share" not in figures:
        return
    values = {name: yen(figures[name]) for name in ("total", "late_total", "share")}
    values |= {name: day(date.fromisoformat(figures[name])) for name in ("due", "paid")}
    yield _(
        "早収期限 %(due)s を過ぎた %(paid)s のお支払いのため、遅収料金（%(percent)s%% 増し）になりました。"
    ) % {**values, "percent": number(figures["percent"])}
    yield _("遅収料金 %(late_total)s と早収料金 %(total)s の差です。") % values
    if figures["share"] != figures["total"]:
        yield _("そのうち、期限を過ぎた %(share)s の分だけをいただきます。") % values
