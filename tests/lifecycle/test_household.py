"""One household, from applying to moving out. Prices are neutral, so only the subsidy moves a unit price."""

from collections import Counter
from datetime import date

from django.core import mail

from billing.lifecycle.models import Delivery
from core.dates import add_months
from tariffs.models import Plan
from tests.lifecycle.people import Clerk, Customer, daily, plans
from tests.world import day

# 200 kWh: basic + 120 × 18.37 + 80 × 23.97 is 5,070.72 at 30 A and 5,386.96 at 40 A.
# The revision raises 23.97 to 25.00 on the gas-set plan alone, which makes 5,469.36.
# Month: (charge, subsidy, two-year discount, surcharge).
ELECTRICITY = {
    "2024-06": (3544, 252, 0, 488),  # 21 of 31 days, 140 kWh: 642.68 + 81 × 18.37 + 59 × 23.97
    "2024-07": (5070, 0, 0, 698),
    "2024-08": (5070, 0, 0, 698),
    "2024-09": (5070, 800, 0, 698),
    "2024-10": (5070, 800, 0, 698),
    "2024-11": (5070, 500, 0, 698),
    "2024-12": (5070, 0, 0, 698),
    "2025-01": (5070, 0, 0, 698),
    # 15 days at 30 A: 459.05 + 58 × 18.37 + 39 × 23.97. 16 days at 40 A: 652.88 + 62 × 18.37 + 41 × 23.97.
    "2025-02": (5233, 500, 0, 698),
    "2025-03": (5386, 500, 0, 698),
    "2025-04": (5386, 260, 0, 698),
    "2025-05": (5386, 0, 0, 796),
    "2025-06": (5386, 0, 777, 796),
    "2025-07": (5386, 0, 0, 796),
    "2025-08": (5386, 400, 0, 796),
    "2025-09": (5386, 480, 0, 796),
    "2025-10": (5469, 400, 0, 796),
    "2025-11": (5469, 0, 0, 796),
    "2025-12": (5469, 0, 0, 796),
    "2026-01": (5469, 0, 0, 796),
    "2026-02": (5469, 900, 0, 796),
    "2026-03": (5469, 900, 0, 796),  # gas ends inside this period, which stays on the gas-set plan
    "2026-04": (5386, 300, 0, 796),
    "2026-05": (5386, 0, 0, 836),
    "2026-06": (5386, 0, 777, 836),
    "2026-07": (5386, 0, 0, 836),
    "2026-08": (2684, 350, 0, 418),  # 15 of 31 days, 100 kWh: 612.07 + 58 × 18.37 + 42 × 23.97
}
# 20 m³ in table B: 1,133 + 20 × 232.10 = 5,775. Month: (charge, subsidy, set discount).
GAS = {
    "2024-06": (4080, 105, 600),  # 22 days, 14 m³, which is 19 in 30 days: 830.86 + 14 × 232.10
    "2024-07": (5775, 0, 600),
    "2024-08": (5775, 0, 600),
    "2024-09": (5775, 350, 600),
    "2024-10": (5775, 350, 600),
    "2024-11": (5775, 200, 600),
    "2024-12": (5775, 0, 600),
    "2025-01": (5775, 0, 600),
    "2025-02": (5775, 200, 700),
    "2025-03": (5775, 200, 700),
    "2025-04": (5775, 100, 700),
    "2025-05": (5775, 0, 700),
    "2025-06": (5775, 0, 700),
    "2025-07": (5775, 0, 700),
    "2025-08": (5775, 160, 700),
    "2025-09": (5775, 200, 700),
    "2025-10": (5775, 160, 700),
    "2025-11": (5775, 0, 700),
    "2025-12": (5775, 0, 700),
    "2026-01": (5775, 0, 700),
    "2026-02": (5775, 360, 700),
    "2026-03": (2002, 126, 0),  # 10 days, 7 m³, which is 21 in 30 days: 377.66 + 7 × 232.10
}
# The day, the contract, the reason, and something that the notice says.
NOTICES = [
    ("2024-05-15", "G1", "application", "きゅうでんガス（一般）"),
    ("2024-05-15", "E1", "application", "30A"),
    ("2024-05-15", "G1", "contract", "2024年5月20日〜2025年3月31日"),
    ("2024-05-15", "E1", "contract", "2024年5月20日〜2026年5月19日"),
    ("2025-01-20", "E1", "change", "2025年1月25日から スマートファミリープラン[ガスセット] 40A"),
    ("2025-02-01", "G1", "renewal_ahead", "2025年2月28日"),
    ("2025-02-01", "E1", "renewal_ahead", "2025年2月28日"),
    ("2025-04-01", "G1", "renewal", "2025年4月1日〜2026年3月31日"),
    ("2025-04-01", "E1", "renewal", "2025年4月1日〜2026年3月31日"),
    ("2025-08-20", "E1", "rates", "2025年10月1日"),
    ("2026-02-01", "G1", "renewal_ahead", "2026年2月28日"),
    ("2026-02-01", "E1", "renewal_ahead", "2026年2月28日"),
    ("2026-02-15", "G1", "end", "2026年2月20日に最後の検針"),
    ("2026-02-15", "E1", "change", "2026年2月20日以降の最初の検針から"),
    ("2026-04-01", "E1", "renewal", "2026年4月1日〜2027年3月31日"),
    ("2026-04-01", "E1", "two_year_ahead", "2026年5月20日〜2028年5月19日"),
    ("2026-06-01", "E1", "two_year", "2026年5月20日〜2028年5月19日"),
    ("2026-07-15", "E1", "end", "お返しいただく額はありません"),
]


