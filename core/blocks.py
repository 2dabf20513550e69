"""Content as plain data, which `_blocks.html` draws as a page and `core.pdf` as a PDF. Text stays text."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import qrcode

Block = dict[str, Any]


def heading(text: object, level: int = 3) -> Block:
    return {"type": "heading", "text": str(text), "level": level}


def paragraph(text: object) -> Block:
    return {"type": "paragraph", "runs": [[str(text), False]]}  # each run's text, and whether it is bold


def lead(words: object, text: object = "") -> Block:
    """A paragraph that begins with bold words."""
    return {"type": "paragraph", "runs": [[str(words), True], [f"\u3000{text}" if text else "", False]]}


def frame(content: Iterable[Block], *, red: bool = False) -> Block:
    """What the law has us set apart: in red, or else in larger type."""
    return {"type": "frame", "blocks": list(content), "red": red}


def note(text: object) -> Block:
    return {"type": "note", "text": str(text)}


def bullets(items: Iterable[object]) -> Block:
    return {"type": "list", "items": [[[str(item), False]] for item in items]}


def table(
    head: Sequence[object], rows: Iterable[Sequence[object]], *, text_columns: int = 1, caption: str = ""
) -> Block:
    """Columns after the first `text_columns` hold figures."""
    cells = [[str(cell) for cell in row] for row in rows]
    return {
        "type": "table",
        "head": list(map(str, head)),
        "rows": cells,
        "text_columns": text_columns,
        "caption": caption,
    }


def facts(pairs: Iterable[tuple[object, object]]) -> Block:
    """Labels with their values. Those without a value are left out."""
    return {"type": "facts", "rows": [[str(label), str(value)] for label, value in pairs if value]}


def letterhead(title: object, recipient: Iterable[object], sender: Iterable[object]) -> Block:
    lines = [[str(line) for line in side if line] for side in (recipient, sender)]
    return {"type": "letterhead", "title": str(title), "recipient": lines[0], "sender": lines[1]}


def amount(label: object, value: object) -> Block:
    return {"type": "amount", "label": str(label), "text": str(value)}


def qr_code(text: str) -> Block:
    """For PDFs. `dark` holds each dark stretch's column, row and length, in modules."""
    code = qrcode.QRCode(border=4)
    code.add_data(text)
    rows = ["".join("#" if dark else " " for dark in row) for row in code.get_matrix()]
    dark = [(run.start(), y, len(run[0])) for y, row in enumerate(rows) for run in re.finditer("#+", row)]
    return {"type": "qr_code", "text": text, "size": len(rows), "dark": dark}


def text_of(block: Block) -> list[str]:
    """The block as lines, for comparing two versions."""
    if "blocks" in block:
        return [line for inner in block["blocks"] for line in text_of(inner)]
    if "runs" in block or "items" in block:
        return ["".join(text for text, _ in runs) for runs in block.get("items") or [block["runs"]]]
    if "rows" in block:
        return [" ｜ ".join(row) for row in (block.get("head"), *block["rows"]) if row]
    return [block["text"]]
