"""A contract's own document: its plan's text, its sales agent, and the details that identify it."""

from datetime import date
from functools import cached_property
from typing import NamedTuple

from billing.contracts.models import BulkOperator, Contract
from core import formats
from tariffs.disclosures import completeness, drawing, editions
from tariffs.disclosures.details import Agent
from tariffs.disclosures.models import Disclosure, DisclosureVersion
from tariffs.models import Fuel, Plan
from tariffs.published import PublishedRates


class Prepared(NamedTuple):
    """A document that is ready to go, or else what it lacks."""

    version_id: int | None = None
    digest: str | None = None
    lacking: str = ""


class OwnDocuments:
    """Draws each document once, however many contracts share it."""

    def __init__(self, rates: PublishedRates) -> None:
        self._rates = rates
        self._prepared: dict[object, Prepared] = {}

    @cached_property
    def _agents(self) -> dict[int, Agent]:
        rows = BulkOperator.objects.values_list("pk", *Agent._fields)
        return {pk: Agent(*values) for pk, *values in rows}

    def agent(self, contract: Contract, plan: Plan) -> Agent | None:
        if plan.needs_bulk_electricity and contract.bulk_operator_id:
            return self._agents[contract.bulk_operator_id]
        return None

    def prepare(self, contract: Contract, plan: Plan, day: date, version_id: int | None) -> Prepared:
        asked = (plan, day, self.agent(contract, plan), version_id)
        if asked not in self._prepared:
            self._prepared[asked] = self._prepare(*asked)
        return self._prepared[asked]

    def _prepare(self, plan: Plan, day: date, agent: Agent | None, version_id: int | None) -> Prepared:
        version = _notice(version_id) or editions.important_matters(plan, day)
        lacks = completeness.lacks(plan, day, self._rates, agent, version)
        if lacks or version is None:
            return Prepared(lacking="\n".join(lack.text for lack in lacks))
        return Prepared(version.pk, drawing.keep(drawing.draw(version, day, self._rates, plan, agent)).pk)

    def particulars(self, contract: Contract, plan: Plan) -> list[tuple[str, object]]:
        """What every statutory document names. What an earlier system never recorded is said to be so."""
        retailer, agent = plan.retailer, self.agent(contract, plan)
        made = contract.contract_date
        is_gas = contract.fuel == Fuel.GAS
        return [
            (
                "契約日",
                formats.day(made) if made else f"記録なし（{formats.day(contract.start_date)}使用開始）",
            ),
            ("供給地点特定番号", contract.supply_point or "未登録（当社にお問い合わせください）"),
            ("小売事業者", retailer.name),
            ("事業者の所在地", retailer.address),
            ("小売登録番号", retailer.gas_registration if is_gas else retailer.electricity_registration),
            ("お問い合わせ", _lines(retailer.phone, retailer.hours)),
            ("販売代理店", agent and _lines(agent.name, agent.address, agent.phone, agent.hours)),
        ]

    def how_to_ask(self, contract: Contract, plan: Plan) -> str:
        agent = self.agent(contract, plan)
        who, phone = (f"販売代理店の{agent.name}", agent.phone) if agent else ("当社", plan.retailer.phone)
        number = f"（{phone}）" if phone else ""
        return f"{who}{number}へのお電話か、お客さまサイトの「お手続き」で承ります。"


def _notice(version_id: int | None) -> DisclosureVersion | None:
    """That version as it now stands corrected, if it is a notice. Important matters go by the day."""
    if version_id is None:
        return None
    version = DisclosureVersion.objects.select_related("disclosure__retailer").get(pk=version_id)
    while correction := version.successors.filter(published_at__isnull=False).first():
        version = correction
    return version if version.disclosure.kind == Disclosure.Kind.NOTICE else None


def _lines(*values: str) -> str:
    return "\n".join(filter(None, values))
