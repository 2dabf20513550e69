from typing import Any

from tariffs.rating import Size


class Sized:
    """For a model that stores a size as `size_value` and `size_unit`."""

    size_value: Any
    size_unit: Any

    @property
    def size(self) -> Size | None:
        return None if self.size_value is None else Size(self.size_value, self.size_unit)

    @size.setter
    def size(self, size: Size | None) -> None:
        self.size_value, self.size_unit = (size.value, size.unit) if size else (None, "")
