about: Events for which the drug was withdrawn.
role: events
needs: ADSL, and ADAE with AEACN
figures:
  - id: events-ending-treatment
    kind: table
    data: adae
    title: Treatment-emergent adverse events that ended treatment
    name: Events ending treatment
    safety: true
    emergent: true
    differences: true
    stub: Organ class and term
    rows:
      - id: ae
        label: Any event that ended treatment
        levels: [trial.class, trial.term]
        where: trial.ended_treatment
        sort: frequency
        missing: Uncoded
