"""The invitation on paper.

Its code is worked out from the site's secret key, so that a reprint has the same one though none is stored.
"""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from django.conf import settings
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from billing.contracts import access
from billing.contracts.models import Contract, Invitation, LinkCode
from billing.statements.display import printing
from billing.workflows.invitations import standing
from core import blocks, formats
from core.blocks import Block

PAPER_DAYS = 60


class _Wanted(NamedTuple):
    invitation: Invitation
    contract: Contract  # whose address and retailer the letter has
    code: str


def letters(subjects: Sequence[str], day: date) -> list[list[Block]]:
    return [_letter(each, day) for each in _wanted(subjects, day)]


def start_codes(subjects: Sequence[str], day: date) -> None:
    """Makes the printed codes work, in place of any that was to go by mail."""
    wanted = _wanted(subjects, day)
    fresh = [each for each in wanted if each.invitation.posted_date != day]
    replaced = [each.invitation.code_id for each in fresh if each.invitation.code_id]
    access.live_codes().filter(pk__in=replaced).update(expires_at=timezone.now())
    expires_at = timezone.make_aware(datetime.combine(_last_day(day), time.max))
    rows = LinkCode.objects.bulk_create(
        LinkCode(digest=access.digest(each.code), customer=each.contract.customer, expires_at=expires_at)
        for each in fresh
    )
    invitations = [each.invitation for each in fresh]
    for invitation, row in zip(invitations, rows, strict=True):
        invitation.code, invitation.posted_date = row, day
    Invitation.objects.bulk_update(invitations, ["code", "posted_date"])
    # One that was left out never reached its customer.
    Invitation.objects.filter(pk__in=subjects, posted_date=None).delete()


def _wanted(subjects: Sequence[str], day: date) -> list[_Wanted]:
    """Not for someone who has joined or left, and no reprint of a code that has stopped working."""
    customers = (
        standing.customers(day).filter(invitation__in=subjects).exclude(standing=standing.Standing.JOINED)
    )
    supplied = standing.supplied(day).for_post().filter(premises__customer__in=customers.values("pk"))
    oldest = {contract.customer.pk: contract for contract in supplied.order_by("-pk")}
    invitations = Invitation.objects.filter(pk__in=subjects, customer__in=oldest).order_by("pk")
    found = [_Wanted(each, oldest[each.customer_id], _code(each, day)) for each in invitations]
    digests = [access.digest(each.code) for each in found]
    live = set(access.live_codes().filter(digest__in=digests).values_list("digest", flat=True))
    return [
        each
        for each, digest in zip(found, digests, strict=True)
        if digest in live or (each.invitation.posted_date or date.min) < day
    ]


def _code(invitation: Invitation, day: date) -> str:
    return access.derived_code(f"{invitation.pk} {invitation.invited_at.timestamp()} {day}")


def _last_day(printed_date: date) -> date:
    return printed_date + timedelta(days=PAPER_DAYS)


def _letter(wanted: _Wanted, day: date) -> list[Block]:
    customer = wanted.contract.customer
    with translation.override(customer.language):
        return list(_content(wanted, day))


def _content(wanted: _Wanted, day: date) -> Iterator[Block]:
    customer = wanted.contract.customer
    yield printing.contract_letterhead(_("お客さまサイトのご案内"), wanted.contract, day)
    yield blocks.heading(_("ご請求とご使用量を、スマートフォンやパソコンで"), 2)
    yield blocks.paragraph(_("毎月のご請求の内訳やご使用量を、いつでもご覧いただけます。登録は無料です。"))
    yield blocks.lead("1", _("スマートフォンのカメラで、下の QR コードを読み取ります。"))
    yield blocks.lead("2", _("メールアドレスとパスワードを決めて、届いた確認メールのリンクを開きます。"))
    yield blocks.lead("3", _("お名前を確かめて「登録する」を押すと、ご請求が表示されます。"))
    yield blocks.qr_code(access.join_url(customer.language, wanted.code))
    yield blocks.paragraph(_("読み取れないときは、次のアドレスを開いて、登録コードを入力してください。"))
    facts = [
        (_("アドレス"), settings.SITE_URL + reverse("join")),
        (_("登録コード"), wanted.code),
        (_("有効期限"), formats.day(_last_day(day))),
        (_("お客さま番号"), customer.number),
    ]
    yield blocks.frame([blocks.facts(facts)])
    yield blocks.note(_("コードは 1 回だけ使えます。ほかの人には見せないでください。"))


def statements_with_way_in(numbers: Sequence[str], day: date) -> list[list[Block]]:
    """Statements for the post, each ending with how to see it on the site."""
    words = _("ご請求は %(url)s でもご覧いただけます。はじめての方は、登録コードを当社にお申し付けください。")
    way_in = blocks.note(words % {"url": settings.SITE_URL + reverse("join")})
    return [[*document, way_in] for document in printing.statement_documents(numbers, day)]
