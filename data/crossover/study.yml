# A simulated food-effect study: a crossover of two periods, unbalanced, with one dropout.
version: 1
study:
  id: SIM-102
  title: The effect of food on simulastat, a crossover in healthy adults
  description: >-
    Volunteers took 150 mg of simulastat fasted and after a high-fat meal, a week apart.
  simulated: true
data: adam

design:
  periods: crossover
  compare: Fasted

populations:
  safety: {label: Safety Set, where: SAFFL = "Y"}
  pk: {label: PK Analysis Set, where: PKFL = "Y"}

defaults:
  population: safety

figures:
  - id: demographics
    kind: demographics
    data: adsl
  - id: profiles
    kind: pk_profile
    name: Mean profiles
    data: adpc
    population: pk
    time: NRRLT
    blq: zero
  - id: concentrations
    kind: pk_table
    data: adpc
    population: pk
    time: NRRLT
    visit: PERVISIT
    blq: zero
  - id: parameters
    kind: pk_parameters
    data: adpp
    population: pk
  - id: food-effect
    kind: pk_comparison
    name: Food effect
    data: adpp
    population: pk
  - id: individuals
    kind: pk_profile
    name: Individual profiles
    data: adpc
    population: pk
    summary: individual
    time: ARRLT
    by: TRTA
  - id: laboratory
    kind: box_by_visit
    data: adlb
    params: [ALT, CREAT]
    visit: PERVISIT
  - id: qtcf
    kind: mean_by_visit
    name: QTcF after the dose
    data: adeg
    params: QTCF
    y: CHG
    visit: ATPT
  - id: ae-overview
    kind: ae_overview
    data: adae
  - id: ae-incidence
    kind: ae_incidence
    data: adae