def test_a_household_gets_every_statement_and_notice_of_26_months(world):
    world.publish_drafts()
    world.prices()
    world.complete_retailers()
    customer, clerk, dials = Customer(world), Clerk(world), Counter()

    def join():
        assert not customer.apply("kyuden-gas", "2024-05-20")
        assert not customer.apply("smart-family", "2024-05-20", size="30A", two_year="on")
        assert not clerk.admit("G1")
        assert not clerk.admit("E1")

    def read(month, **usages):
        for number, usage in usages.items():
            dials[number] += usage
            world.readings(number, {world.today: dials[number]})
        world.bill(month)

    def read_as_usual():
        read(f"{world.today:%Y-%m}", E1=200, **({"G1": 20} if world.today < day("2026-02-20") else {}))

    def ask(number, kind, **fields):
        assert not customer.ask(number, kind, **fields)
        assert not clerk.accept()

    family = Plan.objects.get(code="smart-family").pk
    events = {str(add_months(date(2024, 6, 1), n)): lambda: None for n in range(28)}
    events |= {str(add_months(date(2024, 7, 10), n)): read_as_usual for n in range(25)}
    events |= {
        "2024-05-15": join,
        "2024-06-10": lambda: read("2024-06", E1=140, G1=14),
        "2025-01-20": lambda: ask("E1", "change", plan=family, size="40A", date="2025-01-25"),
        "2025-08-20": lambda: world.version(
            "smart-family", effective_date=day("2025-10"), unit_prices={1: "25.00"}
        ),
        "2026-02-15": lambda: ask("G1", "end", date="2026-02-20"),
        "2026-02-20": lambda: read("2026-03", G1=7),
        "2026-07-15": lambda: ask("E1", "end", date="2026-07-25", moving="on"),
        "2026-07-25": lambda: read("2026-08", E1=100),
    }
    made_on = {}
    for today, event in sorted(events.items()):
        world.today = day(today)
        event()
        daily(world, today)
        made_on = dict.fromkeys(Delivery.objects.values_list("pk", flat=True), today) | made_on

    totals = {
        "E1": [(month, a - b - c + surcharge) for month, (a, b, c, surcharge) in ELECTRICITY.items()],
        "G1": [(month, a - b - c) for month, (a, b, c) in GAS.items()],
    }
    for number, expected in totals.items():
        found = [(row["month"], int(row["total"]), int(row["tax"])) for row in world.statements(number)]
        assert found == [(month, total, total // 11) for month, total in expected]
    assert plans("E1")[1:] == [("2025-01-25", "smart-family 40A"), ("2026-02-20", "smart-family-solo 40A")]
    assert world.holds() == {}
    assert world.recalculate("2024-06", "2026-08") == []
    world.check_books()

    given = list(Delivery.objects.exclude(reason="acknowledgement").order_by("pk"))
    assert [(made_on[each.pk], each.contract.number, each.reason) for each in given] == [
        notice[:3] for notice in NOTICES
    ]
    for delivery, (_day, number, reason, words) in zip(given, NOTICES, strict=True):
        assert words in customer.read(f"/deliveries/{delivery.pk}/")
        mails = [m for m in mail.outbox if m.subject.endswith(str(delivery)) and number in m.body]
        assert sum(words in m.body for m in mails) == (reason != "application"), (reason, words)
        assert delivery.delivered_date
    # Only the gas-set plan's own document, between its revision and the move to the solo plan, has the price.
    with_new_price = [(each.contract.number, each.reason) for each in given if "25.00円" in each.copy.content]
    assert with_new_price == [("E1", "rates"), ("E1", "renewal_ahead")]
