about: Subjects in each analysis set, by planned arm.
role: subjects
needs: ADSL with a flag such as SAFFL or ITTFL
figures:
  - id: populations
    kind: table
    data: adsl
    title: Analysis populations
    name: Populations
    population:  # Everyone, whatever `defaults` says.
    where: not trial.screen_failure
    group: TRT01P
    total: true
    optional: true
    stub: Population
    rows:
      - {id: randomized, label: Randomised, count: RANDFL}
      - {id: itt, label: Intention to treat, count: ITTFL}
      - {id: fas, label: Full analysis set, count: FASFL}
      - {id: safety, label: Safety, count: SAFFL}
      - {id: efficacy, label: Efficacy, count: EFFFL}
      - {id: per-protocol, label: Per protocol, count: PPROTFL}
      - {id: pk, label: Pharmacokinetic, count: PKFL}
      - {id: completers, label: Completers, count: COMPLFL}
    footnotes: Groups are the arms to which subjects were assigned. Screen failures are not counted.
