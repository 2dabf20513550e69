"""The console's one search box."""

from django.db.models import Prefetch

from billing.contracts.models import Contract, Customer, Premises, search_key
from billing.metering.models import Meter
from core.admin.base import starts_with
from core.tables.cells import plain

LIMIT = 50


def find_customers(text: str) -> list[Customer]:
    """Customers with a name, kana or number that starts with the text. An exact number stands alone."""
    term, key = plain(text).strip(), search_key(text)
    if not key or "\0" in key:
        return []
    numbers = [
        (Customer, "number", term, "pk"),
        (Contract, "number", term, "premises__customer"),
        (Contract, "bare_number", term, "premises__customer"),
        (Contract, "supply_point", term.replace("-", "").replace(" ", "") or term, "premises__customer"),
        (Meter, "number", term, "contract__premises__customer"),
    ]
    names = [(Customer, "name_key", key, "pk"), (Customer, "kana_key", key, "pk")]
    exact, near = set(), []
    for place in numbers + names:
        model, field, prefix, customer = place
        # Each lookup walks one index and stops early, however many rows there are.
        rows = model._default_manager.filter(starts_with(field, prefix)).order_by(field)
        for value, pk in rows.values_list(field, customer)[:LIMIT]:
            near.append(pk)
            if value == prefix and place in numbers:
                exact.add(pk)
    homes = Prefetch("premises", Premises.objects.filter(joined_to=None))
    found = Customer.objects.filter(pk__in=exact or near).prefetch_related(homes).order_by("number")
    return list(found[:LIMIT])
