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
  - id: laboratory
    kind: box_by_visit
    data: adlb
    normal_range: true
  - id: vitals
    kind: mean_by_visit
    data: advs
    y: CHG
