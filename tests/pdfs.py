import pypdfium2
import zxingcpp


def text_of(content):
    """A PDF's text without white space, which line breaks would scatter through it."""
    pages = pypdfium2.PdfDocument(content)
    return "".join("".join(page.get_textpage().get_text_bounded().split()) for page in pages)


def picture(content, page=0, dpi=300):
    return pypdfium2.PdfDocument(content)[page].render(scale=dpi / 72).to_pil()


def scan(content, page=0):
    return [
        (found.symbology_identifier, found.bytes.decode())
        for found in zxingcpp.read_barcodes(picture(content, page))
    ]
