<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{# Those of the pages that people write. #}
{% import "word/pieces.xml" as word with context %}
<w:footnotes {{ word.namespaces }}>
  <w:footnote w:type="separator" w:id="-1"><w:p><w:r><w:separator/></w:r></w:p></w:footnote>
  <w:footnote w:type="continuationSeparator" w:id="0"><w:p><w:r><w:continuationSeparator/></w:r></w:p></w:footnote>
  {{ written.footnotes | join | safe }}
</w:footnotes>
