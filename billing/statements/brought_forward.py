"""How a statement's page, PDF and mail word an opening balance."""

from django.utils.translation import gettext as _

from core.formats import yen


def facts(brought_forward: int, total: int) -> list[tuple[str, str]]:
    """A bill of 5,475 with 1,000 unpaid asks for 6,475. With 6,000 of credit it asks for nothing."""
    if not brought_forward:
        return []
    label = _("前月までの未払額") if brought_forward > 0 else _("前月までのお預かり額")
    to_pay = max(0, total + brought_forward)
    return [(label, yen(abs(brought_forward))), (_("今回のお支払額"), yen(to_pay))]
