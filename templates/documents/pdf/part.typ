// The bodies of some pages of a long output, which are laid on pages that layout.typ leaves empty.

#import "pieces.typ": pieces
#import "paper.typ": on-paper

#show: on-paper
#json(sys.inputs.pages).map(sheet => pieces(sheet, tagged: false)).join(pagebreak())
