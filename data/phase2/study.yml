# A simulated phase 2 study of an antibody, with sparse PK.
version: 1
study:
  id: SIM-201
  title: Simumab every four weeks against placebo, a phase 2 study
  description: >-
    A randomized, double-blind study of two doses of simumab, infused every four weeks
    for 24 weeks, with follow-up to Week 32.
  simulated: true
data: adam
pages: [../../reports/phase2.qmd]

populations:
  safety: {label: Safety Set, where: SAFFL = "Y"}
  pk: {label: PK Analysis Set, where: PKFL = "Y"}
  ada: {label: ADA Evaluable Set, where: ADAFL = "Y"}

columns:
  adlb:
    TROUGH: {data: adpc, value: AVAL, at: ATPT = "Predose", per: AVISIT}
  adpc:
    WEEK: NFRLT / 168
  adsl:
    ADA: {data: adab, value: AVALC, at: PARAMCD = "ADASTAT1"}

values:
  ADA:
    NEGATIVE: {label: No emergent ADA}
    POSITIVE: {label: Emergent ADA}

defaults:
  population: safety

figures:
  - id: sparse
    kind: sparse_pk
    data: adpc
    population: pk
    by: TRTA
    y_axis: {scale: log}
  - id: troughs
    kind: pk_profile
    name: Trough concentrations
    data: adpc
    population: pk
    where: ATPT = "Predose" and AVISIT ne "Day 1"
    time: WEEK
    x_axis: {label: Week, step: 4}
  - id: exposure-response
    kind: scatter
    name: Exposure and CRP
    section: Pharmacokinetics
    data: adlb
    population: pk
    params: CRP
    where: AVISIT = "Week 12"
    x: TROUGH
    y: PCHG
    x_axis: {label: Trough concentration (µg/mL)}
    fit: true
  - id: ada-incidence
    kind: ada_incidence
    data: adab
    population: ada
  - id: ada-titers
    kind: ada_titer
    name: ADA titers
    title: Anti-drug antibody titer by visit, both simumab arms
    data: adab
    population: ada
    where: TRTA ne "Placebo"
    y_axis: {scale: log}
    stats: [geomean, median, n]
  - id: ada-timeline
    kind: ada_timeline
    data: adab
    population: ada
  - id: ada-concentrations
    kind: ada_concentration
    data: adab
    population: pk
    where: AVISIT ne "Day 1"
    concentrations: {data: adpc, where: AVISIT ne "Day 1"}
    blq: half_lloq
    by: TRTA
  - id: ada-troughs
    kind: pk_profile
    name: Troughs by ADA status
    title: Median trough concentrations (Q1 to Q3) by arm and treatment-emergent ADA
    section: Immunogenicity
    data: adpc
    population: pk
    where: ATPT = "Predose" and AVISIT ne "Day 1"
    time: WEEK
    x_axis: {label: Week, step: 4}
    group: [TRTA, ADA]
    blq: half_lloq
    summary: median
  - id: laboratory
    kind: box_by_visit
    data: adlb
    normal_range: true
    y_axis: {scale: log}
  - id: shifts
    kind: shift
    data: adlb
    params: [ALT, NEUT]
  - id: edish
    kind: edish
    data: adlb
  - id: vitals
    kind: mean_by_visit
    data: advs
    y: CHG
  - id: laboratory-animated
    kind: animated_scatter
    name: Laboratory values, animated
    data: adlb
    params: [ALT, NEUT]
    where: AVISIT ne "End of Treatment"
    y_axis: {scale: log}
    between: 4
    frame_seconds: 0.2
  - id: qtcf-animated
    kind: animated_box
    name: QTcF, animated
    data: adeg
    params: QTCF
  - id: pressure-animated
    kind: mean_by_visit
    name: Blood pressure, arm by arm
    data: advs
    params: [SYSBP, DIABP]
    y: CHG
    animate: group
  - id: ae-overview
    kind: ae_overview
    data: adae
  - id: ae-incidence
    kind: ae_incidence
    data: adae
  - id: serious-events
    kind: listing
    title: Serious adverse events
    data: adae
    where: AESER = "Y"
    columns: [USUBJID, TRTA, AEDECOD, ASTDT, ASTDY, AESEV, AEREL, AEOUT]
    sort: [USUBJID, ASTDT]
  - id: grass
    kind: grass
    data: adae
    baseline: {data: adlb, param: CREAT}
  - id: demographics
    kind: demographics
    data: adsl
