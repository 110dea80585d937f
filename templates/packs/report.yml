# For medical writers and regulators: sections 14 and 16.2 of a study report, in the order of ICH E3.
# An output that the data cannot give leaves its number free, so that the others keep theirs.
# Those with `skip` suit only some designs: `--for report` makes them where they apply.
version: 1

study:
  title: Tables, figures and listings for the clinical study report

document:
  notes: final
  summary: false
  appendix: none

populations:
  everyone: {label: All Subjects}

defaults:
  number_panels: true

figures:
  - {number: 14.1.1, standard: screening, section: 14.1 Demographic data, requires: ADSL}
  - {number: 14.1.2, standard: populations, section: 14.1 Demographic data, requires: ADSL with flags such as SAFFL}
  - {number: 14.1.3, standard: disposition, section: 14.1 Demographic data, requires: "ADSL with EOTSTT, EOSSTT or DCDECOD"}
  - {number: 14.1.4, standard: demographics, section: 14.1 Demographic data, requires: "ADSL with AGE, SEX or RACE"}
  - {number: 14.1.5, standard: medical-history, section: 14.1 Demographic data, requires: ADMH}
  - {number: 14.1.6, standard: medications, section: 14.1 Demographic data, requires: ADCM}
  - {number: 14.1.7, standard: duration, section: 14.1 Demographic data, requires: "dates of dosing in ADSL, for each period"}

  - {number: 14.2.1.1, id: pk-table, kind: pk_table, data: adpc, section: 14.2 Pharmacokinetic data, requires: ADPC}
  - {number: 14.2.1.2, id: pk-profiles, kind: pk_profile, data: adpc, name: Mean profiles, section: 14.2 Pharmacokinetic data, requires: ADPC}
  - {number: 14.2.1.3, id: pk-individuals, kind: pk_profile, data: adpc, name: Individual profiles, summary: individual, section: 14.2 Pharmacokinetic data, requires: ADPC}
  - {number: 14.2.1.4, id: pk-intervals, kind: pk_profile, title: Mean (± SD) concentrations by dosing interval, data: adpc, section: 14.2 Pharmacokinetic data, skip: true}
  - {number: 14.2.1.5, id: pk-samples, kind: sparse_pk, data: adpc, section: 14.2 Pharmacokinetic data, skip: true}
  - {number: 14.2.1.6, id: pk-troughs, kind: pk_profile, title: Mean (± SD) trough concentrations, data: adpc, section: 14.2 Pharmacokinetic data, skip: true}
  - {number: 14.2.2.1, id: pk-parameters, kind: pk_parameters, data: adpp, section: 14.2 Pharmacokinetic data, requires: ADPP}
  - {number: 14.2.2.2, id: pk-proportionality, kind: pk_parameters, data: adpp, section: 14.2 Pharmacokinetic data, skip: true}
  - {number: 14.2.2.3, id: pk-comparison, kind: pk_comparison, data: adpp, section: 14.2 Pharmacokinetic data, skip: true}
  - {number: 14.2.2.4, id: urine-recovery, kind: urine_recovery, data: adpp, section: 14.2 Pharmacokinetic data, skip: true}
  - {number: 14.2.3, id: concentration-qtc, kind: concentration_qtc, data: adeg, section: 14.2 Pharmacokinetic data, skip: true}
  - {number: 14.2.4.1, id: ada-incidence, kind: ada_incidence, data: adab, section: 14.2 Pharmacokinetic data, skip: true}
  - {number: 14.2.4.2, id: ada-titers, kind: ada_titer, data: adab, section: 14.2 Pharmacokinetic data, skip: true}

  - {number: 14.3.1.1, standard: events-overview, differences: false, total: true, section: 14.3.1 Displays of adverse events, requires: ADSL and ADAE}
  - {number: 14.3.1.2, standard: events, differences: false, total: true, section: 14.3.1 Displays of adverse events, requires: ADSL and ADAE}
  - {number: 14.3.1.3, standard: events-by-grade, section: 14.3.1 Displays of adverse events, requires: ADAE with AESEV or AETOXGR}
  - {number: 14.3.1.4, standard: related-events, differences: false, total: true, section: 14.3.1 Displays of adverse events, requires: ADAE with AEREL}
  - {number: 14.3.1.5, standard: serious-events, differences: false, total: true, section: 14.3.1 Displays of adverse events, requires: ADAE with AESER}
  - {number: 14.3.1.6, standard: events-ending-treatment, differences: false, total: true, section: 14.3.1 Displays of adverse events, requires: ADAE with AEACN}
  - {number: 14.3.1.7, standard: deaths, section: 14.3.1 Displays of adverse events, requires: "ADSL with DTHFL or DTHDT, or ADAE with AESDTH or AEOUT"}

  - {number: 14.3.2.1, standard: death-listing, population: everyone, section: 14.3.2 Deaths and other serious or significant adverse events, requires: ADSL with DTHFL or DTHDT,
     footnotes: Subjects who were never treated are listed too. The table of deaths counts only the treated.}
  - {number: 14.3.2.2, standard: serious-listing, section: 14.3.2 Deaths and other serious or significant adverse events, requires: ADAE with AESER}
  - number: 14.3.2.3
    id: ending-listing
    kind: listing
    data: adae
    title: Adverse events that ended treatment
    section: 14.3.2 Deaths and other serious or significant adverse events
    requires: ADAE with AEACN
    if_none: No adverse event ended treatment.
    where: trial.ended_treatment
    optional: true
    columns: [trial.subject, TRTA, trial.term, AETERM, ASTDT, trial.day, AENDT, trial.grade, AESER, AEREL, AEOUT]
    labels: {TRTA: Treatment, AETERM: As reported, ASTDT: Onset, AENDT: End, AESER: Serious, AEREL: Causality, AEOUT: Outcome}
    sort: [trial.subject, trial.day]

  - {number: 14.3.4.1, standard: abnormal-values, section: 14.3.4 Laboratory values, requires: ADLB with normal ranges}
  - {number: 14.3.4.2, standard: liver, section: 14.3.4 Laboratory values, requires: "ADLB with ALT, AST or bilirubin, and upper limits"}
  - {number: 14.3.4.3, id: laboratory-by-visit, standard: by-visit, data: adlb, title: Laboratory values and changes from baseline, name: Laboratory values by visit, section: 14.3.4 Laboratory values, requires: ADLB}
  - number: 14.3.4.4
    id: abnormal-listing
    kind: listing
    data: adlb
    title: Abnormal laboratory values, by subject
    section: 14.3.4 Laboratory values
    requires: ADLB with normal ranges
    if_none: No laboratory value was outside its normal range.
    where: not missing(trial.range) and trial.range ne "Normal"
    optional: true
    columns: [trial.subject, TRTA, PARAM, AVISIT, ADY, AVAL, ANRLO, ANRHI]
    labels: {TRTA: Treatment, PARAM: Test, AVISIT: Visit, ADY: Study day, AVAL: Value, ANRLO: Lower limit, ANRHI: Upper limit}
    sort: [trial.subject, PARAM, ADY]

  - {number: 14.3.5.1, id: vitals-by-visit, standard: by-visit, data: advs, title: Vital signs and changes from baseline by visit, name: Vital signs by visit, section: 14.3.5 Vital signs and ECG, requires: ADVS}
  - {number: 14.3.5.2, id: ecg-by-visit, standard: by-visit, data: adeg, title: ECG values and changes from baseline by visit, name: ECG by visit, section: 14.3.5 Vital signs and ECG, requires: ADEG}
  - {number: 14.3.5.3, standard: qtcf, section: 14.3.5 Vital signs and ECG, requires: ADEG with QTcF}

  - {number: 16.2.1, standard: withdrawal-listing, population: everyone, section: 16.2 Subject data listings, requires: "ADSL with EOTSTT, EOSSTT or DCDECOD"}
  - number: 16.2.2
    id: deviation-listing
    kind: listing
    data: addv
    title: Protocol deviations
    section: 16.2 Subject data listings
    requires: ADDV
    if_none: No protocol deviation was recorded.
    optional: true
    columns: [trial.subject, TRTA, DVCAT, DVDECOD, DVTERM, ASTDT]
  - number: 16.2.3
    id: population-listing
    kind: listing
    data: adsl
    title: Subjects in each analysis set
    section: 16.2 Subject data listings
    requires: ADSL
    optional: true
    columns: [trial.subject, TRT01A, TRT02A, TRT03A, TRT04A, RANDFL, ITTFL, FASFL, SAFFL, PPROTFL, PKFL]
    labels: {TRT01A: Treatment, TRT02A: Second treatment, TRT03A: Third treatment, TRT04A: Fourth treatment,
             RANDFL: Randomised, ITTFL: Intention to treat,
             FASFL: Full analysis set, SAFFL: Safety, PPROTFL: Per protocol, PKFL: Pharmacokinetic}
  - number: 16.2.4
    id: demographic-listing
    kind: listing
    data: adsl
    title: Demographic data, by subject
    section: 16.2 Subject data listings
    requires: ADSL
    optional: true
    columns: [trial.subject, TRT01A, TRT02A, TRT03A, TRT04A, AGE, SEX, RACE, ETHNIC, WEIGHTBL, HEIGHTBL, BMIBL]
    labels: {TRT01A: Treatment, TRT02A: Second treatment, TRT03A: Third treatment, TRT04A: Fourth treatment,
             AGE: Age, SEX: Sex, RACE: Race, ETHNIC: Ethnicity}
  - number: 16.2.5.1
    id: dose-listing
    kind: listing
    data: adex
    title: Doses given, by subject
    section: 16.2 Subject data listings
    requires: ADEX
    optional: true
    columns: [trial.subject, TRTA, EXTRT, EXDOSE, EXDOSU, ASTDT, ASTDTM, ASTDY]
    labels: {TRTA: Treatment, EXTRT: Drug, EXDOSE: Dose, EXDOSU: Unit, ASTDT: Date, ASTDTM: Date and time, ASTDY: Study day}
  - {number: 16.2.5.2, id: pk-table-by-subject, kind: pk_table, data: adpc, individual: true, name: Individual concentrations, section: 16.2 Subject data listings, requires: ADPC}
  - {number: 16.2.5.3, id: pk-individuals-by-subject, kind: pk_profile, data: adpc, summary: individual, per_subject: true, name: Profile of each subject, section: 16.2 Subject data listings, requires: ADPC}
  - {number: 16.2.6.1, id: pk-parameters-by-subject, kind: pk_parameters, data: adpp, individual: true, name: Individual PK parameters, section: 16.2 Subject data listings, requires: ADPP}
  - {number: 16.2.6.2, id: nca-review, kind: nca_review, data: adpp, section: 16.2 Subject data listings, skip: true}
  - number: 16.2.7
    id: event-listing
    kind: listing
    data: adae
    title: Adverse events, by subject
    section: 16.2 Subject data listings
    requires: ADAE
    if_none: No adverse event was reported.
    optional: true
    columns: [trial.subject, TRTA, trial.term, AETERM, ASTDT, trial.day, AENDT, trial.grade, AESER, AEREL, AEACN, AEOUT]
    labels: {TRTA: Treatment, AETERM: As reported, ASTDT: Onset, AENDT: End, AESER: Serious, AEREL: Causality, AEACN: Action taken, AEOUT: Outcome}
    sort: [trial.subject, trial.day]
  - number: 16.2.8
    id: laboratory-listing
    kind: listing
    data: adlb
    title: Laboratory values, by subject
    section: 16.2 Subject data listings
    requires: ADLB
    optional: true
    columns: [trial.subject, TRTA, PARAM, AVISIT, ADY, AVAL, ANRLO, ANRHI]
    labels: {TRTA: Treatment, PARAM: Test, AVISIT: Visit, ADY: Study day, AVAL: Value, ANRLO: Lower limit, ANRHI: Upper limit}
    sort: [trial.subject, PARAM, ADY]
  - number: 16.2.9
    id: medication-listing
    kind: listing
    data: adcm
    title: Medications, by subject
    section: 16.2 Subject data listings
    requires: ADCM
    if_none: No medication was recorded.
    where: trial.occurred
    optional: true
    columns: [trial.subject, TRTA, trial.term, CMTRT, ASTDT, AENDT, CMINDC, trial.concomitant]
    labels: {TRTA: Treatment at its start, CMTRT: As reported, ASTDT: Start, AENDT: End, CMINDC: Indication}
