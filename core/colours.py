"""Colours, written as #rrggbb, that keep text readable."""

_LEAST_CONTRAST = 4.5  # WCAG 2 AA, for body text
_DARKEST_GROUND = "#e7eae6"  # of those that links stand on


def readable(colour: str) -> str:
    """Darkened just enough to serve as text on the site's grounds, and so also under white text."""
    while (_luminance(_DARKEST_GROUND) + 0.05) / (_luminance(colour) + 0.05) < _LEAST_CONTRAST:
        colour = darker(colour, 0.98)
    return colour


def darker(colour: str, factor: float) -> str:
    return "#" + bytes(int(channel * factor) for channel in bytes.fromhex(colour[1:])).hex()


def _luminance(colour: str) -> float:
    shares = [channel / 255 for channel in bytes.fromhex(colour[1:])]
    red, green, blue = (
        each / 12.92 if each <= 0.04045 else ((each + 0.055) / 1.055) ** 2.4 for each in shares
    )
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue
