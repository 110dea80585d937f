# This file and the .qmd files beside it are yours: a build never replaces one that you changed.
# It replaces everything in _generated/. `quarto render` writes HTML, PDF and Word to _book/.
project:
  type: book

metadata-files: [_generated/book.yml]

# Chapters that you list here follow the generated ones.
# book:
#   chapters: [discussion.qmd]

format:
  html:
    css: _generated/book.css
  typst:
    template: _generated/book.typ
    font-paths: _generated/fonts
  docx:
    reference-doc: _generated/reference.docx
