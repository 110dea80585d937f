about: Any, serious, fatal and related events, actions taken, and worst severity.
role: events
needs: ADSL and ADAE
figures:
  - id: events-overview
    kind: table
    data: adae
    title: Overview of treatment-emergent adverse events
    name: Events in overview
    safety: true
    emergent: true
    differences: true
    optional: true
    stub: Subjects with
    rows:
      - {id: any, label: Any event, count: "1"}
      - {id: serious, label: Serious event, count: trial.serious}
      - {id: fatal, label: Fatal, count: trial.fatal, indent: 1}
      - {id: life, label: Life-threatening, count: AESLIFE, indent: 1}
      - {id: hospital, label: Needing or prolonging a stay in hospital, count: AESHOSP, indent: 1}
      - {id: disability, label: Disabling, count: AESDISAB, indent: 1}
      - {id: congenital, label: Congenital anomaly, count: AESCONG, indent: 1}
      - {id: important, label: Otherwise medically important, count: AESMIE, indent: 1}
      - {id: related, label: Related event, count: trial.related}
      - {id: ended, label: Event that ended treatment, count: trial.ended_treatment}
      - {id: action, label: Action taken, levels: trial.action, any: false, missing: none}
      - {id: worst, label: Worst severity, worst: trial.grade, any: false}
    footnotes: An event that meets a criterion of seriousness, such as a fatal one, counts in that row even if it is not marked serious.
