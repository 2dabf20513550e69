// Draws the blocks of core/blocks.py. Every string is shown as it is; none is evaluated.
#let data = json(bytes(sys.inputs.data))
#let brand = rgb("#0f5c5a")
#let quiet = rgb("#4d5753")
#let red = rgb("#c00000")
#let rule = 0.4pt + rgb("#b9c0bb")

#set document(title: data.title)
#set page(paper: "a4", margin: (x: 19mm, top: 17mm, bottom: 19mm), footer: context {
  set text(8pt, quiet)
  data.footer + h(1fr) + counter(page).display()
})
// core/fonts.py knows what these fonts have, and has put 〓 for the rest.
#let fonts = ("Noto Sans JP", "Noto Sans SC", "Noto Sans KR", "Libertinus Serif")
#set text(font: fonts, fallback: false, size: 9.3pt, lang: data.language)
#set par(leading: 0.72em, spacing: 1em)
// The font has one weight, so bold is drawn with an outline.
#let bold(body, fill: black) = text(fill: fill, stroke: 0.028em + fill, body)
#let runs(parts) = for (words, is-bold) in parts { if is-bold { context bold(words, fill: text.fill) } else { words } }
#show heading: it => block(above: 1.5em, below: 0.8em, sticky: true, text(
  (15pt, 11.5pt, 10pt, 9.3pt).at(it.level - 1),
  bold(it.body, fill: if it.level < 3 { brand } else { black }),
))

#let draw(b) = if b.type == "heading" {
  heading(level: b.level, b.text)
} else if b.type == "paragraph" {
  par(runs(b.runs))
} else if b.type == "note" {
  par(text(8pt, quiet, b.text))
} else if b.type == "list" {
  list(..b.items.map(runs))
} else if b.type == "frame" {
  // The law asks for red letters in a red frame, and for 12 pt in the frame of what matters most.
  block(width: 100%, inset: 10pt, stroke: 1.2pt + if b.red { red } else { brand }, breakable: false, {
    set text(fill: if b.red { red } else { black }, size: if b.red { 10pt } else { 12pt })
    for inner in b.blocks { draw(inner) }
  })
} else if b.type == "facts" {
  grid(columns: (42mm, 1fr), row-gutter: 0.75em, ..b.rows.map(((label, value)) => (text(quiet, label), value)).flatten())
} else if b.type == "table" {
  if b.caption != "" { block(sticky: true, below: 0.4em, bold(b.caption)) }
  let count = b.head.len()
  table(
    columns: (if count > 1 and b.text_columns == count { auto } else { 1fr },) + (if b.text_columns == count { 1fr } else { auto },) * (count - 1),
    align: (x, _) => if x < b.text_columns { left } else { right },
    stroke: (x, y) => (bottom: rule),
    inset: (x: 6pt, y: 5pt),
    table.header(..b.head.map(cell => text(8pt, quiet, cell))),
    ..b.rows.flatten(),
  )
} else if b.type == "letterhead" {
  heading(level: 1, b.title)
  v(2mm)
  grid(
    columns: (1fr, auto), column-gutter: 8mm,
    b.recipient.enumerate().map(((i, line)) => text(if i + 1 == b.recipient.len() { 12.5pt } else { 9.3pt }, line)).join(linebreak()),
    text(8.3pt, b.sender.join(linebreak())),
  )
} else if b.type == "amount" {
  block(width: 100%, inset: 10pt, radius: 3pt, fill: rgb("#e6f1ef"), b.label + h(1fr) + text(17pt, bold(b.text)))
} else if b.type == "qr_code" {
  let module = 1in / 25 // whole dots on printers of 300 and 600 dpi
  // One shape, so that no seam shows between its rows.
  let stretch((x, y, length)) = (
    curve.move((x * module, y * module)),
    ..((length, 0), (0, 1), (-length, 0)).map(((dx, dy)) => curve.line((dx * module, dy * module), relative: true)),
    curve.close(mode: "straight"),
  )
  align(center, box(width: b.size * module, height: b.size * module, place(top + left, curve(fill: black, ..b.dark.map(stretch).flatten()))))
} else if b.type == "barcode" {
  // `bars` holds each dark bar's start and width, in modules.
  let module = 1in / 150 // 0.169 mm: whole dots on printers of 300 and 600 dpi
  block(above: 8mm, inset: (left: 5mm), breakable: false, {
    box(width: 60mm, height: 12mm, for (start, width) in b.bars {
      place(dx: start * module, rect(width: width * module, height: 12mm, fill: black))
    })
    linebreak()
    text(8pt, b.text)
  })
}

#for (index, blocks) in data.documents.enumerate() {
  if index > 0 { pagebreak() }
  counter(page).update(1)
  for b in blocks { draw(b) }
}
