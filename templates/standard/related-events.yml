about: Related events by organ class and term.
role: events
needs: ADSL, and ADAE with AEREL
figures:
  - id: related-events
    kind: table
    data: adae
    title: Treatment-emergent adverse events related to treatment
    name: Related events
    safety: true
    emergent: true
    differences: true
    stub: Organ class and term
    rows:
      - id: ae
        label: Any related event
        levels: [trial.class, trial.term]
        where: trial.related
        sort: frequency
        missing: Uncoded
