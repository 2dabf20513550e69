"""How a person's rows are found. Each finder gives a condition on one model."""

from datetime import date

from allauth.usersessions.models import UserSession
from django.db.models import CharField, Q, QuerySet, Value
from django.db.models.fields.json import KT
from django.db.models.functions import Cast, Concat, Lower, StrIndex, Substr
from django.db.models.lookups import In
from django.utils import timezone

from billing.contracts.details import MAILING_CHANGED
from billing.contracts.models import Contract, Invitation, LinkCode
from billing.ledger.models import LedgerEntry
from billing.lifecycle.models import Application, Delivery, Request, Succession
from billing.payments.collecting import mandate_notices, surplus_notices
from billing.payments.models import Collection, Mandate
from billing.statements import document
from billing.statements.models import Bill, Statement
from billing.workflows.personal_data.holdings import Finder
from billing.workflows.personal_data.person import Person
from core.models import User
from core.outbox.queueing import addressed_to

# The mail whose context names its contract. Each key starts with its kind.
_CONTRACT_MAIL = ("reminder", "uncollected", "surplus", "mandate", "agreement", MAILING_CHANGED)
_LOGIN_MAIL = ("account", "login_changed", "address_changed", "token_expiry")


def of_customer(field: str = "customer") -> Finder:
    return lambda person: Q(**{field: person.customer.pk})


def of_contracts(field: str = "contract") -> Finder:
    """For what describes a contract as it stands, and so goes with it to a successor."""
    return lambda person: Q(**{f"{field}__in": person.contracts.values("pk")})


def in_their_time(**dating: str) -> Finder:
    return lambda person: person.in_their_time(**dating)


def of_own_logins(field: str = "user") -> Finder:
    return lambda person: Q(**{f"{field}__in": [login.pk for login in person.own_logins]})


def of_spare_logins(field: str = "user") -> Finder:
    return lambda person: Q(**{f"{field}__in": [login.pk for login in person.spare_logins]})


def of_statements(person: Person) -> Q:
    return Q(statement__in=Statement.objects.filter(statements(person)).values("pk"))


def own_access(person: Person) -> Q:
    return of_own_logins()(person) & any_access(person)


def any_access(person: Person) -> Q:
    """But for a login that a successor has kept."""
    ended = person.in_their_time(moment="granted_at") & Q(withdrawn_at__isnull=False)
    return of_contracts()(person) | ended


def sessions(person: Person) -> Q:
    return Q(pk__in=UserSession.objects.filter(user__in=person.spare_logins).values("session_key"))


def successions(person: Person) -> Q:
    return Q(holder=person.customer) | Q(successor=person.customer)


def statements(person: Person) -> Q:
    """Of a contract that changed hands, those addressed to them."""
    found = Q(pk__in=[])
    addressed = Q(inputs__contains=f'"customer_number":{document.encode(person.customer.number)}')
    for tenure in person.tenures:
        of_tenure = Q(bill__contract__in=tenure.contracts)
        found |= of_tenure & addressed if tenure.since or tenure.until else of_tenure
    return found


def bills(person: Person) -> Q:
    return Q(pk__in=Statement.objects.filter(statements(person)).values("bill"))


def entries(person: Person) -> Q:
    return person.in_their_time(moment="recorded_at")


def payments(person: Person) -> Q:
    return Q(pk__in=LedgerEntry.objects.filter(entries(person)).values("payment_id"))


def mandates(person: Person) -> Q:
    """A succession marks the accounts that it ends, which settles whose they are."""
    found = Q(pk__in=[])
    for tenure in person.tenures:
        rows = Q(contract__in=tenure.contracts)
        if tenure.since:
            rows &= Q(of_former_holder=False) | Q(recorded_date__gt=_day_recorded(tenure.since))
        if tenure.until:
            rows &= Q(of_former_holder=True, recorded_date__lte=_day_recorded(tenure.until))
        found |= rows
    return found


def _day_recorded(succession: Succession) -> date:
    return timezone.localdate(succession.recorded_at)


def requests(person: Person) -> Q:
    return person.in_their_time(moment="asked_at")


def applications(person: Person) -> Q:
    """Those that made their contracts, and those from their own login that made none."""
    return requests(person) | (Q(contract=None) & of_own_logins()(person))


def deliveries(person: Person) -> Q:
    consents = Application.objects.filter(applications(person)).values("consent")
    return person.in_their_time(moment="created_at") | Q(pk__in=consents)


