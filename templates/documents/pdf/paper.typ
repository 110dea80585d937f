// The paper, the margins and the font.

#import "pieces.typ": colors, paper, report

#let on-paper(body) = {
  // Typst takes the date from SOURCE_DATE_EPOCH.
  set document(title: report.title, date: if report.dated { auto } else { none })
  set text(font: report.fonts, fill: colors.ink, size: paper.size * 1pt, lang: "en")
  // Every character stays the one that a search would look for, and inside the margins.
  set text(ligatures: false, hyphenate: false, overhang: false)
  // Invisible characters open and close the subscripts and superscripts of a label.
  let marks = "\u{2062}\u{2063}\u{2064}"
  show regex("[" + marks + "][^" + marks + "\n]*\u{2063}?"): found => {
    let run = found.text.replace(regex("[" + marks + "]"), "")
    if found.text.starts-with("\u{2062}") { sub(typographic: false, size: 0.75em, run) }
    else if found.text.starts-with("\u{2064}") { super(typographic: false, size: 0.75em, run) }
    else { run }
  }
  set page(
    width: paper.width * 1pt,
    height: paper.height * 1pt,
    margin: (
      top: paper.body_top * 1pt,
      bottom: paper.body_bottom * 1pt,
      left: paper.margins.left * 1pt,
      right: paper.margins.right * 1pt,
    ),
  )
  body
}
