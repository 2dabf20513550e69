from django.conf import settings
from django.utils import translation


class in_japanese(translation.override):
    """For legal text, and for what staff will read whoever causes it. A decorator or a `with` block."""

    def __init__(self) -> None:
        super().__init__(settings.LANGUAGE_CODE)

    def _recreate_cm(self) -> "in_japanese":
        return in_japanese()  # Django's own decorator shares one saved language between threads
