# A simulated phase 1 dose escalation, with rich PK.
version: 1
study:
  id: SIM-101
  title: Ascending doses of simulastat in healthy adults, a phase 1 study
  description: Five cohorts took simulastat or placebo by mouth, once daily for seven days.
  simulated: true
data: adam

populations:
  safety: {label: Safety Set, where: SAFFL = "Y"}
  pk: {label: PK Analysis Set, where: PKFL = "Y"}

derive:
  # The folder's ADPP comes from another program. `pkreport compare` holds these against it.
  pkparam:
    kind: nca
    data: adpc
    route: extravascular
    tau: 24
    steady_state: ATPTREF = "Day 7"
    metabolites: {M1: SIMULA}
    molecular_weight: {SIMULA: 412.5, M1: 428.5}
  adur: {kind: lab_sheet, data: urine}
  excreted: {kind: nca, data: adur}

defaults:
  population: safety

figures:
  - id: profiles
    kind: pk_profile
    name: Mean profiles
    data: adpc
    population: pk
    blq: zero
  - id: concentrations
    kind: pk_table
    data: adpc
    population: pk
    params: SIMULA
    blq: zero
    suppress: true
  - id: parameters
    kind: pk_parameters
    data: pkparam
    population: pk
    where: PPCAT = "Simulastat" and PARAMCD in ("CMAX", "TMAX", "AUCTAU", "LAMZHL", "CLFTAU", "ARAUC")
    dose: DOSEA
  - id: next-dose
    kind: pk_escalation
    data: pkparam
    population: pk
    where: PPCAT = "Simulastat" and AVISIT = "Day 7"
    params: [CMAX, AUCTAU]
    next_doses: [600, 800]
    exposure_limits: {CMAX: 6000, AUCTAU: 50000}
  - id: slopes
    kind: nca_review
    data: pkparam
    population: pk
    where: AVISIT = "Day 1" and TRTAN >= 150
  - id: urine-recovery
    kind: urine_recovery
    data: excreted
    population: pk
  - id: individuals
    kind: pk_profile
    name: Individual profiles
    data: adpc
    population: pk
    summary: individual
    params: SIMULA
    by: TRTA
  - id: laboratory
    kind: box_by_visit
    data: adlb
  - id: concentration-qtc
    kind: scatter
    name: Concentration and QTcF
    data: adeg
    params: QTCF
    where: ABLFL ne "Y"
    x: CONC
    y: CHG
    fit: true
  - id: qtc-model
    kind: concentration_qtc
    name: Concentration–QTc model
    data: adeg
    params: QTCF
    concentration: CONC
    random: intercept
  - id: ae-overview
    kind: ae_overview
    data: adae
  - id: ae-incidence
    kind: ae_incidence
    data: adae
  - id: demographics
    kind: demographics
    data: adsl
