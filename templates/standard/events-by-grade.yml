about: Events by organ class, term and worst severity or grade.
role: events
needs: ADSL, and ADAE with AESEV or AETOXGR
figures:
  - id: events-by-grade
    kind: table
    data: adae
    title: Treatment-emergent adverse events by worst severity
    name: Events by worst severity
    safety: true
    emergent: true
    total: true
    stub: Organ class and term
    rows:
      - id: ae
        label: Any event
        levels: [trial.class, trial.term]
        worst: trial.grade
        sort: frequency
        missing: Uncoded
