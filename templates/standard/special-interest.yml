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
        levels: [CQ*NAM or SMQ*NAM, trial.term]
        any: false
        optional: true
        missing: Uncoded
        note: An event may be in several groups.
      - {id: worst, label: By worst severity, levels: CQ*NAM or SMQ*NAM, worst: trial.grade, any: false, optional: true}
      - {id: serious, label: Serious, levels: CQ*NAM or SMQ*NAM, where: trial.serious, any: false, optional: true}
