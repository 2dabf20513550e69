"""Naming a browser so that its owner can recognise it. Its header is too long to show."""

from django import template
from django.utils.translation import gettext as _

register = template.Library()

# The first mark found decides, since most headers also claim to be those further down.
_SYSTEMS = {
    "iPhone": "iPhone",
    "iPad": "iPad",
    "Android": "Android",
    "Windows": "Windows",
    "Macintosh": "Mac",
    "CrOS": "Chromebook",
    "Linux": "Linux",
}
_BROWSERS = {
    "Line/": "LINE",
    "Edg": "Edge",
    "Firefox": "Firefox",
    "FxiOS": "Firefox",
    "Chrome": "Chrome",
    "CriOS": "Chrome",
    "Safari": "Safari",
}


@register.filter
def device(user_agent: str) -> str:
    found = [_first_name(user_agent, _SYSTEMS), _first_name(user_agent, _BROWSERS)]
    return " / ".join(name for name in found if name) or _("不明な端末")


def _first_name(user_agent: str, names: dict[str, str]) -> str:
    return next((name for mark, name in names.items() if mark in user_agent), "")
