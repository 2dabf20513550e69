"""The staff groups that `setup` creates."""

from django.contrib.auth.models import Group, Permission
from django.db import transaction
from django.db.models import Q

from tariffs.catalog.load import is_new

EDITOR, APPROVER, OPERATOR, SUPPORT = "料金担当", "承認者", "請求担当", "サポート（閲覧のみ）"


def _may(verbs: str, *apps: str) -> Q:
    return Q(content_type__app_label__in=apps, codename__regex=f"^({verbs})_")


_BILLING = ("contracts", "metering", "ledger", "statements", "payments", "operations")
_SEE_TARIFFS = _may("view", "tariffs", "disclosures") | Q(codename="view_policypage")
_EDIT_BRAND = Q(codename__in=["change_brand", "add_policypage", "change_policypage"])
_SEE_BILLING = _may("view", *_BILLING) | Q(codename__in=["view_job", "view_outboxmessage", "view_printbatch"])
_SEE_AUDIT = Q(codename="view_auditentry")

GRANTS = {
    EDITOR: _SEE_TARIFFS | _EDIT_BRAND | _may("add|change|delete", "tariffs", "disclosures"),
    APPROVER: _SEE_TARIFFS
    | _may("approve", "tariffs", "disclosures", "payments")
    | Q(codename="view_proposal")
    | _SEE_AUDIT,
    OPERATOR: _SEE_TARIFFS
    | _SEE_BILLING
    | _SEE_AUDIT
    | (Q(content_type__app_label__in=_BILLING) & ~_may("approve", *_BILLING))
    | Q(codename__in=["add_printbatch", "change_outboxmessage"]),
    SUPPORT: _SEE_TARIFFS | _SEE_BILLING,
}


@transaction.atomic
def create_roles() -> None:
    """Each permission is granted once, so one that staff take away stays away."""
    for name, wanted in GRANTS.items():
        permissions = Permission.objects.filter(wanted).select_related("content_type")
        if fresh := [
            p for p in permissions if is_new(f"role:{name}:{p.content_type.app_label}.{p.codename}")
        ]:
            Group.objects.get_or_create(name=name)[0].permissions.add(*fresh)
