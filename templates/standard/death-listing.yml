about: Each subject who died.
role: subjects
needs: ADSL with DTHFL or DTHDT
figures:
  - id: death-listing
    kind: listing
    data: adsl
    title: Subjects who died
    name: Listing of deaths
    section: Adverse events
    where: trial.died
    if_none: No subject died.
    optional: true
    columns: [trial.subject, TRT01A, TRT02A, TRT03A, TRT04A, AGE, SEX, TRTSDT, TRTEDT,
              DTHDT, DTHADY, DTHCAUS]
    labels: {TRT01A: Treatment, TRT02A: Second treatment, TRT03A: Third treatment,
             TRT04A: Fourth treatment, AGE: Age, SEX: Sex, TRTSDT: First dose, TRTEDT: Last dose,
             DTHDT: Death, DTHADY: Study day, DTHCAUS: Cause}
