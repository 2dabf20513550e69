import pypdfium2


def text_of(content):
    """A PDF's text without white space, which line breaks would scatter through it."""
    pages = pypdfium2.PdfDocument(content)
    return "".join("".join(page.get_textpage().get_text_bounded().split()) for page in pages)


def picture(content, page=0, dpi=300):
    return pypdfium2.PdfDocument(content)[page].render(scale=dpi / 72).to_pil()
