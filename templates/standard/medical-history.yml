about: Medical history by organ class and term.
role: history
needs: ADMH with MHDECOD or MHTERM
figures:
  - id: medical-history
    kind: table
    data: admh
    title: Medical history by organ class and term
    name: Medical history
    safety: true
    total: true
    stub: Organ class and term
    rows:
      - id: history
        label: Any medical history
        levels: [trial.class, trial.term]
        where: trial.occurred
        sort: frequency
        missing: Uncoded
