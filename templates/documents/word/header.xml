<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{% import "word/pieces.xml" as word with context %}
<w:hdr {{ word.namespaces }}>
  {% if logo %}
  <w:p>
    <w:pPr><w:pStyle w:val="bare"/><w:spacing w:after="{{ (paper.leading / 2) | twips }}"/></w:pPr>
    {{ word.image("logo", picture_count + number, logo.width, logo.height, "Logo") }}
  </w:p>
  {% endif %}
  {% for line in lines %}
  {{ word.running(line, "Header", paper.colors.ink, "bottom" if loop.last else "") }}
  {% else %}
  <w:p><w:pPr><w:pStyle w:val="bare"/></w:pPr></w:p>
  {% endfor %}
</w:hdr>
