"""The notice that the retailer must give before it ends a contract."""

from datetime import date, timedelta

from django.db import transaction

from billing.contracts.locks import lock_contracts
from billing.contracts.models import Access, Contract
from billing.lifecycle import consequences, obstacles
from billing.lifecycle.deliveries import Courier, key, mail_address
from billing.lifecycle.models import Delivery, Request, State
from billing.lifecycle.models.delivery import DeliveryQuerySet
from billing.lifecycle.outlook import Outlook
from billing.payments.agreements import schedule
from core import audit, blocks, formats
from core.errors import RefusalError
from core.language import in_japanese
from tariffs.contract_rules import TERMINATION_NOTICE_DAYS
from tariffs.models import Fuel
from tariffs.published import PublishedRates

_LAST_RESORT: dict[str, str] = {
    Fuel.GAS: (
        "契約先が見つからないときは、地域の一般ガス導管事業者に最終保障供給を申し込めます。"
        "経過措置料金が残る地域では、その料金で供給するガス小売事業者にお申し込みください。"
    ),
    Fuel.ELECTRICITY: (
        "契約先が見つからないときは、地域のみなし小売電気事業者に特定小売供給（低圧の規制料金）を申し込めます。"
        "高圧以上では、一般送配電事業者の最終保障供給がこれに当たります。"
    ),
}


def earliest_day(delivered: date) -> date:
    """A notice that is delivered on 1 June allows ending on the 16th."""
    return delivered + timedelta(days=TERMINATION_NOTICE_DAYS)


def notice_of(request: Request) -> Delivery | None:
    """The notice that names its present date, and went to the present holder."""
    name = key(Delivery.Reason.TERMINATION, request.contract, _event(request))
    return Delivery.objects.filter(key=name).first()


def _event(request: Request) -> str:
    return f"{request.pk}-{request.date}-{request.contract.premises.customer_id}"


def _notices(request: Request) -> DeliveryQuerySet:
    prefix = key(Delivery.Reason.TERMINATION, request.contract, f"{request.pk}-")
    return request.contract.deliveries.filter(key__startswith=prefix)


def was_posted(request: Request) -> bool:
    return _notices(request).exclude(delivered_date=None).exists()


def may_be_known(request: Request) -> bool:
    """Before it is posted, a notice may have been read in the mail or on the site."""
    contract = request.contract
    is_mailed = bool(mail_address(contract.customer, Delivery.Reason.TERMINATION))
    has_login = Access.objects.filter(contract=contract, withdrawn_at=None).exists()
    return _notices(request).exists() if is_mailed or has_login else was_posted(request)


def stop_unposted(request: Request, today: date) -> None:
    _notices(request).undelivered().update(withdrawn_date=today)


def why_notice_is_needed(request: Request, today: date) -> str:
    """Nothing if one has gone in time, or still can."""
    notice = notice_of(request)
    if notice is None:
        return "解除の予告を、まだ送っていません。"
    if schedule.was_agreed_after(request.contract_id, notice.created_at):
        return "予告の後に、期日の延長か分割払いを登録しました。解約を取りやめるか、新しい解約日で予告し直してください。"
    if request.date < today:
        return (
            "予告した解約日を過ぎました。さかのぼっては解約できないため、新しい解約日で予告し直してください。"
        )
    if request.date < earliest_day(notice.delivered_date or today):
        return f"予告の交付から解約日までが {TERMINATION_NOTICE_DAYS} 日に足りません。新しい解約日で予告し直してください。"
    return ""


def why_not_yet(request: Request, today: date) -> str:
    """Nothing if it may be carried out."""
    notice = notice_of(request)
    if cause := why_notice_is_needed(request, today):
        return cause
    if notice and not notice.delivered_date:
        last = request.date - timedelta(days=TERMINATION_NOTICE_DAYS)
        return f"解除の予告は、まだ交付していません。{formats.day(last)}までに、印刷して投函してください。"
    return ""


