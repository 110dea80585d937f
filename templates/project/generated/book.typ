// The book as a PDF. This is a template of Pandoc's, as Quarto's own is.
$definitions.typ()$
$numbering.typ()$

$for(header-includes)$
$header-includes$
$endfor$

#set document(title: [$title$])
#set page(
  paper: "{{ paper_name }}",
  margin: {{ margin }}pt,
  numbering: "1",
  header: text(size: {{ size }}pt)[$subtitle$],
)
#set text(font: ({% for family in families %}{{ family | tojson }}, {% endfor %}), size: 10.5pt)
#set heading(numbering: "1.1")
#set figure(numbering: number => numbering("1.1", counter(heading).get().first(), number))
#set table(stroke: (_, y) => (bottom: if y == 0 { 0.5pt } else { 0.3pt + luma(220) }), inset: 3pt)
#show table: set text(size: {{ size }}pt)
#show table: set par(justify: false)
#show figure: set block(breakable: true)
#show figure.caption: it => block(sticky: true, width: 100%, align(left, strong(it)))
#show link: set text(fill: rgb("#14568f"))
#show heading.where(level: 1): it => {
  pagebreak(weak: true)
  for kind in ("quarto-float-fig", "quarto-float-tbl") {
    counter(figure.where(kind: kind)).update(0)
  }
  block(below: 1em, it)
}

#v(25%)
#text(size: 22pt, weight: "bold")[$title$]

#text(size: 13pt)[$subtitle$]

$for(by-author)$$it.name.literal$$sep$, $endfor$

$date$

#outline(depth: 2)

$for(include-before)$
$include-before$
$endfor$
$body$

$notes.typ()$
$biblio.typ()$
$for(include-after)$
$include-after$
$endfor$
