// Sets the report that typeset.py describes in report.json. Nothing in that file is ever evaluated as markup.
#let report = json("report.json")
#let words = report.words
#let is-japanese = report.language == "ja"

#let soft = luma(85)
#let shade = luma(242)
#let thin = 0.4pt + luma(150)
#let thick = 0.8pt + black
#let text-width = 170mm
#let gap = 4mm  // between two pictures
#let size = if is-japanese { 9pt } else { 10pt }
#let small = 0.88 * size

// A text comes in pieces, of which every second is kept on one line.
#let plain(pieces) = pieces.enumerate().map(((at, piece)) => if calc.odd(at) { box(piece) } else { piece }).join()
#let is-empty(pieces) = pieces == ("",)
// The Japanese font has one weight, so an outline makes it bold.
#let bold(body) = if is-japanese { context text(stroke: 0.028em + text.fill, body) } else { text(weight: "bold", body) }

// The Japanese font would give each Greek letter a full width.
#let greek = (name: "DejaVu Sans", covers: regex("[Α-ω]"))

#set document(title: report.title + " " + report.header)
#set text(
  font: if is-japanese { (greek, "IPAexGothic", "DejaVu Sans") } else { ("Libertinus Serif", "IPAexGothic", "DejaVu Sans") },
  fallback: false, lang: report.language, size: size, ligatures: false, hyphenate: false,
  top-edge: 0.8em, bottom-edge: -0.2em,
)
#set par(leading: 0.35em, spacing: 0.8em)
#set block(spacing: 3mm)
#set table(stroke: thin, inset: (x: 1.6mm, y: 0.95mm))
#show table: set text(size: small)

#let page-number = context {
  let n = str(counter(page).get().first())
  report.page.replace("{n}", n).replace("{count}", str(counter(page).final().first()))
}
#let draft-mark = if report.draft != none { text(fill: rgb("#a01818"), bold(report.draft)) }
#set page(
  paper: "a4",
  margin: (x: (210mm - text-width) / 2, top: 24mm, bottom: 22mm),
  header: text(size: small, fill: soft, {
    grid(columns: (auto, 1fr, auto), align: (left, center, right), report.title, draft-mark, report.header)
    v(-1.8mm)
    line(length: 100%, stroke: thin)
  }),
  footer: text(size: small, fill: soft, grid(columns: (1fr, auto), report.footer, page-number)),
  foreground: if report.draft != none {
    rotate(-40deg, text(size: 110pt, fill: rgb(160, 24, 24, 28), report.draft))
  },
)

#set heading(numbering: "1.1")
#show heading: it => {
  let is-chapter = it.level == 1
  let title = text(size: if is-chapter { 1.25 * size } else { 1.05 * size }, weight: "regular", bold({
    counter(heading).display()
    h(0.8em)
    it.body
  }))
  let rule = if is-chapter { (bottom: thick) }
  let above = if is-chapter { 7mm } else { 4.5mm }
  block(width: 100%, above: above, below: 2.5mm, sticky: true, stroke: rule, inset: (bottom: 1mm), title)
}

#let numbered(word, caption) = {
  counter(word).step()
  text(size: small, { bold(context word + "\u{a0}" + counter(word).display()); h(0.7em); plain(caption) })
}

#let label-cell(pieces) = table.cell(fill: shade, plain(pieces))

#let facts(pairs) = table(
  columns: (30%, 1fr),
  ..pairs.map(((label, value)) => (label-cell(label), plain(value))).flatten(),
)

// Down the left half, and then down the right.
#let values(pairs) = {
  let half = calc.ceil(pairs.len() / 2)
  let cells(at) = if at < pairs.len() { (label-cell(pairs.at(at).first()), plain(pairs.at(at).last())) } else { ([], []) }
  block(breakable: false, table(
    columns: (3fr, 2fr, 3fr, 2fr),
    align: (left + horizon, right + horizon, left + horizon, right + horizon),
    ..range(half).map(at => cells(at) + cells(at + half)).flatten(),
  ))
}

#let headline(pairs) = {
  let across = if pairs.len() > 4 { calc.ceil(pairs.len() / 2) } else { pairs.len() }
  let rows = pairs.chunks(across).map(row => {
    let blanks = ([],) * (across - row.len())
    let labels = row.map(pair => label-cell(pair.first()))
    let numbers = row.map(pair => table.cell(inset: 2.4mm, text(size: 1.4 * size, bold(plain(pair.last())))))
    labels + blanks + numbers + blanks
  })
  block(breakable: false, table(columns: (1fr,) * across, align: center + horizon, ..rows.flatten()))
}

#let most-rows-unbroken = 16
#let grid-table(data) = block(breakable: data.rows.len() > most-rows-unbroken, {
  if data.caption != none { block(sticky: true, below: 1.5mm, text(size: small, bold(plain(data.caption)))) }
  let rows = data.rows.enumerate().map(((at, row)) => row.map(cell => {
    table.cell(breakable: false, if at == data.marked { bold(plain(cell)) } else { plain(cell) })
  }))
  table(
    columns: data.widths.map(width => width * 1fr),
    align: (x, y) => horizon + if data.numeric.at(x) { right } else { left },
    table.header(..data.headings.map(label-cell)),
    ..rows.flatten(),
  )
})

