"""Letters that would go to a home which the customer has left: finding them, and the two remedies."""

from collections.abc import Callable, Sequence
from datetime import date

from django.db import models, transaction

from billing.contracts import amendments
from billing.contracts.models import Contract
from billing.lifecycle.models import Delivery, Request
from billing.payments.models import Collection, Mandate
from billing.statements.models import Bill, Statement
from core import audit, paper


def _finder(
    model: type[models.Model], key_in: Callable[[str], str], *, key: str = "pk", contract: str = "contract"
) -> paper.Unaddressed:
    """For letters whose subject holds the `key` of a row of `model`, which leads to its `contract`."""

    def find(subjects: Sequence[str], day: date) -> dict[str, str]:
        keys = {subject: key_in(subject) for subject in subjects}
        rows = model._default_manager.filter(**{f"{key}__in": set(filter(None, keys.values()))})
        owners = {str(name): pk for name, pk in rows.values_list(key, contract) if pk}
        ended = Contract.objects.for_post().filter(pk__in=owners.values(), end_date__lte=day)
        vacated = {each.pk: each.number for each in ended if each.postal_address_on(day).is_vacated}
        return {
            subject: vacated[owners[name]] for subject, name in keys.items() if owners.get(name) in vacated
        }

    return find


def _first_part(subject: str) -> str:
    return subject.split(":")[0]


def _second_part(subject: str) -> str:
    return subject.split(":")[1]


def _request_id(subject: str) -> str:
    """An application that is declined has no contract."""
    return _second_part(subject) if _first_part(subject) == "request" else ""


of_contracts = _finder(Contract, _first_part, contract="id")
of_bills = _finder(Bill, str)
of_statements = _finder(Statement, str, contract="bill__contract")
of_deliveries = _finder(Delivery, str, key="key")
of_collections = _finder(Collection, _first_part)
of_mandates = _finder(Mandate, _second_part)
of_requests = _finder(Request, _request_id)


@transaction.atomic
def forward(contract: Contract, *, postal_code: str, address: str, actor: audit.Actor) -> None:
    amendments.change_fields(
        contract,
        actor=actor,
        action="転居先の登録",
        forwarding_postal_code=postal_code,
        forwarding_address=address,
    )
    paper.set_aside().filter(set_aside_for=contract.number).update(set_aside_for="")


@transaction.atomic
def post_anyway(contract: Contract, *, actor: audit.Actor, reason: str) -> None:
    """Only the letters that are set aside now. By the time of the next, someone else may live there."""
    letters = paper.set_aside().filter(set_aside_for=contract.number)
    if count := letters.update(set_aside_for="", post_anyway=True):
        audit.record(actor, "ご使用場所への郵送", contract, {"郵送物": ("", f"{count} 通")}, reason)
