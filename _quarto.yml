# `quarto render` builds every study under data/ into _site/, behind reports/index.qmd.
project:
  output-dir: _site
  render: [reports/index.qmd]
  post-render: reports/_portfolio.py

# Quarto renders only the front page's words. The script sets them above the studies.
format:
  html:
    minimal: true
    template: reports/_fragment.html
    wrap: none
