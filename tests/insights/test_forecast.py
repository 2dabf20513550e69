from billing.insights.forecast import forecast
from tests.insights.homes import NIGHT_BILL, smart_home
from tests.metering.test_intervals import wide
from tests.plans import make_plan, publish_price
from tests.world import day


def test_holidays_to_come_follow_the_holidays_so_far_and_july_is_priced_as_summer(world, client):
    make_plan("night")
    smart_home(world, "E1", "night", "6kW", days=5)
    world.today = day("2024-06-17")
    client.force_login(world.customer("hanako@example.com", "E1"))
    # With no holiday yet, every day is like the working days.
    assert client.get("/contracts/E1/daily/").context["forecast"][1:] == (5, 120, 720, NIGHT_BILL)
    world.load("intervals", wide("2024-06-15", 2, "1", "E1"))
    # Holidays use twice as much: 192 × 25 more, and the surcharge is 912 × 3.49.
    assert client.get("/contracts/E1/daily/").context["forecast"][1:] == (7, 216, 912, 28_680 + 3_182)


def test_a_seasonal_forecast_waits_for_its_monthly_price(world):
    make_plan("power")
    home = smart_home(world, "E1", "power", "5kW", days=7)
    assert forecast(home, day("2024-06-17"))[3:] == (720, None)
    publish_price("容量拠出金単価", 1)
    # 21 days of June and 9 of July.
    assert forecast(home, day("2024-06-17")).total == 5_000 + 504 * 25 + 216 * 30 + 2_512 + 720
