// How the brief looks. What it says arrives as JSON, whose strings Typst never reads as markup.

#let content = json(bytes(sys.inputs.content))
#let front = content.front
#let said = content.words
#let colour = content.colours.pairs().map(((name, hex)) => (name, rgb(hex))).to-dict()
#let hairline = 0.4pt + colour.rule

// Text that stays in its container: a word wider than that may break anywhere. Chinese has
// no spaces, and breaks by its own rules.
#let fitted(words, lead: none) = {
  let long-word = regex("[^\s\p{Han}]{12,}")
  if not words.contains(long-word) { return lead + words }
  layout(room => {
    show long-word: word => context {
      if measure(word).width <= room.width { word } else { word.text.clusters().map(box).join(h(0pt)) }
    }
    lead + words
  })
}

#let small(words) = if words != "" {
  block(above: 4pt, text(7.2pt, fill: colour.grey, fitted(words)))
}
#let caption(words) = block(below: 4pt, sticky: true, text(9pt, weight: 600, fitted(words)))
#let swatch(fill) = box(width: 6pt, height: 6pt, fill: fill)

#let callout(title, body) = block(
  width: 100%,
  breakable: false,
  fill: colour.warning.lighten(94%),
  stroke: (left: 2pt + colour.warning),
  inset: (x: 9pt, y: 7pt),
  {
    block(below: 5pt, text(weight: 600, fill: colour.warning, title))
    body
  },
)

#let stacked-bar(parts) = box(width: 100%, height: 5.5pt, {
  for (name, start, length) in parts {
    let fill = colour.at(name, default: colour.grey)
    place(dx: start * 1%, rect(width: length * 1%, height: 100%, fill: fill))
  }
})

#let table-cell(column, cell) = {
  if cell.bars.len() > 0 { return stacked-bar(cell.bars) }
  set text(fill: colour.warning) if cell.warns
  set text(lang: "en", region: none) if column.in_english
  if column.width == none { cell.text } else { fitted(cell.text) }
}

#let data-table(part) = {
  let dense = part.dense
  let count = part.columns.first().cells.len()
  let rows = range(count).map(row => part.columns.map(c => table-cell(c, c.cells.at(row))))
  let totals = part.columns.map(c => table.cell(stroke: (top: 0.6pt + colour.grey), strong(c.total)))
  let heading(column) = text(weight: 600, fill: colour.grey, {
    if column.width == none { column.heading } else { fitted(column.heading) }
  })
  let by-gas = part.columns.any(c => c.cells.any(cell => cell.bars.any(bar => bar.first() == "ch4")))
  block(breakable: count > 8, above: 10pt, width: 100%, {
    caption(part.title)
    if by-gas [#metadata(none) <by-gas>]
    set text(if dense { 7pt } else { 8pt })
    set par(leading: 0.42em)
    table(
      columns: part.columns.map(c => if c.width == none { auto } else { c.width * 1fr }),
      align: part.columns.map(c => if c.is_number { right } else { left }),
      inset: (x, _) => (
        left: if x == 0 { 0pt } else if dense { 6pt } else { 9pt },
        right: 0pt,
        y: if dense { 2.1pt } else { 3.1pt },
      ),
      stroke: (_, y) => (bottom: if y == 0 { 0.6pt + colour.grey } else { hairline }),
      table.header(..part.columns.map(heading)),
      ..rows.flatten().map(table.cell.with(breakable: false)),
      ..if part.has_total { totals },
    )
    small(part.note)
  })
}

#let gas-key = [#swatch(colour.ch4) #said.ch4 #h(6pt) #swatch(colour.n2o) #said.n2o]

#let chart-bar(bar, width) = {
  let column(bottom-at, height, fill) = place(
    bottom,
    dx: (bar.x - width / 2) * 1%,
    dy: -bottom-at * 1%,
    rect(width: width * 1%, height: height * 1%, fill: fill),
  )
  let below(by, body) = place(
    top,
    dx: bar.x * 1% - 25pt,
    dy: 100% + by,
    box(width: 50pt, align(center, body)),
  )
  column(0, bar.ch4, colour.ch4)
  column(bar.ch4, bar.n2o, colour.n2o)
  column(bar.ch4 + bar.n2o - bar.filled, bar.filled, white.transparentize(28%))
  let (low, high) = (100% - bar.low * 1%, 100% - bar.high * 1%)
  for stroke in (1.5pt + white, 0.8pt + colour.ink) {
    place(line(start: (bar.x * 1%, low), end: (bar.x * 1%, high), stroke: stroke))
  }
  below(4pt, bar.year)
  below(13pt, text(weight: 600, fill: colour.ink, bar.figure))
}

