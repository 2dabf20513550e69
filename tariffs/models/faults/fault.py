from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeGuard

Values = Mapping[str, Any]
Tables = Mapping[str, Sequence[Values]]  # a version's rows by the name of their table


class Fault(NamedTuple):
    row: int | None  # None for the table as a whole
    field: str
    message: str


def is_word_list(listed: object) -> TypeGuard[Sequence[str]]:
    return isinstance(listed, list | tuple) and all(isinstance(each, str) for each in listed)


def word_faults(row: int | None, field: str, listed: Any, known: Collection[str]) -> Iterator[Fault]:
    choices = "、".join(known)
    if not is_word_list(listed):
        yield Fault(row, field, f"{choices} から選んで並べてください。")
        return
    for word in listed:
        if word not in known:
            yield Fault(row, field, f"「{word}」は使えません。{choices} から選んでください。")
