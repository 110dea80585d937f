about: Each subject who stopped treatment or left the study early.
role: subjects
needs: ADSL with EOTSTT, EOSSTT or DCDECOD
figures:
  - id: withdrawal-listing
    kind: listing
    data: adsl
    title: Subjects who stopped early
    name: Listing of withdrawals
    where: trial.withdrew
    if_none: No subject stopped early.
    optional: true
    columns: [trial.subject, TRT01A, TRT02A, TRT03A, TRT04A, AGE, SEX, TRTSDT, TRTEDT,
              DCTREAS, EOSDT, DCSREAS, DCDECOD]
    labels: {TRT01A: Treatment, TRT02A: Second treatment, TRT03A: Third treatment,
             TRT04A: Fourth treatment, AGE: Age, SEX: Sex, TRTSDT: First dose, TRTEDT: Last dose,
             DCTREAS: Reason for stopping treatment, EOSDT: End of study, DCSREAS: Reason for leaving}
