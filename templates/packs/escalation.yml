# For a dose-escalation committee: 15 to 25 slides, and the same as a PDF.
version: 1

study:
  title: Dose-escalation review

document:
  notes: final
  appendix: none
  changes: true

defaults:
  number_panels: true

figures:
  - id: cohorts
    kind: table
    data: adsl
    title: Cohorts and dosing
    section: Subjects
    requires: ADSL or DM
    safety: true
    total: true
    optional: true
    rows:
      - {id: dosed, label: Dosed, count: "1"}
      - {id: days, summary: trial.duration, cells: ["{median}", "{min}, {max}"]}
      - {id: followed, summary: trial.follow_up, cells: ["{median}", "{min}, {max}"]}
      - {id: study, label: Status in the study, levels: EOSSTT or DCDECOD}
      - {id: age, label: Age (years), summary: AAGE or AGE, cells: ["{median}", "{min}, {max}"]}
      - {id: sex, label: Sex, levels: SEX}

  - id: pk-profiles
    kind: pk_profile
    data: adpc
    section: Pharmacokinetics
    requires: concentrations, from ADPC, PC or a laboratory's sheet

  - {id: pk-individuals, kind: pk_profile, data: adpc, summary: individual, by: none, section: Pharmacokinetics, requires: concentrations}

  - id: pk-parameters
    kind: pk_parameters
    data: adpp
    section: Pharmacokinetics
    brief: true
    dose_plots: false
    requires: PK parameters, from ADPP or derived from the concentrations

  - {id: pk-comparison, kind: pk_comparison, data: adpp, section: Pharmacokinetics, skip: true}

  - {id: pk-proportionality, kind: pk_parameters, data: adpp, brief: true, dose_plots: false, section: Pharmacokinetics, skip: true}

  - id: pk-escalation
    kind: pk_escalation
    data: adpp
    section: Pharmacokinetics
    requires: PK parameters at two or more doses

  - {id: ae-overview, kind: ae_overview, data: adae, section: Adverse events, requires: ADSL or DM with ADAE or AE}

  - id: events-by-grade
    kind: table
    data: adae
    title: Treatment-emergent adverse events by worst grade
    name: Events by worst grade
    section: Adverse events
    requires: ADAE or AE with AETOXGR or AESEV
    safety: true
    emergent: true
    total: true
    stub: Term and worst grade
    rows:
      - {id: ae, label: Any event, levels: trial.term, worst: trial.grade, empty_grades: false, sort: frequency, missing: Uncoded}

  - id: limiting-toxicities
    kind: listing
    data: adae
    title: Dose-limiting toxicities
    section: Adverse events
    requires: a flag for them in ADAE or AE, such as DLTFL or AEDLT
    if_none: No event is flagged as dose-limiting.
    where: trial.limiting
    optional: true
    columns: [trial.subject, TRTA, trial.term, AETERM, trial.day, trial.grade, AESER, AEREL, AEOUT]
    labels: {TRTA: Treatment, AETERM: As reported, AESER: Serious, AEREL: Causality, AEOUT: Outcome}

  - id: serious-listing
    kind: listing
    data: adae
    title: Serious or severe adverse events, emergent or not
    section: Adverse events
    requires: ADAE or AE with AESER, and AETOXGR or AESEV
    if_none: No adverse event was serious, severe, or of grade 3 or more.
    where: trial.serious or trial.severe
    optional: true
    columns: [trial.subject, TRTA, trial.term, AETERM, trial.day, trial.emergent, trial.grade, trial.serious, AEREL, AEOUT]
    labels: {TRTA: Treatment, AETERM: As reported, trial.emergent: Emergent, AEREL: Causality, AEOUT: Outcome}
    sort: [trial.subject, trial.day]

  - id: swimmer
    kind: swimmer
    data: adae
    section: Adverse events
    requires: ADAE or AE, and the dates of dosing in ADSL or DM

  - id: lab-overview
    kind: lab_overview
    data: adlb
    section: Laboratory and ECG
    requires: ADLB or LB with normal ranges

  - {standard: liver, section: Laboratory and ECG, requires: "ADLB or LB with ALT, AST or bilirubin, and upper limits"}
  - {standard: qtcf, section: Laboratory and ECG, requires: ADEG or EG with QTcF}
