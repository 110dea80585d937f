// The page after the cover: columns of text and figures, with links to their evidence.

#import "pieces.typ": colors, paragraph, pieces

#let cited(piece) = {
  let target = label(piece.label)
  // A later panel of an output lies so many pages after its label.
  let reference = context {
    let number = locate(target).page() + piece.after
    let place = if piece.after == 0 { target } else { (page: number, x: 0pt, y: 0pt) }
    link(place, text(fill: colors.link, weight: "regular", piece.reference + str(number)))
  }
  paragraph((..piece, lines: (..piece.lines.slice(0, -1), piece.lines.last() + reference)))
}

#let summary(sheet) = {
  set block(spacing: 0pt)
  let show-piece(piece) = if piece.kind == "cited" { cited(piece) } else {
    pieces((title: "Key figure", pieces: (piece,)))
  }
  for piece in sheet.pieces {
    if piece.kind == "columns" {
      grid(
        columns: piece.widths.map(width => width * 1pt),
        inset: (x, _) => (left: if x > 0 { piece.gutter * 1pt } else { 0pt }),
        ..piece.stacks.map(stack => stack.map(show-piece).join()),
      )
    } else { show-piece(piece) }
  }
}
