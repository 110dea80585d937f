{# The styles that Pandoc names, for pages that people write and for the Quarto project. #}
{% macro prose(id, name, size, before=0, after=6, paragraph="", run="", base="Normal") %}
<w:style w:type="paragraph" w:styleId="{{ id }}">
  <w:name w:val="{{ name }}"/><w:basedOn w:val="{{ base }}"/><w:qFormat/>
  <w:pPr>{% if "Heading" in id or "Caption" in id %}<w:keepNext/>{% endif %}<w:spacing w:before="{{ before | twips }}" w:after="{{ after | twips }}"/>{{ paragraph | safe }}</w:pPr>
  <w:rPr>{{ run | safe }}<w:sz w:val="{{ size | halves }}"/><w:szCs w:val="{{ size | halves }}"/></w:rPr>
</w:style>
{% endmacro %}
{% macro letters(id, name, run) %}
<w:style w:type="character" w:styleId="{{ id }}"><w:name w:val="{{ name }}"/><w:rPr>{{ run | safe }}</w:rPr></w:style>
{% endmacro %}
{% set body = [10.5, paper.size] | max %}
{% set code = '<w:rFonts w:ascii="Courier New" w:hAnsi="Courier New"/>' %}
{{ prose("BodyText", "Body Text", body) }}
{{ prose("FirstParagraph", "First Paragraph", body, before=4) }}
{{ prose("Compact", "Compact", paper.size, before=1.5, after=1.5) }}
{{ prose("BlockText", "Block Text", body, paragraph='<w:ind w:left="360" w:right="360"/>') }}
{{ prose("SourceCode", "Source Code", paper.size, run=code) }}
{{ prose("FootnoteText", "footnote text", paper.size, after=2) }}
{{ prose("PageCaption", "Page Caption", body, before=6, after=3, run="<w:b/>") }}
{{ prose("TableCaption", "Table Caption", body, before=6, after=3, run="<w:b/>") }}
{{ prose("ImageCaption", "Image Caption", body, before=6, after=3, run="<w:b/>") }}
{% for level in range(2, 7) %}
{{ prose("Heading" ~ level, "heading " ~ level, body + (1 if level == 2 else 0), before=12, after=4, paragraph='<w:outlineLvl w:val="%d"/>' % (level - 1), run="<w:b/>") }}
{% endfor %}
{{ letters("VerbatimChar", "Verbatim Char", code) }}
{{ letters("FootnoteReference", "footnote reference", '<w:vertAlign w:val="superscript"/>') }}
{{ letters("Hyperlink", "Hyperlink", '<w:color w:val="%s"/>' % paper.colors.link[1:]) }}
<w:style w:type="table" w:styleId="Table">
  <w:name w:val="Table"/>
  <w:tblPr><w:tblCellMar><w:left w:w="80" w:type="dxa"/><w:right w:w="80" w:type="dxa"/></w:tblCellMar></w:tblPr>
  <w:tblStylePr w:type="firstRow">
    <w:tcPr><w:tcBorders><w:bottom w:val="single" w:sz="4" w:space="0" w:color="{{ paper.colors.ink[1:] }}"/></w:tcBorders><w:vAlign w:val="bottom"/></w:tcPr>
  </w:tblStylePr>
</w:style>
