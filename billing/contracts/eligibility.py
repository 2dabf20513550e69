"""Which plans a home may take."""

from django.utils.translation import gettext as _

from tariffs.models import Plan, SizeKind


def obstacle(plan: Plan, *, has_gas: bool, has_bulk: bool, has_dedicated_meter: bool) -> str:
    """Why the plan is not open to such a home, or nothing if it is."""
    if not plan.on_sale:
        return _("このプランは、新しいお申込みを受け付けていません。")
    if plan.earns_set_discount and not has_gas:
        return _("このプランには、同じご使用場所・同じご名義のガスのご契約が必要です。")
    if plan.needs_bulk_electricity and not has_bulk:
        return _("このプランは、マンション一括受電の電気をお使いの方が対象です。")
    if plan.size_kind == SizeKind.CAPACITY and not has_dedicated_meter:
        return _("このプランには、空調機器専用のガスメーターが必要です。")
    return ""
