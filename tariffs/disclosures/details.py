"""What the placeholders inside a sentence stand for."""

from typing import NamedTuple


class Agent(NamedTuple):
    """The sales agent (販売代理店) of a plan that needs bulk electricity: the building's operator."""

    name: str
    phone: str
    hours: str
    address: str
