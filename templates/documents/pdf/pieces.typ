// The pieces of a page. They arrive measured and broken into lines, as strings in report.json,
// so nothing here wraps text and no text is read as markup.

#let report = json("/report.json")
#let paper = report.paper
#let colors = paper.colors.pairs().map(((name, value)) => (name, rgb(value))).to-dict()
#let rule = 0.5pt + colors.rule
#let sides = (left: left, center: center, right: right)

// Makes each line exactly `leading` high, whatever fonts it draws on.
#let lined(size, leading, body) = {
  set text(size: size * 1pt, top-edge: leading * 0.77pt, bottom-edge: leading * -0.23pt)
  set par(leading: 0pt, spacing: 0pt)
  body
}

#let paragraph(piece) = {
  let style = report.styles.at(piece.style)
  set text(fill: rgb(style.color), weight: if style.bold { "bold" } else { "regular" })
  set align(sides.at(style.align))
  let lines = par(hanging-indent: style.hang * 1pt, piece.lines.join("\n"))
  block(width: 100%, inset: (bottom: style.after * 1pt), lined(style.size, style.leading, lines))
}

#let row-cells(row, foot: false) = row.cells.map(((words, side, indent, span, underline)) => {
  let body = if row.bold { text(weight: "bold", words) } else { words }
  if underline {
    body = block(width: 100%, stroke: (bottom: rule), inset: (bottom: 1.5pt), body)
  }
  table.cell(
    colspan: span,
    align: sides.at(side) + if foot { bottom } else { top },
    inset: (left: (paper.pad_x + indent) * 1pt, right: paper.pad_x * 1pt, y: paper.pad_y * 1pt),
    body,
  )
})

#let ruled-table(piece) = {
  let rows = piece.head + piece.body
  let edge = table.hline(stroke: 0.75pt + colors.ink)
  let body = table(
    columns: piece.widths.map(width => width * 1pt),
    rows: rows.map(row => row.height * 1pt),
    stroke: none,
    fill: (_, y) => if rows.at(y).shaded { colors.shade },
    table.header(edge, ..piece.head.map(row-cells.with(foot: true)).flatten()),
    table.hline(stroke: 0.5pt + colors.ink),
    ..piece.body.map(row-cells).flatten(),
    edge,
  )
  block(width: 100%, inset: (y: 1pt), align(center, lined(paper.size, paper.leading, body)))
}

#let picture(piece, alt) = {
  let drawn = image(piece.file, width: piece.width * 1pt, height: piece.height * 1pt, alt: alt)
  block(width: 100%, align(center, drawn))
}

// Tags for screen readers make a table fifteen times as large, so long outputs go without.
#let pieces(page, tagged: true) = {
  set block(spacing: 0pt)
  for piece in page.pieces {
    if piece.kind == "text" { paragraph(piece) }
    if piece.kind == "grid" { if tagged { ruled-table(piece) } else { pdf.artifact(ruled-table(piece)) } }
    if piece.kind == "picture" { picture(piece, page.title) }
    if piece.kind == "gap" { block(height: piece.height * 1pt) }
  }
}
