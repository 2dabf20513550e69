"""Recalculating some billing months of a chunk of contracts, without storing anything."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from billing.statements.corrections.revisions import Proposal, Revision, revisable_bills, revise, wanted_spans
from billing.statements.corrections.waivers import load_waivers
from billing.statements.issuing.doubts import first_doubts
from billing.statements.issuing.drafts import Draft
from billing.statements.periods.bands import load_mixes
from billing.statements.periods.loading import Billed, load_contracts
from billing.statements.stored import load_stored
from core.dates import add_months
from tariffs.published import PublishedRates, UnbillableError


@dataclass
class Proposals:
    """By contract id: what would change, or why the contract cannot be recalculated."""

    possible: dict[int, Proposal] = field(default_factory=dict)
    problems: dict[int, str] = field(default_factory=dict)

    @property
    def revisions(self) -> list[tuple[int, Revision]]:
        changing = {pk: proposal for pk, proposal in self.possible.items() if proposal.together}
        return [(pk, revision) for pk, proposal in changing.items() for revision in proposal.revisions]

    @property
    def left_as_is(self) -> list[tuple[int, Revision]]:
        return [(pk, revision) for pk, proposal in self.possible.items() for revision in proposal.left_as_is]

    @property
    def examined(self) -> list[str]:
        return [number for proposal in self.possible.values() for number in proposal.examined]

    def refuse(self, contract_id: int, problem: str) -> None:
        self.possible.pop(contract_id, None)
        self.problems[contract_id] = problem


def propose(
    contract_ids: Sequence[int],
    rates: PublishedRates,
    *,
    first: date,
    last: date,
    decreases_only: bool = False,
) -> Proposals:
    def wanted(bill: Billed) -> bool:
        return first <= bill.month <= last

    # The month before the first may trade days with it, so history begins at the one before that.
    contracts = load_contracts(
        contract_ids, rates, add_months(first, -2), anchor_before=add_months(first, -1)
    )
    bills = [bill for contract in contracts for bill in revisable_bills(contract) if wanted(bill)]
    stored = load_stored([bill.statement_id for bill in bills])
    waivers = load_waivers(contract_ids, every_increase=decreases_only)
    load_mixes(contracts, rates, lambda contract: wanted_spans(contract, wanted))
    proposals = Proposals()
    for contract in contracts:
        try:
            proposals.possible[contract.id] = revise(contract, rates, wanted, stored, waivers)
        except UnbillableError as error:
            proposals.refuse(contract.id, str(error))
    for contract_id, (_draft, doubt) in first_doubts(_with_new_usage(proposals)).items():
        proposals.refuse(contract_id, str(doubt))
    return proposals


def _with_new_usage(proposals: Proposals) -> list[Draft]:
    drafts = []
    for _contract_id, revision in proposals.revisions + proposals.left_as_is:
        billed_usage = revision.old.bill.usage if revision.old else None
        if revision.new and revision.new.document.facts.usage != billed_usage:
            drafts.append(revision.new)
    return drafts
