about: Who left treatment and who left the study, and why.
role: subjects
needs: ADSL with EOTSTT, EOSSTT or DCDECOD
figures:
  - id: disposition
    kind: table
    data: adsl
    title: Disposition of subjects
    name: Disposition
    safety: true
    total: true
    optional: true
    rows:
      - {id: treatment, label: Status of treatment, levels: EOTSTT}
      - {id: treatment-reason, label: Reason for stopping treatment, levels: DCTREAS, missing: none, sort: frequency}
      - {id: study, label: Status in the study, levels: EOSSTT or DCDECOD}
      - {id: study-reason, label: Reason for leaving the study, levels: DCSREAS, missing: none, sort: frequency}
