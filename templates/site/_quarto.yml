project:
  type: default
  render:
{% for layout in layouts %}
    - {{ layout }}.qmd
{% endfor %}

# Quarto's own scripts are modules and its themes load web fonts: neither works from file://.
format:
  html:
    minimal: true
    theme: none
    template: frame.html
    section-divs: false
    html-table-processing: none
lang: en
engine: markdown
