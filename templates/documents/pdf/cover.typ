// The cover. A template of your own may ignore `section` and draw on `report.study`.

#import "pieces.typ": pieces

#let cover(section) = section.pages.map(pieces).join(pagebreak())
