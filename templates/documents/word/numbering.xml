<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{# The lists of the pages that people write. #}
<w:numbering xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
  {{ (written.list_styles + written.lists) | join | safe }}
</w:numbering>
