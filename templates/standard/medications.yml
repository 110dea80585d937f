about: Concomitant medications by class and drug.
role: medications
needs: ADCM with CMDECOD or CMTRT, and dates
figures:
  - id: medications
    kind: table
    data: adcm
    title: Concomitant medications by class and drug
    name: Medications
    safety: true
    total: true
    stub: Class and drug
    rows:
      - id: medication
        label: Any concomitant medication
        levels: [trial.class, trial.term]
        where: trial.occurred and trial.concomitant
        sort: frequency
        missing: Uncoded
      - id: subsequent
        label: Any medication begun after treatment, and so not concomitant
        count: trial.occurred and trial.subsequent
