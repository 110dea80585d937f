<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{% import "word/pieces.xml" as word with context %}
<w:ftr {{ word.namespaces }}>
  {% for line in lines %}
  {{ word.running(line, "Footer", paper.colors.muted, "top" if loop.first else "") }}
  {% else %}
  <w:p><w:pPr><w:pStyle w:val="bare"/></w:pPr></w:p>
  {% endfor %}
</w:ftr>
