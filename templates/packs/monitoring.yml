# For a data monitoring committee: the closed report as it is, and the open one with --blind.
version: 1

study:
  title: Report to the data monitoring committee

document:
  notes: final
  appendix: none
  changes: true
  closed: true

populations:
  everyone: {label: All Subjects}

defaults:
  number_panels: true

figures:
  - standard: screening
    section: Enrolment and disposition
    requires: ADSL or DM
    rows:
      - {id: randomised, label: Randomised, count: trial.randomised, optional: true}
  - {standard: demographics, section: Enrolment and disposition, requires: "ADSL or DM with AGE, SEX or RACE"}
  - {standard: disposition, section: Enrolment and disposition, requires: "ADSL with EOTSTT, EOSSTT or DCDECOD"}

  - {standard: duration, section: Exposure, requires: the dates of the first and last dose in ADSL or DM}
  - {standard: time-to-stopping, section: Exposure, requires: ADSL with the dates of dosing and each subject's status}

  - {standard: events-overview, section: Events and deaths, requires: ADSL or DM with ADAE or AE}
  - {standard: common-events, section: Events and deaths, requires: ADSL or DM with ADAE or AE}
  - {standard: serious-events, section: Events and deaths, requires: ADAE or AE with AESER}
  - {standard: serious-listing, population: everyone, section: Events and deaths, requires: ADAE or AE with AESER}
  - {standard: events-ending-treatment, section: Events and deaths, requires: ADAE or AE with the action taken in AEACN}
  - {standard: deaths, section: Events and deaths, requires: "ADSL with DTHFL or DTHDT, or ADAE with AESDTH or AEOUT"}
  - standard: death-listing
    population: everyone
    section: Events and deaths
    if_none: No subject has died.
    requires: ADSL or DM with DTHFL or a date of death
    footnotes: Subjects who were never treated are listed too. The table of deaths counts only the treated.

  - {standard: time-to-first-event, section: Time to event, requires: "ADAE with onset dates, and ADSL with the dates of the first dose and of leaving"}
  - {standard: time-to-event, section: Time to event, requires: ADTTE}

  - {id: lab-overview, kind: lab_overview, name: Laboratory overview, data: adlb, section: Laboratory and ECG, requires: ADLB or LB with normal ranges}
  - {standard: worst-grade, section: Laboratory and ECG, requires: ADLB with toxicity grades in ATOXGR}
  - {standard: liver, section: Laboratory and ECG, requires: "ADLB or LB with ALT, AST or bilirubin, and upper limits"}
  - {id: edish, kind: edish, data: adlb, section: Laboratory and ECG, requires: "ADLB or LB with bilirubin, ALT or AST, and upper limits"}
  - {standard: qtcf, section: Laboratory and ECG, requires: ADEG or EG with QTcF}
