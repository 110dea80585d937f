<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{# Pandoc takes the paper from this. #}
<w:document xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
<w:body>
<w:sectPr>
  <w:pgSz w:w="{{ paper.sides[0] | twips }}" w:h="{{ paper.sides[1] | twips }}"/>
  <w:pgMar w:top="{{ margin | twips }}" w:right="{{ margin | twips }}" w:bottom="{{ margin | twips }}" w:left="{{ margin | twips }}" w:header="720" w:footer="720" w:gutter="0"/>
</w:sectPr>
</w:body>
</w:document>
