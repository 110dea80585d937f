about: Each serious event, emergent or not.
role: events
needs: ADAE with AESER
figures:
  - id: serious-listing
    kind: listing
    data: adae
    title: Serious adverse events
    name: Listing of serious events
    where: trial.serious
    if_none: No serious adverse event was reported.
    optional: true
    columns: [trial.subject, TRTA, trial.term, AETERM, ASTDT, trial.day, trial.emergent, trial.grade, AEREL, AEOUT]
    labels: {TRTA: Treatment, AETERM: As reported, ASTDT: Onset, trial.emergent: Emergent, AEREL: Causality, AEOUT: Outcome}
    sort: [trial.subject, trial.day]
