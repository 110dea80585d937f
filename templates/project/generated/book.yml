# Every build replaces this folder. Put your own settings in ../_quarto.yml.
book:
  title: "{{ (study.title or study.id or 'Study report') | markdown }}"
{% if marks or study.protocol %}
  subtitle: "{{ ([study.protocol and 'Protocol ' ~ study.protocol] + marks) | select | join(' · ') | markdown }}"
{% endif %}
  output-file: report
  chapters:
{% for name in chapters %}
    - {{ name | tojson }}
{% endfor %}

filters:
  - at: pre-ast
    path: _generated/outputs.lua
  - at: post-finalize
    path: _generated/word.lua
shortcodes: [_generated/result.lua]
fig-cap-location: top
word-page: { short: {{ sides[0] }}, long: {{ sides[1] }}, margin: {{ margin }} }
