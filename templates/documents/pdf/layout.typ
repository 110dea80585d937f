// The whole PDF: cover, summary, contents, narrative pages, the outputs by section, the appendix.

#import "pieces.typ": colors, paragraph, pieces, report
#import "paper.typ": on-paper
#import "running.typ": footer, header
#import "cover.typ": cover
#import "summary.typ": summary
#import "narrative.typ": narrative

#show: on-paper
#set page(header: header(report.cover), footer: footer(report.cover), numbering: "1")

// A bookmark and a line of the contents, with nothing on the page itself.
#let anchor(level, words, outlined: true, name: none) = place(top, {
  show heading: none
  let mark = heading(level: level, outlined: outlined, bookmarked: true, words)
  if name == none { mark } else [#mark#label(name)]
})

// The contents list outputs. Their panels have bookmarks only.
#let section(found, level, first-anchors: none) = {
  set page(header: header(found), footer: footer(found))
  let starts = found.pages.filter(sheet => not sheet.continued)
  for (index, sheet) in found.pages.enumerate() {
    if index == 0 {
      first-anchors
      anchor(level, found.entry, name: found.label)
    } else { pagebreak() }
    if starts.len() > 1 and not sheet.continued { anchor(level + 1, sheet.label, outlined: false) }
    pieces(sheet, tagged: found.pages.len() <= 20)
    // Its body is laid on it later. Typst would drop a last page that holds nothing.
    if sheet.pieces.len() == 0 { block(height: 1pt) }
  }
}

#cover(report.cover)

#for sheet in report.summary {
  pagebreak()
  anchor(1, sheet.title, outlined: false)
  summary(sheet)
}

#pagebreak()
#anchor(1, "Contents", outlined: false)
#paragraph((style: "title", lines: ("Contents",)))
#{
  set text(size: report.styles.entry.size * 1pt)
  set outline.entry(fill: text(fill: colors.rule, weight: "regular", repeat(gap: 0.25em)[.]))
  show outline.entry: set block(above: 0.55em)
  show outline.entry.where(level: 1): set text(weight: "bold")
  show outline.entry.where(level: 1): set block(above: 1.1em, sticky: true)
  outline(title: none, indent: 1.4em)
}

#if report.left_out.pages.len() > 0 { section(report.left_out, 1) }

#let written(entries, level, first-anchors: none) = for (index, entry) in entries.enumerate() {
  pagebreak(weak: true)
  if index == 0 { first-anchors }
  anchor(level, entry.title)
  narrative(entry)
}

#written(report.narratives.filter(entry => entry.before == none and entry.after == none), 1)

#for (index, output) in report.outputs.enumerate() {
  let opens = index == 0 or output.section != report.outputs.at(index - 1).section
  let opening = if opens { anchor(1, output.section) }
  let before = report.narratives.filter(entry => entry.before == index)
  written(before, 2, first-anchors: opening)
  section(output, 2, first-anchors: if before.len() == 0 { opening })
  written(report.narratives.filter(entry => entry.after == index), 2)
}