#let hashes(data) = table(
  columns: (1fr, auto),
  align: horizon,
  table.header(..data.headings.map(title => label-cell((title,)))),
  ..data.rows.map(((path, sha)) => (plain(path), text(font: "DejaVu Sans Mono", size: 6.5pt, sha))).flatten(),
)

// Each item is a picture and its caption. The captions of a row stand level.
#let side-by-side(items, widths) = {
  let cells = items.map(array.first) + items.map(array.last)
  block(breakable: false, width: 100%, align(center, grid(columns: widths, column-gutter: gap, row-gutter: 1mm, ..cells)))
}

// It was drawn for the width of its place, so that its letters have one size throughout.
#let chart(data) = (image(data.file, width: 100%), numbered(words.figure, data.caption))

#let photo(data, height) = {
  let size = (width: height * data.aspect, height: height, fit: "stretch")
  let picture = box({
    image(data.file, ..size)
    if data.overlay != none { place(top + left, image(data.overlay, ..size)) }
  })
  let caption = {
    numbered(words.photo, data.caption)
    for line in data.below { linebreak(); text(size: small, fill: soft, plain(line)) }
  }
  (picture, caption)
}

// The photos of a row have one height, at which they fill the page's width. A row takes more until two rows fit a page.
#let tallest-photo = 105mm
#let filling-height(row) = (text-width - (row.len() - 1) * gap) / row.map(data => data.aspect).sum()
#let photos(all) = {
  let rows = ((),)
  for data in all {
    if rows.last() != () and filling-height(rows.last()) <= 1.1 * tallest-photo { rows.push(()) }
    rows.last().push(data)
  }
  for row in rows {
    let height = calc.min(filling-height(row), tallest-photo)
    let widths = if row.len() == 1 { (1fr,) } else { row.map(data => height * data.aspect) }
    side-by-side(row.map(data => photo(data, height)), widths)
  }
}

#let remarks(all) = enum(spacing: 2mm, ..all.map(remark => {
  if not is-empty(remark.test) { bold(plain(remark.test)); h(0.7em) }
  plain(remark.message)
  if not is-empty(remark.accepted) { linebreak(); bold(plain(remark.accepted)) }
}))

#let setters = (
  note: data => par(plain(data.text)),
  facts: data => facts(data.pairs),
  values: data => values(data.pairs),
  headline: data => headline(data.pairs),
  table: grid-table,
  hashes: hashes,
  charts: data => side-by-side(data.charts.map(chart), (1fr,) * data.charts.len()),
  photos: data => photos(data.photos),
  remarks: data => remarks(data.remarks),
)
#let blocks(all) = for data in all { setters.at(data.kind)(data) }

// The first page: whose report it is, what it found, and who signs it.
#grid(
  columns: (1fr, 72mm),
  gutter: 8mm,
  {
    text(size: 1.2 * size, bold(plain(report.lab)))
    if not is-empty(report.address) { block(above: 1.5mm, text(size: small, plain(report.address))) }
  },
  table(
    columns: (auto, 1fr),
    label-cell((words.number,)), plain(report.number),
    label-cell((words.revision,)), report.revision,
  ),
)
#v(9mm)
#align(center, {
  text(size: 2.2 * size, bold(report.title))
  block(above: 3mm, text(size: 1.15 * size, plain(report.subtitle)))
})
#v(6mm)
#[
  #show table: set text(size: size)
  #facts(report.facts)
]
#let unnumbered(title) = block(above: 7mm, below: 2mm, sticky: true, text(size: 1.15 * size, bold(title)))
#unnumbered(words.conclusion)
#blocks(report.conclusion)
#unnumbered(words.contents)
#block(height: calc.ceil(report.chapters.len() / 2) * (small + 2mm), columns(2, {
  show outline.entry: set block(spacing: 2mm)
  text(size: small, outline(title: none, depth: 1))
}))
#v(1fr)
#block(breakable: false, above: 6mm, {
  table(
    columns: (1fr, 1fr),
    ..report.signers.map(((role, name)) => label-cell((role,))),
    ..report.signers.map(((role, name)) => {
      block(text(size: size, if is-empty(name) { hide[–] } else { plain(name) }))
      v(11mm)
      text(fill: soft, grid(columns: (1.7fr, 1fr), words.signature, words.signed_on))
    }),
  )
  text(size: small, fill: soft, words.scope)
})
#pagebreak()

// Sections run on from page to page. Only a figure with its caption, or a short table, is never parted.
#for chapter in report.chapters {
  heading(level: 1, plain(chapter.title))
  for section in chapter.sections {
    if not is-empty(section.title) { heading(level: 2, plain(section.title)) }
    blocks(section.blocks)
  }
}
// Placed, so that it never starts a page of its own.
#place(right, dy: 2mm, text(size: small, words.end))
