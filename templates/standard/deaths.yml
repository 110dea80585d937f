about: All deaths by cause, and fatal events by term.
role: subjects
needs: ADSL with DTHFL or DTHDT, or ADAE with AESDTH or AEOUT
figures:
  - id: deaths
    kind: table
    data: adsl
    title: Deaths
    name: Deaths
    section: Adverse events
    safety: true
    total: true
    optional: true
    rows:
      - {id: died, label: Died, count: trial.died, note: A subject counts as having died whenever in the study it happened.}
      - {id: cause, label: Cause, levels: DTHCAUS or DTHCGR1, where: trial.died, sort: frequency, indent: 1}
      - id: fatal
        label: Any fatal adverse event
        data: adae
        levels: trial.term
        where: trial.fatal
        sort: frequency
        missing: Uncoded
        note: Fatal events count whether or not they were treatment-emergent.
