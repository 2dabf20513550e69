"""The console's one search box. Each lookup walks one index and stops early, however many rows there are."""

import re
from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from django.db.models import Model, Prefetch, QuerySet
from django.db.models.functions import Lower
from django.db.models.lookups import Exact

from billing.contracts import spellings
from billing.contracts.models import Access, Contract, Customer, Premises
from billing.metering.models import Meter
from billing.statements.models import Bill, Statement
from core.admin.base import starts_with
from core.tables.cells import plain

LIMIT = 50
CANDIDATES = 3000  # how far a lookup walks for a term that other terms then narrow
_MOST_TERMS = 4
_PHONE = re.compile(r"\+?[\d\s().ー-]{6,}")
_POSTAL_CODE = re.compile(r"〒?\s*\d{3}[-ー]?\d{4}")
_OF_CONTRACT = "contract__premises__customer"


class Found(NamedTuple):
    customers: list[Customer]
    may_be_more: bool = False


class _Lookup(NamedTuple):
    model: type[Model]
    field: str
    prefix: str
    customer: str = "pk"  # the way from the model to its customer

    def rows(self, limit: int) -> QuerySet:
        """Each key that starts with the prefix, and its customer's id."""
        rows = self.model._default_manager.filter(starts_with(self.field, self.prefix))
        return rows.order_by(self.field).values_list(self.field, self.customer)[: limit if self.prefix else 0]


def find_customers(text: str) -> list[Customer]:
    return find(text).customers


def find(text: str) -> Found:
    """A whole number or email address stands alone. Words are tried as one name or address, then apart."""
    text = plain(text).strip()
    if not text or "\0" in text:
        return Found([])
    exact = _by_email(text)
    near: list[int] = []
    for lookup in _numbers(text):
        for key, pk in lookup.rows(LIMIT + 1):
            (exact if key == lookup.prefix else near).append(pk)
    if exact:
        return _listed(exact)
    if "@" not in text:
        near += [pk for lookup in _words(text) for _key, pk in lookup.rows(LIMIT + 1)]
    terms = text.split()
    if near or len(terms) == 1:
        return _listed(near)
    return _by_all(terms[:_MOST_TERMS])


def _by_email(text: str) -> list[int]:
    if "@" not in text:
        return []
    notified = Customer.objects.filter(Exact(Lower("email"), text.lower())).values_list("pk", flat=True)
    logins = Access.objects.filter(user__email=text.lower(), withdrawn_at=None)
    return [*notified[: LIMIT + 1], *logins.values_list(_OF_CONTRACT, flat=True)[:CANDIDATES]]


def _numbers(text: str) -> list[_Lookup]:
    lookups = [
        _Lookup(Customer, "number", text),
        _Lookup(Contract, "number", text, "premises__customer"),
        _Lookup(Contract, "bare_number", text, "premises__customer"),
        _Lookup(Contract, "supply_point", text.replace("-", "").replace(" ", ""), "premises__customer"),
        _Lookup(Meter, "number", text, _OF_CONTRACT),
    ]
    if "-" in text:
        lookups.append(_Lookup(Bill, "number", text, _OF_CONTRACT))
        lookups.append(_Lookup(Statement, "number", text, f"bill__{_OF_CONTRACT}"))
    return lookups + _phone_and_postal_code(text)


def _phone_and_postal_code(text: str) -> list[_Lookup]:
    lookups = []
    if _PHONE.fullmatch(text):
        lookups.append(_Lookup(Customer, "phone_key", spellings.phone_key(text)))
    if _POSTAL_CODE.fullmatch(text):
        lookups.append(_Lookup(Premises, "postal_key", spellings.digits(text), "customer"))
    return lookups


def _words(text: str) -> list[_Lookup]:
    name, place = spellings.name_spelling(text), spellings.city_key(text)
    return [
        _Lookup(Customer, "name_spelling", name),
        _Lookup(Customer, "kana_spelling", name),
        _Lookup(Customer, "name_backwards", name[::-1]),
        *(_Lookup(Customer, "kana_backwards", each[::-1]) for each in spellings.given_name_spellings(text)),
        _Lookup(Premises, "city_key", place, "customer"),
        _Lookup(Premises, "town_key", place, "customer"),
    ]


def _by_all(terms: list[str]) -> Found:
    """Takes the customers of the rarest term, and keeps those whom every term fits."""
    complete, cut_short = [], set()
    for term in terms:
        walks = [list(lookup.rows(CANDIDATES)) for lookup in _words(term) + _phone_and_postal_code(term)]
        ids = {pk for walk in walks for _key, pk in walk}
        if any(len(walk) == CANDIDATES for walk in walks):
            cut_short |= ids
        elif ids:  # a term that starts no key, such as a building's name, can still narrow
            complete.append(ids)
    candidates = min(complete, key=len) if complete else set(sorted(cut_short)[: 2 * CANDIDATES])
    wanted = [_forms(term) for term in terms]
    fitting = [
        pk
        for pk, keys in _keys_of(candidates).items()
        if all(any(form in key for form in forms for key in keys) for forms in wanted)
    ]
    return _listed(sorted(fitting), cut_short=bool(cut_short and not complete))


def _forms(term: str) -> set[str]:
    """A term that leaves nothing to match, such as a prefecture or 株式会社, fits everyone."""
    numbers = {lookup.prefix for lookup in _phone_and_postal_code(term)}
    return numbers or {*spellings.given_name_spellings(term), spellings.city_key(term)}


def _keys_of(ids: Collection[int]) -> dict[int, list[str]]:
    found: dict[int, list[str]] = defaultdict(list)
    customers = Customer.objects.filter(pk__in=ids)
    for pk, name, kana, phone in customers.values_list("pk", "name_spelling", "kana_spelling", "phone_key"):
        found[pk] += [name, kana, phone]
    homes = Premises.objects.filter(customer__in=ids)
    for pk, city, postal_code in homes.values_list("customer", "city_key", "postal_key"):
        found[pk] += [city, postal_code]
    return found


def _listed(ids: list[int], *, cut_short: bool = False) -> Found:
    """In the order given, with what tells namesakes apart."""
    ids = list(dict.fromkeys(ids))
    premises = Premises.objects.filter(joined_to=None).prefetch_related("contracts").order_by("pk")
    homes = Prefetch("premises", premises[:3], to_attr="homes")
    found = Customer.objects.prefetch_related(homes).in_bulk(ids[:LIMIT])
    return Found([found[pk] for pk in ids[:LIMIT]], cut_short or len(ids) > LIMIT)
