"""Proposing corrected invoices: the same bills, between the parties as they are now on record."""

from collections.abc import Collection, Sequence
from datetime import date

from billing.statements import parties
from billing.statements.corrections.proposals import Proposals
from billing.statements.corrections.revisions import Original, Proposal, Revision
from billing.statements.issuing.drafts import restate
from billing.statements.periods.loading import LoadedContract, load_contracts
from billing.statements.stored import load_stored
from core.dates import add_months
from tariffs import invoice_numbers
from tariffs.published import PublishedRates


def propose_invoices(
    contract_ids: Sequence[int],
    rates: PublishedRates,
    *,
    first: date,
    last: date,
    which: Collection[str],
    only_bill: str = "",
) -> Proposals:
    """Nothing is rated. A cancellation is an invoice too, and is corrected like the others.

    What was issued to an earlier holder keeps their name, unless that one bill is asked for.
    """
    contracts = load_contracts(contract_ids, rates, add_months(first, -2))
    wanted = {
        contract.id: [
            bill for bill in contract.bills if first <= bill.month <= last and only_bill in ("", bill.number)
        ]
        for contract in contracts
    }
    stored = load_stored([bill.statement_id for bills in wanted.values() for bill in bills])
    proposals = Proposals()
    for contract in contracts:
        originals = [Original(bill, stored[bill.number]) for bill in wanted[contract.id]]
        revisions = []
        for old in originals:
            is_theirs = old.statement.document.inputs.addressee.customer_number == contract.customer_number
            wrong = set(which) if is_theirs or only_bill else set(which) - {parties.ADDRESSEE}
            if not contract.address:  # the customer has been erased, and what was issued was right
                wrong.discard(parties.ADDRESSEE)
            revisions.append(_revision(contract, old, wrong))
        proposal = proposals.possible[contract.id] = Proposal(
            contract,
            together=[[revision] for revision in revisions if revision.corrected],
            examined=[revision.number for revision in revisions],
        )
        if fault := next(filter(None, map(_fault_of_issuer, proposal.revisions)), ""):
            proposals.refuse(contract.id, f"先に小売事業者の登録番号を直してください。{fault}")
    return proposals


def _revision(contract: LoadedContract, old: Original, which: Collection[str]) -> Revision:
    before = old.statement.document
    draft = restate(contract, old.bill, before, which)
    corrected = parties.corrected(before, draft.document)
    if corrected:
        # A party that was right stays as it was printed.
        draft = restate(contract, old.bill, before, {each.party for each in corrected})
    last_day = before.period.last if before.period else old.bill.reading_date
    return Revision(old.bill.number, last_day, old, draft, corrected=corrected)


def _fault_of_issuer(revision: Revision) -> str:
    if revision.new and any(each.party == parties.ISSUER for each in revision.corrected):
        return invoice_numbers.fault_of(revision.new.document.basis.issuer.invoice_number)
    return ""
