about: Values and changes from baseline at each visit.
role: laboratory vitals ecg
needs: ADSL, and ADLB, ADVS or ADEG with AVAL and AVISIT
figures:
  - id: by-visit
    kind: table
    data: adlb
    title: Values and changes from baseline by visit
    name: Summary by visit
    safety: true
    by_visit: true
    timepoint: trial.timepoint
    across: [group, category]
    optional: true
    cells: ["{n}", "{mean} ({sd})", "{median}", "{min}, {max}"]
    rows:
      - {id: value, label: Value, summary: trial.value, where: trial.analysed, take: mean}
      - {id: change, label: Change, summary: trial.change, where: trial.analysed and not trial.pretreatment, take: mean}
    footnotes: Where the data flag a visit's record for analysis, a subject's other records there are not used.
