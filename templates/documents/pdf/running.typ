// The header and footer.

#import "pieces.typ": colors, lined, paper, report, rule

#let runs(part) = for run in part {
  if run.field == "page" {
    context str(here().page())
  } else if run.field == "pages" {
    context str(counter(page).final().first())
  } else if run.bold {
    text(weight: "bold", run.text)
  } else {
    run.text
  }
}

#let lines(found) = lined(paper.size, paper.leading, for line in found {
  block(width: 100%, height: paper.leading * 1pt, spacing: 0pt, {
    place(left, runs(line.left))
    place(center, dx: (line.middle - paper.body_width / 2) * 1pt, runs(line.center))
    place(right, runs(line.right))
  })
})

#let header(section) = place(top, dy: paper.margins.top * 1pt, {
  let logo = report.logo
  if logo != none {
    let drawn = image(logo.file, width: logo.width * 1pt, height: logo.height * 1pt, alt: "Logo")
    block(spacing: 0pt, inset: (bottom: paper.leading * 0.5pt), drawn)
  }
  block(spacing: 0pt, stroke: (bottom: rule), inset: (bottom: 2pt), lines(section.header))
})

#let footer(section) = if section.footer.len() > 0 {
  set text(fill: colors.muted)
  let ruled = block(stroke: (top: rule), inset: (top: 2pt), lines(section.footer))
  place(bottom, dy: paper.margins.bottom * -1pt, ruled)
}
