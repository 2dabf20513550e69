"""The worked examples in tests/examples: their workings are true, and Kenshin gives their answers."""

import pytest

from tests.workings import as_text, check, examples


def each(*patterns):
    found = [example for pattern in patterns for example in examples(pattern)]
    return pytest.mark.parametrize("example", found, ids=lambda example: example["title"])


def quote(world, example, *, fails=False):
    row = {"id": "x", **example["given"], **example.get("prices", {})}
    row.pop("contract_number", None)
    (result,) = world.run("quote", world.file([row]), fails=fails).rows
    return {name: value for name, value in result.items() if value and name != "id"}


def act(world, event):
    """Does one event of a story to contract G1, on the event's day."""
    assert event["on"] >= world.today, "a story is told in order"
    world.today = event["on"]
    if "read" in event:
        world.readings("G1", {event["on"]: event["read"]})
    elif "bill" in event:
        assert world.bill(event["bill"])["issued"] == 1
    elif "pay" in event:
        row = {"date": event["on"], "amount": event["pay"], "drawn_late": event.get("drawn_late")}
        if "names" in event:
            row["statement_number"] = event["names"]
        else:
            row["contract_number"] = "G1"
        world.load("payments", [row])
    else:
        world.readings("G1", {event["correct"]: event["to"]}, "--correct")
        assert world.recalculate(f"{event['correct']:%Y-%m}", f"{event['on']:%Y-%m}", apply=True)


@each("quotes/*.toml", "payments/*.toml", "portfolio/*.toml")
def test_an_example_names_its_source_and_its_workings_arrive_at_its_answer(example):
    assert example["source"]
    assert example["answer"]
    check(example["workings"], example["answer"])


@pytest.mark.parametrize(
    ("workings", "complaint"),
    [
        ("total: 2 × 3 = 7", "comes to 6"),
        ("total: 2 x 3 = 6", "cannot read"),
        ("total: 20 ÷ 3 = 6.67… → 6 (cut to 1)", "comes to 6.66"),
        ("total: 13 ÷ 2 = 6.5 → 6 (round to 1)", "wrongly rounded"),
        ("total: −13 ÷ 2 = −6.5 → −7 (cut to 1)", "wrongly rounded"),
        ("due: 2024-12-01 + 30 = 2024-12-31 → 2025-01-02 (next business day)", "wrongly rounded"),
        ("charge: 2 × 4 = 8\ntotal: 7 − 1 = 6", "nothing uses"),
        ("total: 2 × 4 = 8", "do not arrive"),
        ("# no sums", "do not arrive"),
    ],
)
def test_wrong_workings_are_caught(workings, complaint):
    with pytest.raises(AssertionError, match=complaint):
        check(workings, {"total": 6})


@each("quotes/*.toml")
def test_a_quote_gives_the_answer(world, example):
    if example.get("publish_drafts"):
        world.publish_drafts()
    answer = as_text(example["answer"])
    if "error" in answer:
        result = quote(world, example, fails=True)
        assert list(result) == ["error"]
        assert answer["error"] in result["error"]
    else:
        assert quote(world, example) == answer


@each("portfolio/statements.toml")
def test_a_portfolio_statement_follows_from_the_inputs_beside_it(world, example):
    """The tests of `bill` reach the same answers from the portfolio's files."""
    result, answer = quote(world, example), as_text(example["answer"])
    for name in ("month", "total", "tax", "due_date"):
        assert result.get(name) == answer.get(name)


@each("payments/*.toml")
def test_a_story_of_payments_ends_in_the_answer(world, example):
    contract, story = example["contract"], example["story"]
    opened = contract["opening_date"]
    world.prices(f"{opened:%Y-%m}", f"{story[-1]['on']:%Y-%m}")
    if "tariff" in example:
        world.version(contract["plan"], correction=True, **example["tariff"])
    world.today = opened
    world.contract("G1", start_date=opened.replace(month=1, day=1), reading_day=opened.day, **contract)
    for event in story:
        act(world, event)

    found = {**world.statements("G1")[-1], "owed": str(world.balance("G1"))}
    assert {name: found[name] for name in example["answer"]} == as_text(example["answer"])
    world.check_books()
