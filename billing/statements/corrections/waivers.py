"""Undercharges that the retailer chooses not to collect."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from django.db.models import Max
from msgspec.structs import replace

from billing.ledger.models import PendingItem
from billing.statements.issuing.drafts import Draft, as_items
from billing.statements.models import Statement, Waiver
from core.db.bulk import among


class Waivers(NamedTuple):
    earlier: Mapping[str, int]  # by statement number
    every_increase: bool = False

    def earlier_of(self, statements: Collection[str]) -> int:
        return sum(self.earlier.get(number, 0) for number in statements)

    def of(self, statements: Collection[str], increase: int) -> int:
        """How much of an increase on these statements is not to be charged.

        Once 500 is waived it stays waived, so a later recalculation that finds 700 too little charges 200.
        """
        if increase <= 0:
            return 0
        return increase if self.every_increase else min(increase, self.earlier_of(statements))


def load_waivers(contract_ids: Collection[int], *, every_increase: bool = False) -> Waivers:
    rows = Waiver.objects.filter(among("statement__bill__contract_id", contract_ids))
    waived = dict(rows.values_list("statement").annotate(Max("amount")))
    # A corrected invoice is as low as the statement that it repeats.
    repeats = Statement.objects.filter(parties_only=True, bill__in=rows.values("statement__bill"))
    for number, previous in repeats.order_by("revision").values_list("number", "previous") if waived else ():
        waived[number] = max(waived.get(number, 0), waived.get(previous, 0))
    return Waivers(waived, every_increase)


def with_waiver(draft: Draft, amount: int) -> Draft:
    """The draft with a line that takes the amount off. Its item is stored when the draft is issued."""
    item = PendingItem(
        contract_id=draft.contract.id,
        kind=PendingItem.Kind.WAIVER,
        amount=-amount,
        reason="再計算による増額の免除",
    )
    items = [*draft.items, item]
    facts = replace(draft.document.facts, items=as_items(items))
    content = draft.document._replace(inputs=replace(draft.document.inputs, facts=facts))
    return draft._replace(document=content._replace(rating=content.rederive()), items=items)
