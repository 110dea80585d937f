about: Terms in at least 5% of some group, by risk difference.
role: events
needs: ADSL, and ADAE with AEDECOD or AETERM
figures:
  - id: common-events
    kind: table
    data: adae
    title: Common treatment-emergent adverse events
    name: Common events
    safety: true
    emergent: true
    differences: true
    stub: Term
    rows:
      - {id: ae, label: Any event, levels: trial.term, min_percent: 5, sort: difference, missing: Uncoded}
