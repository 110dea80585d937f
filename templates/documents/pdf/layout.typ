// The whole PDF: cover, contents, narrative pages, then the outputs by section.

#import "pieces.typ": colors, paper, paragraph, pieces, report
#import "running.typ": footer, header
#import "cover.typ": cover
#import "narrative.typ": narrative

// Typst takes the date from SOURCE_DATE_EPOCH.
#set document(title: report.title, date: if report.dated { auto } else { none })
#set text(font: report.fonts, fill: colors.ink, size: paper.size * 1pt, lang: "en")
// Every character stays the one that a search would look for, and inside the margins.
#set text(ligatures: false, hyphenate: false, overhang: false)
#set page(
  width: paper.width * 1pt,
  height: paper.height * 1pt,
  margin: (
    top: paper.body_top * 1pt,
    bottom: paper.body_bottom * 1pt,
    left: paper.margins.left * 1pt,
    right: paper.margins.right * 1pt,
  ),
  header: header(report.cover),
  footer: footer(report.cover),
  numbering: "1",
)

// A bookmark and a line of the contents, with nothing on the page itself.
#let anchor(level, words, outlined: true) = place(top, {
  show heading: none
  heading(level: level, outlined: outlined, bookmarked: true, words)
})

#let section(found, first-anchors) = {
  set page(header: header(found), footer: footer(found))
  let starts = found.pages.filter(sheet => not sheet.continued)
  for (index, sheet) in found.pages.enumerate() {
    if index == 0 { first-anchors } else { pagebreak() }
    if starts.len() > 1 and not sheet.continued { anchor(3, sheet.label) }
    pieces(sheet, tagged: found.pages.len() <= 20)
  }
}

#cover(report.cover)

#pagebreak()
#anchor(1, "Contents", outlined: false)
#paragraph((style: "title", lines: ("Contents",)))
#{
  set text(size: report.styles.entry.size * 1pt)
  set outline.entry(fill: text(fill: colors.rule, weight: "regular", repeat(gap: 0.25em)[.]))
  show outline.entry.where(level: 1): set text(weight: "bold")
  show outline.entry.where(level: 1): set block(above: 1.3em, sticky: true)
  outline(title: none, indent: 1.4em)
}

#if report.left_out.pages.len() > 0 {
  section(report.left_out, anchor(1, report.left_out.pages.first().title))
}

#for entry in report.narratives {
  pagebreak(weak: true)
  anchor(1, entry.title)
  narrative(entry)
}

#for (index, output) in report.outputs.enumerate() {
  let starts = output.pages.filter(sheet => not sheet.continued)
  let name = if starts.len() > 1 { output.number + "  " + output.name } else { starts.first().title }
  section(output, {
    if index == 0 or output.section != report.outputs.at(index - 1).section {
      anchor(1, output.section)
    }
    anchor(2, name)
  })
}
