about: Each subject who stopped early.
role: subjects
needs: ADSL with EOTSTT, EOSSTT or DCDECOD
figures:
  - id: withdrawal-listing
    kind: listing
    data: adsl
    title: Subjects who stopped early
    name: Listing of withdrawals
    where: trial.discontinued
    optional: true
    columns: [trial.subject, TRT01A, AGE, SEX, TRTSDT, TRTEDT, DCTREAS, EOSDT, DCSREAS, DCDECOD]
