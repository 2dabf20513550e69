"""The mutants that mutmut's operators make of a file, and putting one into the running program."""

import gc
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

import libcst
from libcst.metadata import MetadataWrapper, PositionProvider
from mutmut.mutation.mutators import mutation_operators

WORDING = ("string.wrap", "string.lower", "string.upper")  # operators that only respell a string


@dataclass
class Mutant:
    path: Path
    function: str
    lines: range  # a test that runs none of them cannot notice it
    name: str
    module: Any
    original: Any
    replacement: Any

    @contextmanager
    def in_force(self) -> Iterator[None]:
        """Swaps the function's code, so that whatever has imported or decorated it gets the mutant too."""
        source = self.module.deep_replace(self.original, self.replacement).code
        mutated = {code.co_qualname: code for code in _codes(compile(source, self.path, "exec"))}
        sound = {}
        for function in _functions(self.path):
            name = function.__code__.co_qualname
            # Also the functions made inside it at import, such as a decorator's wrappers.
            is_inside = name.startswith(f"{self.function}.<locals>.") and not name.endswith(">")
            fits = name in mutated and mutated[name].co_freevars == function.__code__.co_freevars
            if fits and (name == self.function or is_inside):
                sound[function], function.__code__ = function.__code__, mutated[name]
        _clear_caches(self.path)
        try:
            yield
        finally:
            for function, code in sound.items():
                function.__code__ = code
            _clear_caches(self.path)


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def mutants_of(path: Path) -> list[Mutant]:
    wrapper = MetadataWrapper(libcst.parse_module(path.read_text()))
    module, places = wrapper.module, wrapper.resolve(PositionProvider)
    mutants = []
    seen: Counter[str] = Counter()
    for function, definition in _definitions(module.body):
        for node, statement in _nodes(definition.body, definition):
            for replacement in _replacements(node):
                before, after = (" ".join(module.code_for_node(each).split()) for each in (node, replacement))
                name = f"{path.relative_to(Path.cwd())} {function}: {before} => {after}"
                seen[name] += 1
                lines = range(places[statement].start.line, places.get(node, places[statement]).end.line + 1)
                mutants.append(
                    Mutant(path, function, lines, f"{name} #{seen[name]}", module, node, replacement)
                )
    return mutants


def _definitions(body: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for node in body:
        if isinstance(node, libcst.FunctionDef):
            yield prefix + node.name.value, node
        elif isinstance(node, libcst.ClassDef):
            yield from _definitions(node.body.body, f"{prefix}{node.name.value}.")


def _nodes(node: Any, statement: Any) -> Iterator[tuple[Any, Any]]:
    """Each with the statement that it is in."""
    if isinstance(node, libcst.Annotation):
        return
    if isinstance(node, libcst.BaseStatement):
        statement = node
    yield node, statement
    for child in node.children:
        yield from _nodes(child, statement)


def _replacements(node: Any) -> Iterator[Any]:
    for node_type, kind, operator in mutation_operators:
        if isinstance(node, node_type) and kind not in WORDING:
            yield from operator(node)


def _module(path: Path) -> Any:
    return import_module(".".join(path.relative_to(Path.cwd()).with_suffix("").parts))


@cache
def _functions(path: Path) -> list[FunctionType]:
    _module(path)
    functions = [each for each in gc.get_objects() if type(each) is FunctionType]
    return [each for each in functions if each.__code__.co_filename == str(path)]


def _clear_caches(path: Path) -> None:
    for value in vars(_module(path)).values():
        if hasattr(type(value), "cache_clear"):
            value.cache_clear()
