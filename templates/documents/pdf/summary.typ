// The page after the cover: columns of text and figures, with links to their evidence.

#import "pieces.typ": colors, paragraph, pieces

#let cited(piece) = {
  let target = label(piece.label)
  let number = context str(locate(target).page())
  let reference = link(target, text(fill: colors.link, weight: "regular", piece.reference + number))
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
