"""From a section's text to blocks. Only the Markdown named here has meaning; all else, HTML too, is text."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

from core import blocks
from core.blocks import Block
from tariffs.disclosures import marks, scopes
from tariffs.disclosures.details import NAMES as DETAILS

# Placeholders that stand as a paragraph of their own.
FIGURES = ("料金表", "割引", "手数料", "調整の計算式", "端数処理", "日割計算", "支払条件", "国の支援")

_PLACEHOLDER = re.compile(r"\{\{\s*(.*?)\s*\}\}")
# Markdown's own emphasis fails beside Japanese punctuation, and swallows the asterisks of a formula.
_BOLD = re.compile(r"\*\*(.+?)\*\*")
_MARKDOWN = MarkdownIt("zero").enable(["heading", "list", "table", "newline", "escape"])


def faults(text: str) -> Iterator[str]:
    for scope in marks.scopes_in(text):
        yield from scopes.faults(scope)
    for node in _parse(marks.unmarked(text)).walk():
        if node.type != "inline":
            continue
        for name in _PLACEHOLDER.findall(node.content):
            if name.startswith(("対象", "既定")):
                yield f"{{{{{name}}}}} は、行の初めに {{{{対象:ガス}}}}{marks.DEFAULT} の形と順で書いてください。"
            elif name not in (*DETAILS, *FIGURES):
                yield f"{{{{{name}}}}} という差し込みはありません。使えるのは {'、'.join((*DETAILS, *FIGURES))} です。"
            elif name in FIGURES and not (node.parent and _figure(node.parent)):
                yield f"{{{{{name}}}}} は、前後に空の行を置いて、それだけの行に書いてください。"


def placeholders(text: str) -> list[str]:
    return _PLACEHOLDER.findall(text)


def filled(text: str, details: Mapping[str, str]) -> str:
    return _PLACEHOLDER.sub(lambda match: details.get(match[1], match[0]), text)


def to_blocks(text: str, details: Mapping[str, str], figures: Callable[[str], list[Block]]) -> list[Block]:
    def runs(node: SyntaxTreeNode) -> Iterator[list]:
        if node.type == "text":
            # "a **b** c" splits into "a ", "b" and " c", so every second piece is bold.
            for index, piece in enumerate(_BOLD.split(node.content)):
                if piece:
                    yield [filled(piece, details), index % 2 == 1]
        elif node.type == "list_item" and _is_nested(node):
            yield [f"\n{node.info}{node.markup} ", False]
        elif node.type.endswith("break") or (node.type == "paragraph" and _is_nested(node)):
            yield ["\n", False]
        for child in node.children:
            yield from runs(child)

    def words(node: SyntaxTreeNode) -> str:
        return "".join(text for text, _bold in runs(node))

    found: list[Block] = []
    for node in _parse(text).children:
        if name := _figure(node):
            found += figures(name)
        elif node.type == "heading":
            found.append(blocks.heading(words(node)))
        elif node.type == "bullet_list":
            found.append({"type": "list", "items": [list(runs(item)) for item in node.children]})
        elif node.type == "ordered_list":  # legal text refers to its own numbers, so they stay as typed
            found += [
                {"type": "paragraph", "runs": [[f"{item.info}{item.markup} ", False], *runs(item)]}
                for item in node.children
            ]
        elif node.type == "table":
            head, *rows = [[words(cell) for cell in row.children] for row in node.walk() if row.type == "tr"]
            found.append(blocks.table(head, rows, text_columns=len(head)))
        else:
            found.append({"type": "paragraph", "runs": list(runs(node))})
    return found


def _is_nested(node: SyntaxTreeNode) -> bool:
    """Whether it begins a new line inside an item of a list."""
    return node.level > 1 and (node.type == "list_item" or node.previous_sibling is not None)


def _figure(node: SyntaxTreeNode) -> str:
    """The figure's name, if the node is a paragraph that holds only its placeholder."""
    if node.type != "paragraph" or node.level != 0:
        return ""
    match = _PLACEHOLDER.fullmatch(node.children[0].content)
    return match[1] if match and match[1] in FIGURES else ""


@lru_cache(maxsize=512)
def _parse(text: str) -> SyntaxTreeNode:
    return SyntaxTreeNode(_MARKDOWN.parse(text))