#let chart(part) = block(breakable: false, above: 10pt, {
  caption(part.title)
  set text(7.5pt, fill: colour.grey)
  let pale = if part.pale != "" [
    #h(6pt) #box(height: 6pt, width: 6pt, fill: colour.ch4.lighten(72%)) #part.pale
  ]
  block(above: 5pt, below: 4pt)[
    #gas-key #pale #h(6pt) #box(height: 6pt, width: 0.7pt, fill: colour.ink) #said.range
  ]
  figure(alt: part.alt, pad(left: 28pt, top: 4pt, bottom: 21pt, box(width: 100%, height: 92pt, {
    set align(left)
    for (at, label) in part.grid {
      place(dy: at * 1%, line(length: 100%, stroke: hairline))
      place(dx: -32pt, dy: at * 1% - 2.5pt, box(width: 28pt, align(right, label)))
    }
    for bar in part.bars { chart-bar(bar, part.bar_width) }
  })))
  small(part.note)
})

#let draw(part) = if part.kind == "heading" {
  heading(part.text)
} else if part.kind == "paragraph" {
  block(fitted(part.text, lead: if part.lead != "" { strong(part.lead + " ") }))
} else if part.kind == "note" {
  small(part.text)
} else if part.kind == "warning" {
  callout(part.title, fitted(part.text))
} else if part.kind == "columns" {
  let widths = (1fr,) * part.blocks.len()
  block(above: 10pt, breakable: false, grid(columns: widths, gutter: 20pt, ..part.blocks.map(draw)))
} else {
  (table: data-table, chart: chart).at(part.kind)(part)
}

#let figure-size = {
  let longest = calc.max(..front.figures.map(figure => figure.value.clusters().len()))
  if longest > 15 { 11pt } else if longest > 9 { 14pt } else { 19pt }
}

#let key-figure(figure) = stack(
  spacing: 6pt,
  text(8.5pt, fill: colour.grey, figure.label),
  text(figure-size, weight: 600, figure.value)
    + text(9pt, " " + figure.unit),
  text(7.8pt, fill: colour.grey, figure.note),
)

#let masthead = {
  text(8.5pt, weight: 600, fill: colour.accent, tracking: 0.06em, upper(front.kicker))
  let length = front.title.clusters().len()
  set par(leading: 0.4em)
  show title: set text(size: 1em / 1.7, weight: 600)
  show title: set block(spacing: 0pt)
  block(above: 11pt, below: 12pt, text(
    if length <= 50 { 22pt } else if length <= 100 { 17pt } else { 13pt },
    weight: 600,
    title(fitted(front.title)),
  ))
  block(below: 12pt, text(12.5pt, fill: colour.accent, front.headline))
  grid(
    columns: (1.1fr, 1.1fr, 1fr, 0.6fr),
    fill: colour.panel,
    inset: 9pt,
    column-gutter: 3pt,
    ..front.figures.map(key-figure),
  )
}

// PDF/UA needs a title, even if the project's is blank.
#set document(title: if front.title == "" { front.kicker } else { front.title }, author: "Reedbed", date: none)
#set text(9pt, font: content.fonts, fill: colour.ink, number-width: "tabular")
#set text(lang: content.language, region: content.region)
#set strong(delta: 200)
#set par(leading: 0.52em, spacing: 8pt)
#set list(marker: text(fill: colour.accent, "•"), spacing: 5.5pt)
#set page(
  "a4",
  margin: (x: 17mm, top: 17mm, bottom: 17mm),
  background: place(top, rect(width: 100%, height: 5pt, fill: colour.accent)),
  footer: context text(7.2pt, fill: colour.grey, {
    front.kicker
    h(1fr)
    if query(<by-gas>).any(bars => bars.location().page() == here().page()) { gas-key + h(18pt) }
    let pages = counter(page).final().first()
    "Reedbed · " + said.page.replace("{page}", str(here().page())).replace("{pages}", str(pages))
  }),
)
#show heading: it => block(above: 16pt, below: 8pt, sticky: true, {
  text(12.5pt, weight: 600, fill: colour.accent, it.body)
})

// The map shrinks to the height that the words leave, so the first page is always one page.
#let front-map = layout(room => {
  let picture = image.with(bytes(sys.inputs.map), alt: content.map.title)
  let (above, below) = (caption(content.map.title), small(content.map.note))
  let spare = room.height - measure(width: room.width, above + below).height - 8pt
  let natural = measure(picture(width: room.width)).height
  above + block(picture(height: calc.min(natural, calc.max(spare, 40pt))), spacing: 0pt) + below
})

#block(height: 100%, grid(
  columns: 100%,
  rows: (auto, 1fr, auto),
  row-gutter: (14pt, 6pt),
  {
    masthead
    if front.caveats.len() > 0 {
      callout(said.caveats, list(marker: none, body-indent: 0pt, spacing: 6pt, ..front.caveats))
    }
    if front.points.len() > 0 {
      heading(said.points)
      text(9.5pt, list(..front.points.map(fitted)))
    }
  },
  front-map,
  line(length: 100%, stroke: hairline) + small(front.basis),
))

#for part in content.body { draw(part) }
