about: Serious events by organ class and term.
role: events
needs: ADSL, and ADAE with AESER
figures:
  - id: serious-events
    kind: table
    data: adae
    title: Serious treatment-emergent adverse events
    name: Serious events by term
    safety: true
    emergent: true
    differences: true
    stub: Organ class and term
    rows:
      - id: ae
        label: Any serious event
        levels: [trial.class, trial.term]
        where: trial.serious
        sort: frequency
        missing: Uncoded
