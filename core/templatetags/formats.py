from datetime import date

from django import template

from core import formats

register = template.Library()

for _name in (
    "number",
    "yen",
    "signed_yen",
    "sen",
    "day",
    "month_day",
    "grouped",
    "month",
    "billing_month",
    "period",
    "stored",
):
    register.filter(_name, getattr(formats, _name))

# Mail contexts are stored as JSON, in which a date is text.
register.filter("as_date", lambda text: date.fromisoformat(text))
register.filter("sign", lambda amount: "up" if amount > 0 else "down" if amount < 0 else "")
# Browsers would end a line between a minus and a yen sign, leaving an amount that looks positive.
register.filter("unbroken", lambda text: text.replace("−¥", "−\N{WORD JOINER}¥"))
