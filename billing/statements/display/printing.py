"""A statement on paper: a qualified invoice (適格請求書), made from the stored statement alone."""

from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext as _
from msgspec import convert
from msgspec.structs import replace

from billing.contracts.models import Contract, PostalAddress
from billing.statements.display.presentation import Presented
from billing.statements.document import Addressee, Issuer
from billing.statements.models import Statement
from core import blocks, formats, paper, pdf
from core.blocks import Block
from core.formats import day, number, yen


def statement_pdf(statement: Statement) -> bytes:
    return pdf.render(Presented(statement.document, statement.month).title, statement_blocks(statement))


def statement_documents(numbers: Sequence[str], day: date) -> list[list[Block]]:
    """For the post, so each goes to the address of that day."""
    statements = Statement.objects.filter(pk__in=numbers).order_by("pk")
    statements = statements.select_related("basis", "bill", "previous__basis")
    contracts = Contract.objects.for_post().in_bulk({each.bill.contract_id for each in statements})
    return [
        statement_blocks(each, contracts[each.bill.contract_id].postal_address_on(day)) for each in statements
    ]


def contract_letterhead(title: str, contract: Contract, day: date) -> Block:
    """For a letter that is no statement, and so goes to the present name and address."""
    customer, to = contract.customer, contract.postal_address_on(day)
    addressee = Addressee(customer.name, customer.number, contract.number, to.address, to.postal_code)
    return letterhead(
        title, addressee, convert(contract.plan_on(day).plan.retailer, Issuer, from_attributes=True)
    )


def letterhead(title: str, addressee: Addressee, issuer: Issuer) -> Block:
    return blocks.letterhead(
        title,
        [
            addressee.postal_code and _("〒%(code)s") % {"code": addressee.postal_code},
            addressee.address,
            _("%(name)s 様") % {"name": addressee.name},
        ],
        [
            issuer.name,
            issuer.invoice_number and f"{_('登録番号')} {issuer.invoice_number}",
            issuer.address,
            issuer.phone and f"{_('お問い合わせ')} {issuer.phone}",
            issuer.emergency_phone and f"{_('ガス漏れのときは')} {issuer.emergency_phone}",
        ],
    ) | {paper.ABOUT: addressee.contract_number}


def statement_blocks(statement: Statement, posted_to: PostalAddress | None = None) -> list[Block]:
    shown = Presented(statement.document, statement.month)
    rating, facts = shown.rating, shown.facts
    has_late = rating.late_total is not None
    addressee = shown.addressee
    if posted_to:
        addressee = replace(addressee, address=posted_to.address, postal_code=posted_to.postal_code)
    content = [letterhead(_title(statement, shown), addressee, shown.issuer)]
    if statement.number != statement.bill.statement_id:
        content.append(blocks.paragraph(_("この明細は、あとから訂正または取り消されました。")))
    if statement.previous_id:
        content += _revision_note(statement)
        if not statement.cancels:
            content.append(
                blocks.paragraph(_("ご請求の訂正でご迷惑をおかけしますことを、お詫び申し上げます。"))
            )
    if statement.cancels:
        content += _returned(statement, _("取り消した額（税込）"))
    else:
        label = _("早収料金（税込）") if has_late else _("ご請求額（税込）")
        content.append(blocks.amount(label, yen(statement.total)))
    if shown.brought_forward:
        balance, to_pay = shown.brought_forward
        content += [
            blocks.facts([balance]),
            blocks.amount(*to_pay),
            blocks.note(_("前月までの額は、今回のご請求額と消費税には含まれません。")),
        ]
    late = ""
    if has_late:
        figures = {"total": yen(rating.late_total or 0), "tax": yen(rating.late_tax or 0)}
        late = _("%(total)s（うち消費税 %(tax)s）") % figures
    due = None if statement.cancels else statement.due_date
    content.append(
        blocks.facts(
            [
                (_("早収期限") if has_late else _("お支払期日"), due and day(due)),
                (_("期限後の遅収料金"), late),
                (_("増えた分のお支払期日"), statement.increase_due_date and day(statement.increase_due_date)),
                (_("お支払方法"), not statement.cancels and shown.payment_method),
                (_("料金プラン"), shown.plan),
                (_("ご使用期間"), not statement.cancels and shown.period and formats.period(shown.period)),
                (_("ご使用量"), facts and f"{number(facts.usage)} {shown.unit}"),
                *(
                    (_("うち%(band)s") % {"band": band}, f"{number(usage)} {shown.unit}")
                    for band, usage in shown.usage_by_band
                ),
                *(
                    (_("指針"), f"{number(meter.previous)} → {number(meter.current)} ({meter.number})")
                    for meter in shown.meters
                ),
                (_("ご使用場所"), addressee.address != shown.addressee.address and shown.addressee.address),
                (_("契約番号"), shown.addressee.contract_number),
                (_("供給地点特定番号"), formats.grouped(shown.addressee.supply_point)),
                (_("明細番号"), statement.number),
                (_("発行日"), day(statement.issued_date)),
            ]
        )
    )
    if statement.dating == Statement.Dating.EXTENDED:
        content.append(blocks.paragraph(_("発行が遅くなったため、お支払期日は発行日から数えています。")))
    for original in statement.replaced_bills:
        takes_over = _(
            "請求 %(number)s の期間を引き継いでいます。そのご請求へのお支払いも、このご請求に充てます。"
        )
        content.append(blocks.paragraph(takes_over % {"number": original}))
    if shown.usage_note:
        content.append(blocks.paragraph(shown.usage_note))
    if shown.lines:
        content += _breakdown(shown)
    if not statement.cancels:
        content += _returned(statement, _("減額した額（税込）"))
    return content


