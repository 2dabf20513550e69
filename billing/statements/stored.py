"""Reading issued statements back in bulk."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from billing.statements import document
from billing.statements.models import Basis, Statement


class Stored(NamedTuple):
    number: str
    revision: int
    total: int
    due_date: date | None
    increase_due_date: date | None
    cancels: bool
    document: document.Document


def load_stored(statement_numbers: Collection[str]) -> dict[str, Stored]:
    """By bill number."""
    statements = Statement.objects.filter(pk__in=statement_numbers)
    rows = list(statements.values_list("bill_id", "basis_id", "inputs", "result", *Stored._fields[:-1]))
    used = Basis.objects.filter(pk__in={digest for _bill, digest, *_rest in rows})
    bases = {
        digest: document.read_basis(content) for digest, content in used.values_list("digest", "content")
    }
    found = {}
    for bill, digest, inputs, result, *columns in rows:
        content = document.Document(bases[digest], document.read_inputs(inputs), document.read_rating(result))
        found[bill] = Stored._make([*columns, content])
    return found
