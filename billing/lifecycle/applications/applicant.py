"""What else an applicant has, or has applied for, at the same home."""

from billing.contracts import access
from billing.contracts.addresses import address_key
from billing.contracts.models import Contract, ContractQuerySet, Customer, Premises, search_key
from billing.lifecycle.models import Application, State
from tariffs.models import Fuel


def at_home(application: Application, contracts: ContractQuerySet) -> list[Contract]:
    """Those in the applicant's name, at the address applied for."""
    spelled = Premises.objects.filter(
        address_key=address_key(application.address), customer__name_key=search_key(application.name)
    )
    return list(contracts.filter(premises__in=[each.home for each in spelled]).in_detail())


def own_customer(application: Application) -> Customer | None:
    """The customer whom the applicant is already known as: by their login, or else by name and address."""
    if application.user:
        visible = access.visible_contracts(application.user)
        named = Customer.objects.filter(name_key=search_key(application.name))
        return named.filter(premises__contracts__in=visible).first()
    return next((contract.customer for contract in at_home(application, Contract.objects.all())), None)


def has_running_gas(application: Application) -> bool:
    """A login learns nothing of contracts that it cannot see."""
    known = access.visible_contracts(application.user) if application.user else Contract.objects.all()
    gas = known.of_retailer(application.plan.retailer_id).filter(fuel=Fuel.GAS)
    return bool(at_home(application, gas.running(application.date)))


def waiting(application: Application, fuel: str) -> Application | None:
    """The applicant's open application for that fuel, at the same home and from the same retailer."""
    others = Application.objects.filter(
        user=application.user, state=State.OPEN, plan__retailer=application.plan.retailer_id, plan__fuel=fuel
    )
    home = _name_and_home(application)
    return next((other for other in others if _name_and_home(other) == home), None)


def needs_new_gas(application: Application) -> bool:
    return application.plan.earns_set_discount and not has_running_gas(application)


def to_accept_together(application: Application) -> list[Application]:
    """Itself, and any open one that was made with it or that it cannot do without. Gas comes first."""
    if application.plan.fuel == Fuel.GAS:
        return [application, *Application.objects.filter(gas=application, state=State.OPEN)]
    gas = waiting(application, Fuel.GAS)
    if gas and (gas == application.gas or needs_new_gas(application)):
        return [gas, application]
    return [application]


def _name_and_home(application: Application) -> tuple[str, str]:
    return search_key(application.name), address_key(application.address)