def _title(statement: Statement, shown: Presented) -> str:
    if statement.cancels:
        title = _("%(title)s 返還請求書")
    elif statement.parties_only:
        title = _("%(title)s 修正請求書")
    else:
        title = _("%(title)s 請求書")
    return title % {"title": shown.title}


def _revision_note(statement: Statement) -> list[Block]:
    values = {"number": statement.previous_id, "reason": formats.stored(statement.reason)}
    if statement.corrected:
        unchanged = _(
            "明細 %(number)s の記載を訂正しました。金額とお支払期日は変わらず、新たなご請求ではありません。"
        )
        rows = [
            (formats.stored(each.label), each.old or _("（記載なし）"), each.new or _("（記載なし）"))
            for each in statement.corrected
        ]
        return [
            blocks.paragraph(unchanged % values),
            blocks.paragraph(f"{_('理由：')}{values['reason']}"),
            blocks.table([_("項目"), _("誤"), _("正")], rows, text_columns=3, caption=_("修正インボイス")),
        ]
    if statement.cancels:
        return [blocks.paragraph(_("明細 %(number)s を取り消します。理由：%(reason)s") % values)]
    return [blocks.paragraph(_("明細 %(number)s の訂正です。理由：%(reason)s") % values)]


def _returned(statement: Statement, label: str) -> list[Block]:
    if not (returned := statement.returned):
        return []
    return [
        blocks.amount(label, yen(returned.total)),
        blocks.facts(returned.facts),
        blocks.note(_("お支払い済みの分は、ほかのご請求に充てるか、ご返金します。")),
    ]


def _breakdown(shown: Presented) -> list[Block]:
    rating = shown.rating
    content = [blocks.heading(_("料金の内訳"), 2)]
    for caption, lines in shown.sections:
        rows = [(line.label, line.calculation, formats.sen(line.amount)) for line in lines]
        content.append(blocks.table([_("項目"), _("計算"), _("金額")], rows, text_columns=2, caption=caption))
    taxes = [(f"{tax.percent}%", yen(tax.total_incl_tax), yen(tax.tax)) for tax in rating.taxes]
    untaxed = rating.total - sum(tax.total_incl_tax for tax in rating.taxes)
    if untaxed:
        taxes.append((_("消費税の対象外"), yen(untaxed), "—"))
    taxes.append((_("合計"), yen(rating.total), yen(rating.tax)))
    content.append(blocks.table([_("税率"), _("税込の金額"), _("うち消費税")], taxes))
    if shown.tax_note:
        content.append(blocks.note(shown.tax_note))
    content += [
        blocks.note(" ".join(line.steps)) for line in shown.lines if line.code in ("interest", "late_charge")
    ]
    content.append(blocks.note(_("適用した料金表：") + " / ".join(shown.versions)))
    return content
