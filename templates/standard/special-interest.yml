about: Events in each query or group of terms, with severity and seriousness.
role: events
needs: ADSL, and ADAE with CQ01NAM or SMQ01NAM
figures:
  - id: special-interest
    kind: table
    data: adae
    title: Adverse events of special interest
    name: Special interest
    safety: true
    emergent: true
    differences: true
    rows:
      - id: terms
        label: By term
        levels: [trial.query, trial.term]
        any: false
        missing: Uncoded
        note: An event may be in several groups.
      - {id: worst, label: By worst severity, levels: trial.query, worst: trial.grade, any: false, optional: true}
      - {id: serious, label: Serious, levels: trial.query, where: trial.serious, any: false, optional: true}