def unneeded_intervals(person: Person) -> Q:
    """All but the days of bills that were worked out from them, which a recalculation would read again."""
    found = of_contracts()(person)
    in_force = Bill.objects.filter(contract__in=person.contracts, in_force=True, start_date__isnull=False)
    for bill in in_force.select_related("statement__basis"):
        content = bill.statement.document
        is_divided = len(content.parts) > 1 or any(part.bands for part in content.parts)
        if is_divided or content.inputs.usage_basis == "intervals":
            found &= ~Q(contract=bill.contract_id, date__gte=bill.start_date, date__lt=bill.end_date)
    return found


def own_mail(person: Person) -> Q:
    return _mail_about(person) | _login_mail([login.email for login in person.own_logins])


def spare_mail(person: Person) -> Q:
    addresses = [login.email for login in person.spare_logins]
    notice_address = person.customer.email.lower()
    if notice_address and not User.objects.filter(email=notice_address).exists():
        addresses.append(notice_address)
    return _mail_about(person) | _login_mail(addresses)


def _login_mail(addresses: list[str]) -> Q:
    return Q(In(Lower("recipient"), addresses), template__in=_LOGIN_MAIL)


def _mail_about(person: Person) -> Q:
    keyed = [
        _keys("statement:", Statement.objects.filter(statements(person))),
        _keys("delivery:", Delivery.objects.filter(deliveries(person)), "key"),
        _keys("declined:request:", Request.objects.filter(requests(person))),
        _keys("declined:application:", Application.objects.filter(applications(person))),
        _keys("invitation:", Invitation.objects.filter(customer=person.customer)),
        _keys("link_code:", LinkCode.objects.filter(customer=person.customer)),
    ]
    found = Q(key__in=[key for keys in keyed for key in keys])
    # Some mail outlives the row that its key names.
    found |= addressed_to(person.customer.email) & Q(context__name=person.customer.name, state="sent")
    of_a_contract = Q(pk__in=[])
    for kind in _CONTRACT_MAIL:
        of_a_contract |= Q(key__startswith=f"{kind}:")
    for tenure in person.tenures:
        numbers = list(Contract.objects.filter(pk__in=tenure.contracts).values_list("number", flat=True))
        found |= (
            of_a_contract
            & Q(In(Cast(KT("context__contract"), CharField()), numbers))
            & tenure.within(moment="queued_at")
        )
    return found


def letters(person: Person) -> Q:
    """Only of contracts still in their name: a letter is drawn for whoever holds its contract."""
    held = of_contracts()(person)
    first_part = Substr("subject", 1, StrIndex(Concat("subject", Value(":")), Value(":")) - 1)
    own_statements = Statement.objects.filter(statements(person), bill__contract__in=person.contracts)
    own_deliveries = Delivery.objects.filter(deliveries(person)).filter(held | Q(contract=None))
    declined = [
        *_keys("request:", Request.objects.filter(requests(person), held)),
        *_keys("application:", Application.objects.filter(applications(person))),
    ]
    found = (
        Q(kind="statement", subject__in=_keys("", own_statements))
        | Q(kind="slip", subject__in=_keys("", Bill.objects.filter(held)))
        | Q(kind__in=("delivery", "application"), subject__in=_keys("", own_deliveries, "key"))
        | Q(kind="invitation", subject__in=_keys("", Invitation.objects.filter(customer=person.customer)))
        | Q(kind="declined", subject__in=declined)
        | Q(In(first_part, _keys("", person.contracts)), kind__in=("reminder", "agreement", MAILING_CHANGED))
        | Q(
            In(first_part, _keys("", Collection.objects.filter(held))),
            kind__in=("debit_notice", surplus_notices.LETTER),
        )
    )
    accounts = "|".join(_keys("", Mandate.objects.filter(mandates(person), held)))
    if accounts:
        found |= Q(kind=mandate_notices.LETTER, subject__regex=f"^[a-z]+:({accounts})(:|$)")
    return found


def unprinted_letters(person: Person) -> Q:
    return Q(batch=None) & letters(person)


def _keys(prefix: str, rows: QuerySet, field: str = "pk") -> list[str]:
    return [f"{prefix}{value}" for value in rows.values_list(field, flat=True)]


def audit_entries(person: Person) -> Q:
    found = Q(subject_type="contracts.customer", subject_id=str(person.customer.pk))
    for tenure in person.tenures:
        rows = Q(subject_type="contracts.contract", subject_id__in=list(map(str, tenure.contracts)))
        found |= rows & tenure.within(moment="recorded_at")
    return found


def admin_log(person: Person) -> Q:
    premises = _keys("", person.customer.premises.all())
    logins = [str(login.pk) for login in person.spare_logins]
    return (
        Q(content_type__model="customer", object_id=str(person.customer.pk))
        | Q(content_type__model="premises", object_id__in=premises)
        | Q(content_type__model="user", object_id__in=logins)
    )
