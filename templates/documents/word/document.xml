<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{# The cover and contents are one section, and each output another, with its own footer. #}
{% import "word/pieces.xml" as word with context %}
{% set count = namespace(pictures=0, headings=0) %}

{% macro section_properties(number) %}
<w:sectPr>
  <w:headerReference w:type="default" r:id="header{{ number }}"/>
  <w:footerReference w:type="default" r:id="footer{{ number }}"/>
  <w:type w:val="nextPage"/>
  <w:pgSz w:w="{{ paper.width | twips }}" w:h="{{ paper.height | twips }}" w:orient="landscape"/>
  <w:pgMar w:top="{{ paper.body_top | twips }}" w:right="{{ paper.margins.right | twips }}" w:bottom="{{ paper.body_bottom | twips }}" w:left="{{ paper.margins.left | twips }}" w:header="{{ paper.margins.top | twips }}" w:footer="{{ paper.margins.bottom | twips }}" w:gutter="0"/>
</w:sectPr>
{% endmacro %}

{% macro page_of(pieces, new_page, listed, alt="", mark=none) %}
  {% for piece in pieces %}
    {% set break %}{% if new_page and loop.first %}<w:pageBreakBefore/>{% endif %}{% endset %}
    {% if piece.kind == "text" and listed and loop.first %}
      {% set count.headings = count.headings + 1 %}
<w:p>
  <w:pPr><w:pStyle w:val="Heading1"/>{{ break }}</w:pPr>
  <w:bookmarkStart w:id="{{ count.headings }}" w:name="_Toc{{ count.headings }}"/>{{ word.run(piece.text) }}<w:bookmarkEnd w:id="{{ count.headings }}"/>
</w:p>
    {% elif piece.kind == "text" and mark and loop.first %}
<w:p>
  <w:pPr><w:pStyle w:val="{{ piece.style.name }}"/>{{ break }}</w:pPr>
  <w:bookmarkStart w:id="{{ mark }}" w:name="_Toc{{ mark }}"/>{{ word.run(piece.text) }}<w:bookmarkEnd w:id="{{ mark }}"/>
</w:p>
    {% elif piece.kind == "text" %}
<w:p><w:pPr><w:pStyle w:val="{{ piece.style.name }}"/>{{ break }}</w:pPr>{{ word.run(piece.text) }}</w:p>
    {% elif piece.kind == "gap" %}
<w:p><w:pPr><w:pStyle w:val="bare"/>{{ break }}<w:spacing w:line="{{ [piece.height | twips, 20] | max }}" w:lineRule="exact"/></w:pPr></w:p>
    {% elif piece.kind == "picture" %}
      {% set count.pictures = count.pictures + 1 %}
<w:p>
  <w:pPr><w:pStyle w:val="bare"/><w:jc w:val="center"/></w:pPr>
  {{ word.image("figure" ~ count.pictures, count.pictures, piece.width, piece.height, ((alt or pieces[0].text) ~ ". " ~ piece.statistics) | trim) }}
</w:p>
    {% elif piece.kind == "cited" %}
      {% set bookmark, number = panel_targets.get((piece.target, piece.panel), targets[piece.target]) %}
      {% set look = '<w:b w:val="0"/><w:color w:val="%s"/>' % paper.colors.link[1:] %}
<w:p><w:pPr><w:pStyle w:val="{{ piece.text.style.name }}"/></w:pPr>{{ word.run(piece.text.text) }}
  <w:hyperlink w:anchor="_Toc{{ bookmark }}">{{ word.run(piece.reference, look) }}{{ word.field("PAGEREF _Toc" ~ bookmark ~ " \\h", number, look) }}</w:hyperlink>
</w:p>
    {% elif piece.kind == "columns" %}
<w:tbl>
  <w:tblPr>
    <w:tblW w:w="{{ piece.widths | sum | twips }}" w:type="dxa"/><w:jc w:val="center"/><w:tblLayout w:type="fixed"/>
    <w:tblCellMar><w:left w:w="0" w:type="dxa"/><w:right w:w="0" w:type="dxa"/></w:tblCellMar>
  </w:tblPr>
  <w:tblGrid>{% for width in piece.widths %}<w:gridCol w:w="{{ width | twips }}"/>{% endfor %}</w:tblGrid>
  <w:tr>
      {% for stack in piece.stacks %}
    <w:tc>
      <w:tcPr><w:tcW w:w="{{ piece.widths[loop.index0] | twips }}" w:type="dxa"/>{% if not loop.first %}<w:tcMar><w:left w:w="{{ piece.gutter | twips }}" w:type="dxa"/></w:tcMar>{% endif %}</w:tcPr>
{{ page_of(stack, false, false, "Key figure") }}
      <w:p><w:pPr><w:pStyle w:val="bare"/></w:pPr></w:p>
    </w:tc>
      {% endfor %}
  </w:tr>
</w:tbl>
    {% else %}
{{ word.table(piece) }}
    {% endif %}
  {% endfor %}
{% endmacro %}

{% macro contents_list() %}
{{ page_of(contents_title, true, false) }}
  {% set entry_count = namespace(done=0) %}
  {% for entries in contents %}
    {% set sheet = loop %}
    {% for entry in entries %}
      {% set entry_count.done = entry_count.done + 1 %}
      {% set bookmark = "_Toc" ~ entry_count.done %}
<w:p>
  <w:pPr><w:pStyle w:val="TOC1"/>{% if loop.first and not sheet.first %}<w:pageBreakBefore/>{% endif %}</w:pPr>
      {% if loop.first and sheet.first %}{{ word.field_start('TOC \\o "1-1" \\h \\z') }}{% endif %}
  <w:hyperlink w:anchor="{{ bookmark }}">
    {{ word.run(entry.text.text) }}<w:r><w:tab/></w:r>{{ word.field("PAGEREF " ~ bookmark ~ " \\h", entry.page) }}
  </w:hyperlink>
      {% if loop.last and sheet.last %}{{ word.field_end }}{% endif %}
</w:p>
    {% endfor %}
  {% endfor %}
{% endmacro %}

<w:document {{ word.namespaces }}>
<w:body>
{% for section in sections %}
  {% set is_cover = loop.first %}
  {% set section_at = loop.index0 %}
  {% for page in section.content.pages %}
{{ page_of(page.pieces, not loop.first, not is_cover and loop.first, mark=panel_bookmarks.get((section_at, loop.index0))) }}
  {% endfor %}
{{ written.bodies.get(section.content.id, "") | safe }}
  {% if is_cover %}{{ contents_list() }}{% endif %}
  {% if loop.last %}
{{ section_properties(loop.index) }}
  {% else %}
<w:p><w:pPr><w:pStyle w:val="bare"/>{{ section_properties(loop.index) }}</w:pPr></w:p>
  {% endif %}
{% endfor %}
</w:body>
</w:document>
