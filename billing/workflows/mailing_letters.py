"""The letter that confirms a change of mailing address to a customer whom mail does not reach."""

from collections.abc import Sequence
from datetime import date

from billing.contracts.models import Contract
from billing.statements.display.printing import contract_letterhead
from core import blocks
from core.blocks import Block
from core.language import in_japanese


@in_japanese()
def letters(subjects: Sequence[str], day: date) -> list[list[Block]]:
    """A subject starts with a contract's id. Two changes in a row make one letter."""
    ids = {subject.partition(":")[0] for subject in subjects}
    return [
        [
            contract_letterhead("郵送先の変更のお知らせ", contract, day),
            blocks.paragraph("郵送先を変更しました。これからの郵送物は、次のとおりお送りします。"),
            blocks.facts(
                [
                    ("郵送先", str(contract.customer.mailing) or "ご使用場所"),
                    ("お客さま番号", contract.customer.number),
                ]
            ),
            blocks.paragraph("お心当たりがないときは、すぐに当社へご連絡ください。"),
        ]
        for contract in Contract.objects.for_post().filter(pk__in=ids).order_by("pk")
    ]
