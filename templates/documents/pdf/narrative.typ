// A page that a person wrote. Unlike the outputs, it is broken into pages by Typst.

#import "pieces.typ": colors, paper, paragraph, rule

#let narrative(entry) = {
  set text(size: calc.max(10.5, paper.size) * 1pt)
  set par(leading: 0.6em, spacing: 1em)
  set heading(outlined: false, bookmarked: true)
  show heading: set text(size: calc.max(11.5, paper.size) * 1pt)
  show heading: set block(above: 1.4em, below: 0.7em)
  show link: set text(fill: rgb("#14568f"))
  show raw: set text(size: paper.size * 1pt)
  show footnote.entry: set text(size: paper.size * 1pt)
  show quote.where(block: true): it => block(stroke: (left: 2pt + colors.rule), inset: 6pt, it.body)
  set figure(numbering: none)
  show figure: set block(breakable: true)
  set table(stroke: (_, y) => (bottom: if y == 0 { rule } else { 0.5pt + colors.shade }))
  show table: set text(size: paper.size * 1pt)
  show table.cell.where(y: 0): set text(weight: "bold")
  paragraph((style: "title", lines: (entry.title,)))
  include entry.file
}
