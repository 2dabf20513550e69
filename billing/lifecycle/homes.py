"""Staff's word on whether two of a customer's premises are one home."""

from collections.abc import Iterable

from django.db import transaction

from billing.contracts import amendments
from billing.contracts.locks import lock_contracts
from billing.contracts.models import Contract, Premises, UnpairedGas
from billing.metering.clashes import meter_clashes
from core import audit
from core.db.locks import lock
from core.errors import RefusalError


@transaction.atomic
def join(other: Premises, *, into: Premises, actor: audit.Actor, reason: str) -> None:
    """Move its contracts, which flags their bills. It stays, as a spelling that files may go on using."""
    _lock(other, into)
    if other == into or other.customer_id != into.customer_id or other.joined_to_id or into.joined_to_id:
        raise RefusalError("この 2 つのご使用場所は、まとめられません。画面を開き直してください。")
    _move(other.contracts.all(), into, actor, "ご使用場所の統合", reason)
    other.spellings.update(joined_to=into)
    Premises.objects.filter(pk=other.pk).update(joined_to=into)
    audit.record(actor, "ご使用場所の統合", into.customer, {"住所": (other.address, into.address)}, reason)


@transaction.atomic
def separate(spelling: Premises, *, contracts: Iterable[Contract], actor: audit.Actor, reason: str) -> None:
    """Undo a mistaken `join`: it is a home of its own again, with those contracts."""
    _lock(spelling)
    if not spelling.joined_to:
        raise RefusalError("このご使用場所は、すでに分かれています。")
    change = {"住所": (spelling.joined_to.address, spelling.address)}
    Premises.objects.filter(pk=spelling.pk).update(joined_to=None)
    _move(contracts, spelling, actor, "ご使用場所の統合の取消", reason)
    audit.record(actor, "ご使用場所の統合の取消", spelling.customer, change, reason)


@transaction.atomic
def keep_apart(unpaired: UnpairedGas, *, actor: audit.Actor, reason: str = "") -> None:
    if UnpairedGas.objects.filter(pk=unpaired.pk, different=False).update(different=True):
        change = {"別の場所の電気の契約": ("", unpaired.electricity.number)}
        audit.record(actor, "別のご使用場所と確認", unpaired.gas, change, reason)


def _lock(*of_one_customer: Premises) -> None:
    lock("importing")
    lock_contracts(Contract.objects.filter(premises__customer=of_one_customer[0].customer_id))
    for premises in of_one_customer:
        premises.refresh_from_db()


def _move(
    contracts: Iterable[Contract], home: Premises, actor: audit.Actor, action: str, reason: str
) -> None:
    for contract in contracts:
        contract.premises = home
        for cause in meter_clashes(contract, contract.meters.all()).refusals:
            raise RefusalError(cause)
        amendments.change_fields(contract, actor=actor, action=action, reason=reason, premises=home)
