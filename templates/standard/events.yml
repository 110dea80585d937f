about: Events by organ class and term, with risk differences.
role: events
needs: ADSL, and ADAE with AEDECOD or AETERM
figures:
  - id: events
    kind: table
    data: adae
    title: Treatment-emergent adverse events by organ class and term
    name: Events by term
    safety: true
    emergent: true
    differences: true
    stub: Organ class and term
    rows:
      - id: ae
        label: Any event
        levels: [trial.class, trial.term]
        sort: frequency
        missing: Uncoded
