<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{% from "documents/word/prose.xml" import prose with context %}
<w:styles xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
  <w:docDefaults>
    <w:rPrDefault><w:rPr><w:rFonts w:ascii="{{ font }}" w:hAnsi="{{ font }}" w:cs="{{ font }}"/><w:sz w:val="21"/></w:rPr></w:rPrDefault>
    <w:pPrDefault/>
  </w:docDefaults>
  <w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/><w:qFormat/></w:style>
  {{ prose("Title", "Title", 22, before=60, run="<w:b/>") }}
  {{ prose("Subtitle", "Subtitle", 13, after=18) }}
  {{ prose("Heading1", "heading 1", 15, before=18, paragraph='<w:outlineLvl w:val="0"/>', run="<w:b/>") }}
  {{ prose("OutputNote", "Output Note", paper.size, before=3, after=12) }}
  {% include "documents/word/prose.xml" %}
</w:styles>
