"""What would follow from a request, in words for the customer."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from billing.contracts import options
from billing.lifecycle.cautions import cautions
from billing.lifecycle.models import Request
from billing.lifecycle.outlook import Outlook
from core import formats
from tariffs.models import Fuel, PaymentMethod, Plan
from tariffs.options import options_of
from tariffs.rating import Size, Tariff
from tariffs.rating.electricity import whole_years
from tariffs.rating.gas import discount_row

Kind = Request.Kind


def effects(outlook: Outlook) -> list[str]:
    """What the customer should know before confirming."""
    kinds = (_own_effects, _two_year_effects, _partner_effects, _contact_effects, cautions)
    return [text for kind in kinds for text in kind(outlook)]


def _own_effects(outlook: Outlook) -> Iterator[str]:
    values = {
        "day": formats.day(outlook.day),
        "plan": outlook.request.plan and outlook.request.plan.title,
        "size": outlook.request.size or "",
    }
    texts = {
        Kind.CHANGE: _(
            "%(day)sから %(plan)s %(size)s になります。その月の料金は、変更の前後で日割りします。"
        ),
        Kind.JOIN_TWO_YEAR: _(
            "%(day)sから 2 年間、1 年ごとに割引します。途中でやめると、その期間に割り引いた額をお返しいただきます。"
        ),
        Kind.LEAVE_TWO_YEAR: _(
            "2年契約割引は、%(day)sの割引を最後に終わります。お返しいただく額はありません。"
        ),
        Kind.COOLING_OFF: _(
            "ご契約は初めからなかったものとし、料金も違約金もいただきません。お支払い済みの額はお返しします。供給が止まらないよう、次の契約先をお決めください。"
        ),
        Kind.SUSPEND: _("%(day)sから供給を止めます。止めている間も、基本料金などがかかります。"),
        Kind.RESUME: _("%(day)sから供給を再開します。"),
    }
    if outlook.changes_tax_basis:
        texts[Kind.CHANGE] = _(
            "%(day)s以降に始まる算定期間から %(plan)s %(size)s になります。日割りはしません。"
        )
    ending = _("%(day)sに最後の検針をして解約し、その日までの料金を請求します。")
    yield texts.get(Kind(outlook.kind), ending) % values
    if outlook.request.plan:
        yield from _terms_of_change(outlook)
        yield from _later_changes_undone(outlook)
        yield from _options_lost(outlook, outlook.request.plan)


def _options_lost(outlook: Outlook, plan: Plan) -> Iterator[str]:
    kept = options_of(filter(None, [outlook.tariff(plan)]))
    for each in options.held(outlook.contract, outlook.day, outlook.rates):
        if each.option.code not in kept:
            yield _("変更後のプランには「%(option)s」がないため、適用されなくなります。") % {
                "option": each.option.title
            }


def _terms_of_change(outlook: Outlook) -> Iterator[str]:
    if outlook.changes_capacity and not outlook.changes_plan:
        if outlook.begins_term:
            yield _("契約使用可能量は契約の更新のときに定めるため、新しい契約期間の初日からの変更です。")
    elif outlook.changes_plan or outlook.request.size not in (outlook.now.size, outlook.before.size):
        yield _("契約期間は、%(day)sから数え直します。") % {"day": formats.day(outlook.day)}
    if method := outlook.new_payment_method:
        yield _("お支払方法は、このお申込みを承ったときから「%(method)s」になります。") % {
            "method": PaymentMethod(method).label
        }


def _later_changes_undone(outlook: Outlook) -> Iterator[str]:
    for row in outlook.cancelled_changes:
        yield _("すでに承っている、%(day)sからの %(plan)s %(size)s への変更は、取り消します。") % {
            "day": formats.day(row.effective_date),
            "plan": row.plan.title,
            "size": row.size or "",
        }
    if outlook.resumed_two_year:
        yield _("その変更で終わる予定だった2年契約割引は、そのまま続きます。")


def _two_year_effects(outlook: Outlook) -> Iterator[str]:
    since = outlook.contract.two_year_since
    tariff = outlook.tariff(outlook.now.plan)
    if not (outlook.leaves_two_year and since and tariff) or outlook.kind == Kind.COOLING_OFF:
        return
    # The discount comes yearly. Leaving after 18 months repays the first; after 6 or 30, nothing.
    in_second_year = whole_years(since, outlook.day) % 2 == 1
    amount = tariff.two_year_discount
    if not (in_second_year and amount):
        yield _("2年契約割引は終わります。お返しいただく額はありません。")
    elif outlook.is_over_changed_terms:
        yield _(
            "2年契約割引は終わります。お知らせした料金・条件の変更に伴うお申込みのため、%(amount)s のお返しは不要です。"
        ) % {"amount": formats.yen(amount)}
    elif outlook.request.moving:
        yield _(
            "2年契約割引は終わります。引越しなどの事情を確認できれば、%(amount)s のお返しは不要です。"
        ) % {"amount": formats.yen(amount)}
    else:
        yield _("2年契約割引の途中のため、割り引いた %(amount)s をお返しいただきます。") % {
            "amount": formats.yen(amount)
        }


def _partner_effects(outlook: Outlook) -> Iterator[str]:
    if outlook.contract.fuel == Fuel.GAS:
        if outlook.kind in Request.ENDS:
            yield from _effects_of_ending_gas(outlook)
    elif outlook.kind in Request.ENDS or outlook.request.plan:
        yield from _effects_on_set_discount(outlook)


def _effects_of_ending_gas(outlook: Outlook) -> Iterator[str]:
    tariff = outlook.tariff(outlook.now.plan)
    if tariff and tariff.set_discount and outlook.kind != Kind.COOLING_OFF:
        yield _("最後のご請求には、セット契約割引がありません。")
    for partner in outlook.partners:
        if solo := partner.plan_on(outlook.day).plan.solo_plan:
            yield _("電気を続ける場合は、次の検針から「%(plan)s」に変わります。") % {"plan": solo.title}


def _effects_on_set_discount(outlook: Outlook) -> Iterator[str]:
    plan = outlook.request.plan
    before = outlook.now.size if outlook.now.plan.earns_set_discount else None
    after = outlook.request.size if plan and plan.earns_set_discount else None
    if before == after:
        return
    for partner in outlook.partners:
        tariff = outlook.tariff(partner.plan_on(outlook.day).plan)
        if (
            tariff
            and tariff.set_discount == "paired"
            and _discounts(tariff, before) != _discounts(tariff, after)
        ):
            text = _(
                "ガスを続ける場合、セット契約割引（ご使用量によります）は、月 %(old)s から %(new)s に変わります。"
            )
            yield text % {"old": _discounts(tariff, before), "new": _discounts(tariff, after)}


def _contact_effects(outlook: Outlook) -> Iterator[str]:
    request = outlook.request
    if request.forwarding_address:
        yield _("解約の後のご請求や書面は、〒%(code)s %(address)s にお送りします。") % {
            "code": request.forwarding_postal_code,
            "address": request.forwarding_address,
        }
    if request.phone:
        yield _("ご連絡先の電話番号を %(phone)s にします。") % {"phone": request.phone}


def _discounts(tariff: Tariff, size: Size | None) -> str:
    row = discount_row(tariff, size)
    amounts = row.amounts if row else (0,)
    return f"{formats.number(min(amounts))}–{formats.yen(max(amounts))}"