def require_noticed(request: Request, today: date) -> None:
    if cause := why_not_yet(request, today):
        raise RefusalError(cause)


def require_not_sooner(contract: Contract, end_date: date) -> None:
    """A terminated contract's end date is never corrected to before the day that the customer was given."""
    done = contract.requests.filter(kind=Request.Kind.TERMINATE, state=State.ACCEPTED).order_by("pk").last()
    told = done.date if done else contract.end_date
    if told and end_date < told:
        raise RefusalError(
            f"当社からの解約は、お客さまに伝えた {formats.day(told)}より前にできません。"
            "早めるには、解約日を空欄にして取り消し、予告し直してください。"
        )


@transaction.atomic
@in_japanese()
def give_notice(
    request: Request, *, day: date, today: date, actor: audit.Actor, other_cause: bool = False
) -> None:
    """Tell the customer that the contract will end on that day, in place of any day told before.

    `other_cause` says that it is not for arrears, and so may go to one who is paying as agreed.
    """
    lock_contracts(Contract.objects.filter(pk=request.contract_id))
    request.refresh_from_db()
    if request.state != State.OPEN:
        raise RefusalError("この手続きは、すでに処理されています。")
    if not why_notice_is_needed(request, today):
        raise RefusalError("解除の予告は、すでに送っています。")
    if not other_cause and schedule.is_being_kept(request.contract_id, today):
        raise RefusalError("お約束の予定どおりにお支払い中のため、未払いを理由には解約できません。")
    if day < earliest_day(today):
        raise RefusalError(f"{formats.day(earliest_day(today))}以降の日付にしてください。")
    if day == request.date and notice_of(request):
        raise RefusalError("前の予告とは別の解約日にしてください。")
    before, was_told = request.date, notice_of(request) and may_be_known(request)
    request.date = day
    outlook = Outlook(request, PublishedRates())
    obstacles.require_possible(outlook)
    request.shown = consequences.effects(outlook)
    request.save(update_fields=["date", "shown"])
    contract = request.contract
    audit.record(actor, "解除の予告", contract, {"解約日": (before if was_told else "", day)}, request.note)
    fuel = contract.get_fuel_display()
    warning = [
        blocks.lead(f"{formats.day(day)}に、{fuel}のご契約を解除します。"),
        blocks.paragraph(f"その日までにほかの小売事業者と契約されないと、{fuel}の供給が止まります。"),
    ]
    details = [
        ("解除する日", formats.day(day)),
        ("前回の予告", was_told and f"{formats.day(before)}とお知らせした日を、上の日に改めます。"),
        ("理由", request.note),
        ("解除を避けるには", _how_to_avoid(outlook)),
        *supply_afterwards(contract, day),
        ("解除したとき", "".join(request.shown)),
        ("ご使用場所", contract.premises.address),
    ]
    stop_unposted(request, today)
    courier = Courier(outlook.rates)
    content = [blocks.frame(warning)]
    courier.add(contract, Delivery.Reason.TERMINATION, _event(request), today, details, content=content)
    courier.send()


def _how_to_avoid(outlook: Outlook) -> str:
    phone = outlook.now.plan.retailer.phone
    return (
        "解除する日の前日までに、未払いの料金のお支払いなどで上の理由を解消し、"
        f"当社{f'（{phone}）' if phone else ''}へご連絡ください。確認できましたら、この予告を取り消します。"
    )


def supply_afterwards(contract: Contract, day: date) -> list[tuple[str, str]]:
    fuel, remedy = contract.get_fuel_display(), _LAST_RESORT[contract.fuel]
    if contract.plan_on(day).plan.usage_places:  # LP and community gas have no supplier of last resort
        remedy = "ほかの販売事業者にお申し込みください。"
    return [
        (
            "供給の停止",
            f"{formats.day(day)}までにほかの小売事業者と契約されないと、{fuel}の供給が止まります。",
        ),
        ("契約先がないとき", remedy),
    ]
