"""What is due whatever the usage: the basic charge or its steps, and the first charge."""

from collections.abc import Iterator, Sequence

from tariffs.models.faults.fault import Fault, Tables, Values
from tariffs.models.faults.usage import rising_faults, whole_faults
from tariffs.models.plan import Plan, SizeKind


def basic_faults(plan: Plan, own: Values, tables: Tables) -> Iterator[Fault]:
    needs_one = plan.has_listed_sizes or (own["flow_charge"] and tables["blocks"])
    if own["basic_charge"] is not None:
        if tables["tables"]:
            yield Fault(
                None, "basic_charge", "基本料金は料金表ごとに入力します。この欄は空欄にしてください。"
            )
        elif tables["basic_steps"]:
            message = "基本料金と、契約の大きさごとの基本料金は、どちらか一方にしてください。"
            yield Fault(None, "basic_charge", message)
    elif needs_one and not (tables["tables"] or tables["basic_steps"]):
        yield Fault(None, "basic_charge", "基本料金を入力してください。かからないプランでは 0 にします。")
    if own["blocks_per_size"] and plan.size_kind not in (SizeKind.KVA, SizeKind.KILOWATT):
        message = "段階の上限を契約の大きさあたりにできるのは、kVA・kW で契約するプランだけです。"
        yield Fault(None, "blocks_per_size", message)
    yield from _first_charge_faults(plan, own, tables)


def _first_charge_faults(plan: Plan, own: Values, tables: Tables) -> Iterator[Fault]:
    if own["first_charge"] is None:
        if own["first_usage"]:
            yield Fault(None, "first_charge", "最低料金にふくまれる使用量があるときは、最低料金も必要です。")
        return
    if not own["first_usage"]:
        message = "最低料金にふくまれる使用量を入力してください。料金の下限なら、最低月額料金に入力します。"
        yield Fault(None, "first_usage", message)
    yield from whole_faults(plan, None, "first_usage", own["first_usage"])
    if tables["tables"] or tables["bands"] or own["blocks_per_size"]:
        message = "最低料金は、ガスの料金表、時間帯・季節、契約の大きさあたりの段階とは一緒に使えません。"
        yield Fault(None, "first_charge", message)


def step_faults(plan: Plan, rows: Sequence[Values]) -> Iterator[Fault]:
    if not rows:
        return
    if not plan.has_listed_sizes:
        yield Fault(None, "", "契約の大きさごとの基本料金は、A・kVA・kW で契約するプランにだけ設定できます。")
        return
    yield from rising_faults(rows)
    last, largest = rows[-1]["up_to"], max(plan.listed_sizes, default=0)
    if last is not None and last < largest:
        message = (
            f"{largest}{plan.size_kind} の基本料金がありません。行を足すか、最後の行の上限を空欄にします。"
        )
        yield Fault(len(rows) - 1, "up_to", message)
    for index, row in enumerate(rows):
        covers = row["covers"] or 0
        if covers and row["unit_price"] is None:
            yield Fault(index, "unit_price", "基本料金にふくまれる大きさを超える分の単価を入力してください。")
        elif row["unit_price"] and row["up_to"] is not None and row["up_to"] <= covers:
            yield Fault(index, "covers", "基本料金にふくまれる大きさは、この行の上限より小さくしてください。")
