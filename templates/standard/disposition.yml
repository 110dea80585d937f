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
      - {id: treatment-reason, label: Reason for stopping treatment, levels: DCTREAS,
         where: trial.left_treatment, missing: No reason given, sort: frequency}
      - {id: study, label: Status in the study, levels: EOSSTT or DCDECOD}
      - {id: study-reason, label: Reason for leaving the study, levels: DCSREAS,
         where: trial.left_study, missing: No reason given, sort: frequency}
