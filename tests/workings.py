"""Reads the worked examples, and does their sums again. tests/examples/README.md gives the notation."""

import math
import re
import tomllib
from datetime import date
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import jpholiday

EXAMPLES = Path(__file__).parent / "examples"

FIGURE = r"\d{4}-\d\d(?:-\d\d)?|−?\d+(?:,\d{3})*(?:\.\d+)?"
LINE = re.compile(
    rf"""
    (?P<label>[^:]+):\s
    (?:(?P<sum>[-\d.,+−×÷()\s]+)\s=\s)?
    (?P<result>{FIGURE})(?P<endless>…)?
    (?:\s→\s(?P<rounded>{FIGURE})\s\((?P<how>(?:cut|round)\sto\s[\d.]+|next\sbusiness\sday)\))?
    """,
    re.VERBOSE,
)
IN_PYTHON = str.maketrans({"×": "*", "÷": "/", "−": "-", ",": None})
NEW_YEAR = ("12-31", "01-01", "01-02", "01-03")


def examples(pattern):
    found = []
    for path in sorted(EXAMPLES.glob(pattern)):
        found += tomllib.loads(path.read_text("utf-8"), parse_float=Decimal)["example"]
    assert found, f"no examples match {pattern}"
    return found


def portfolio_statements():
    """What `export_statements` must say of the portfolio, in the columns that the examples answer."""
    rows = []
    for example in examples("portfolio/statements.toml"):
        row = {"contract_number": example["given"]["contract_number"], "due_date": ""}
        rows.append(row | as_text(example["answer"]))
    return rows


def as_text(values):
    return {name: str(value) for name, value in values.items()}


def value_of(figure):
    """An exact number. A date is its day number, so days can be added to it. A month is its first day."""
    if re.fullmatch(r"\d{4}-\d\d", figure):
        figure += "-01"
    if re.fullmatch(r"\d{4}-\d\d-\d\d", figure):
        return Fraction(date.fromisoformat(figure).toordinal())
    return Fraction(figure.translate(IN_PYTHON))


def work_out(text):
    """`LINE` lets only figures, brackets and the four signs into a sum."""
    exact = re.sub(FIGURE, lambda figure: f"Fraction('{value_of(figure[0])}')", text)
    return eval(exact.translate(IN_PYTHON), {"Fraction": Fraction})


def cut(value, unit):
    return math.trunc(value / unit) * unit


def is_closed(day):
    return day.weekday() >= 5 or jpholiday.is_holiday(day) or f"{day:%m-%d}" in NEW_YEAR


def rounded(value, how):
    if how == "next business day":
        while is_closed(date.fromordinal(int(value))):
            value += 1
        return value
    mode, unit = how.split(" to ")
    unit = Fraction(unit)
    if mode == "round":
        value += unit / 2 if value > 0 else -unit / 2
    return cut(value, unit)


def check_line(text):
    """The line's label and the figure that it arrives at. Fails if the line is not true."""
    line = LINE.fullmatch(text)
    assert line, f"cannot read: {text}"
    exact = work_out(line["sum"] or line["result"])
    shown = exact
    if line["endless"]:
        places = len(line["result"].partition(".")[2])
        shown = cut(exact, Fraction(1, 10**places))
    assert shown == value_of(line["result"]), f"the sum comes to {float(exact)}: {text}"
    if line["how"]:
        assert rounded(exact, line["how"]) == value_of(line["rounded"]), f"wrongly rounded: {text}"
    return line["label"], line["rounded"] or line["result"]


def check(workings, answer):
    """Every line is true and is used further down, and the answer is what the lines arrive at."""
    lines = workings.splitlines()
    reached = {}
    for number, text in enumerate(lines):
        arithmetic, _, remark = text.partition("#")
        if not arithmetic.strip():
            continue
        label, figure = check_line(arithmetic.strip())
        reached[label] = value_of(figure)
        if label not in answer:
            rest = " ".join([remark, *lines[number + 1 :]])
            used = {abs(value_of(each)) for each in re.findall(FIGURE, rest)}
            assert abs(reached[label]) in used, f"nothing uses the result: {text}"
    for name, value in as_text(answer).items():
        if name != "error":
            assert reached.get(name) == value_of(value), f"the workings do not arrive at {name} = {value}"
