{# What the body, the headers and the footers are made of. The order of elements is the schema's. #}

{% set namespaces %}xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships" xmlns:wp="http://schemas.openxmlformats.org/drawingml/2006/wordprocessingDrawing" xmlns:a="http://schemas.openxmlformats.org/drawingml/2006/main" xmlns:m="http://schemas.openxmlformats.org/officeDocument/2006/math" xmlns:o="urn:schemas-microsoft-com:office:office" xmlns:v="urn:schemas-microsoft-com:vml" xmlns:pic="http://schemas.openxmlformats.org/drawingml/2006/picture"{% endset %}

{% macro run(text, look="") -%}
{% for piece, shift in text | runs -%}
<w:r>{% if look or shift %}<w:rPr>{{ look | safe }}{% if shift %}<w:vertAlign w:val="{{ shift }}script"/>{% endif %}</w:rPr>{% endif %}{% for line in piece.split("\n") %}{% if not loop.first %}<w:br/>{% endif %}<w:t xml:space="preserve">{{ line }}</w:t>{% endfor %}</w:r>
{%- endfor %}
{%- endmacro %}

{% macro field_start(code, look="") -%}
<w:r><w:rPr>{{ look | safe }}</w:rPr><w:fldChar w:fldCharType="begin"/></w:r>
<w:r><w:rPr>{{ look | safe }}</w:rPr><w:instrText xml:space="preserve"> {{ code }} </w:instrText></w:r>
<w:r><w:rPr>{{ look | safe }}</w:rPr><w:fldChar w:fldCharType="separate"/></w:r>
{%- endmacro %}

{% set field_end %}<w:r><w:fldChar w:fldCharType="end"/></w:r>{% endset %}

{% macro field(code, shown, look="") -%}
{{ field_start(code, look) }}{{ run(shown | string, look) }}{{ field_end }}
{%- endmacro %}

{% macro border(side, eighths, color, space=0) -%}
<w:{{ side }} w:val="single" w:sz="{{ eighths }}" w:space="{{ space }}" w:color="{{ color[1:] }}"/>
{%- endmacro %}

{% macro image(name, id, width, height, alt) %}
<w:r><w:drawing><wp:inline distT="0" distB="0" distL="0" distR="0">
  <wp:extent cx="{{ width | emu }}" cy="{{ height | emu }}"/>
  <wp:docPr id="{{ id }}" name="{{ name }}" descr="{{ alt | plain }}"/>
  <wp:cNvGraphicFramePr><a:graphicFrameLocks noChangeAspect="1"/></wp:cNvGraphicFramePr>
  <a:graphic><a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture"><pic:pic>
    <pic:nvPicPr><pic:cNvPr id="{{ id }}" name="{{ name }}.png"/><pic:cNvPicPr/></pic:nvPicPr>
    <pic:blipFill><a:blip r:embed="{{ name }}"/><a:stretch><a:fillRect/></a:stretch></pic:blipFill>
    <pic:spPr>
      <a:xfrm><a:off x="0" y="0"/><a:ext cx="{{ width | emu }}" cy="{{ height | emu }}"/></a:xfrm>
      <a:prstGeom prst="rect"><a:avLst/></a:prstGeom>
    </pic:spPr>
  </pic:pic></a:graphicData></a:graphic>
</wp:inline></w:drawing></w:r>
{% endmacro %}

{% macro runs(part, color) %}
  {% for item in part %}
    {% set look = ("<w:b/>" if item.bold else "") ~ '<w:color w:val="%s"/>' % color[1:] %}
    {% if item.field == "page" %}{{ field("PAGE", 1, look) }}
    {% elif item.field %}{{ field("NUMPAGES", page_count, look) }}
    {% else %}{{ run(item.text, look) }}
    {% endif %}
  {% endfor %}
{% endmacro %}

{% macro running(line, style, color, ruled) %}
<w:p>
  <w:pPr>
    <w:pStyle w:val="{{ style }}"/>
    {% if ruled %}<w:pBdr>{{ border(ruled, 4, paper.colors.rule, 2) }}</w:pBdr>{% endif %}
    <w:tabs>
      {% if line.center %}<w:tab w:val="center" w:pos="{{ line.middle | twips }}"/>{% endif %}
      <w:tab w:val="right" w:pos="{{ paper.body_width | twips }}"/>
    </w:tabs>
  </w:pPr>
  {{ runs(line.left, color) }}
  {% if line.center %}<w:r><w:tab/></w:r>{{ runs(line.center, color) }}{% endif %}
  <w:r><w:tab/></w:r>{{ runs(line.right, color) }}
</w:p>
{% endmacro %}

{% macro table_row(grid, row, head, above, below) %}
<w:tr><w:trPr><w:cantSplit/><w:trHeight w:val="{{ row.height | twips }}" w:hRule="atLeast"/>{% if head %}<w:tblHeader/>{% endif %}</w:trPr>
  {% set at = namespace(column=0) %}
  {% for cell in row.cells %}
<w:tc><w:tcPr><w:tcW w:w="{{ grid.widths[at.column:at.column + cell.span] | sum | twips }}" w:type="dxa"/>
    {%- if cell.span > 1 %}<w:gridSpan w:val="{{ cell.span }}"/>{% endif %}
    {%- if above or below %}<w:tcBorders>{{ border("top", above, paper.colors.ink) if above }}{{ border("bottom", below, paper.colors.ink) if below }}</w:tcBorders>{% endif %}
    {%- if row.shaded %}<w:shd w:val="clear" w:color="auto" w:fill="{{ paper.colors.shade[1:] }}"/>{% endif %}
    {%- if head %}<w:vAlign w:val="bottom"/>{% endif %}</w:tcPr>
<w:p><w:pPr><w:pStyle w:val="cell"/>
    {%- if cell.underline %}<w:pBdr>{{ border("bottom", 4, paper.colors.rule, 1) }}</w:pBdr>{% endif -%}
<w:ind w:left="{{ indent(cell, row.bold) | twips }}"/><w:jc w:val="{{ cell.align }}"/></w:pPr>{{ run(cell.text, "<w:b/>" if row.bold else "") }}</w:p></w:tc>
    {% set at.column = at.column + cell.span %}
  {% endfor %}
</w:tr>
{% endmacro %}

{% macro table(grid) %}
<w:tbl>
  <w:tblPr>
    <w:tblW w:w="{{ grid.widths | sum | twips }}" w:type="dxa"/>
    <w:jc w:val="center"/>
    <w:tblLayout w:type="fixed"/>
    <w:tblCellMar><w:left w:w="{{ paper.pad_x | twips }}" w:type="dxa"/><w:right w:w="{{ paper.pad_x | twips }}" w:type="dxa"/></w:tblCellMar>
  </w:tblPr>
  <w:tblGrid>{% for width in grid.widths %}<w:gridCol w:w="{{ width | twips }}"/>{% endfor %}</w:tblGrid>
  {% for row in grid.head %}
{{ table_row(grid, row, true, 6 if loop.first else 0, 4 if loop.last else 0) }}
  {% endfor %}
  {% for row in grid.body %}
{{ table_row(grid, row, false, 0, 6 if loop.last else 0) }}
  {% endfor %}
</w:tbl>
{% endmacro %}
