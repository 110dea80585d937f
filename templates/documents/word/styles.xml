<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{% macro paragraph_style(id, name, style, tabs="", before=0, after=none, outline=false) %}
<w:style w:type="paragraph" w:styleId="{{ id }}">
  <w:name w:val="{{ name }}"/>
  <w:basedOn w:val="Normal"/>
  <w:qFormat/>
  <w:pPr>
    {{ tabs }}
    <w:spacing w:before="{{ before | twips }}" w:after="{{ (after or style.after) | twips }}" w:line="{{ style.leading | twips }}" w:lineRule="exact"/>
    <w:ind w:left="{{ style.hang | twips }}" w:hanging="{{ style.hang | twips }}"/>
    <w:jc w:val="{{ style.align }}"/>
    {% if outline %}<w:outlineLvl w:val="0"/>{% endif %}
  </w:pPr>
  <w:rPr>{% if style.bold %}<w:b/>{% endif %}<w:color w:val="{{ style.color[1:] }}"/><w:sz w:val="{{ style.size | halves }}"/><w:szCs w:val="{{ style.size | halves }}"/></w:rPr>
</w:style>
{% endmacro %}
{% set leader %}<w:tabs><w:tab w:val="right" w:leader="dot" w:pos="{{ paper.body_width | twips }}"/></w:tabs>{% endset %}
<w:styles xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
  <w:docDefaults>
    <w:rPrDefault>
      <w:rPr>
        <w:rFonts w:ascii="{{ font }}" w:hAnsi="{{ font }}" w:cs="{{ font }}"/>
        <w:color w:val="{{ paper.colors.ink[1:] }}"/>
        <w:sz w:val="{{ paper.size | halves }}"/>
        <w:szCs w:val="{{ paper.size | halves }}"/>
        <w:lang w:val="en-US"/>
      </w:rPr>
    </w:rPrDefault>
    <w:pPrDefault/>
  </w:docDefaults>
  <w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/><w:qFormat/></w:style>
  {# Holds a picture, a gap or the end of a section, and adds no height of its own. #}
  <w:style w:type="paragraph" w:styleId="bare">
    <w:name w:val="Output space"/>
    <w:basedOn w:val="Normal"/>
    <w:rPr><w:sz w:val="2"/><w:szCs w:val="2"/></w:rPr>
  </w:style>
  {{ paragraph_style("Heading1", "heading 1", styles.title, outline=true) }}
  {{ paragraph_style("TOC1", "toc 1", styles.entry, tabs=leader) }}
  {{ paragraph_style("Header", "header", styles.cell) }}
  {{ paragraph_style("Footer", "footer", styles.cell) }}
  {{ paragraph_style("cell", "Output cell", styles.cell, before=paper.pad_y, after=paper.pad_y) }}
  {% for name, style in styles.items() if name not in ("cell", "entry") %}
  {{ paragraph_style(name, "Output " ~ name, style) }}
  {% endfor %}
  {% if written.bodies %}{% include "word/prose.xml" %}{% endif %}
</w:styles>
