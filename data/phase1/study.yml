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
    data: adpp
    population: pk
    where: PPCAT = "Simulastat"
    dose: DOSEA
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
