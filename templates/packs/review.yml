# For the study team. On a bare folder, `init` goes further, and offers all that the data support.
version: 1

figures:
  - {id: demographics, kind: demographics, data: adsl, requires: ADSL}
  - {id: pk-profiles, kind: pk_profile, data: adpc, name: Mean profiles, requires: ADPC}
  - {id: pk-table, kind: pk_table, data: adpc, requires: ADPC}
  - {id: pk-parameters, kind: pk_parameters, data: adpp, requires: ADPP}
  - {id: ada-incidence, kind: ada_incidence, data: adab, requires: ADAB}
  - {id: ada-titers, kind: ada_titer, data: adab, requires: ADAB with titers}
  - {id: lab-overview, kind: lab_overview, data: adlb, requires: ADLB with normal ranges}
  - {id: laboratory, kind: box_by_visit, data: adlb, name: Laboratory values by visit, requires: ADLB}
  - {id: shifts, kind: shift, data: adlb, requires: ADLB with normal ranges}
  - {id: edish, kind: edish, data: adlb, requires: "ADLB with bilirubin, ALT or AST, and upper limits"}
  - {id: vitals, kind: box_by_visit, data: advs, name: Vital signs by visit, requires: ADVS}
  - {id: ecg, kind: box_by_visit, data: adeg, name: ECG by visit, requires: ADEG}
  - {id: ae-overview, kind: ae_overview, data: adae, requires: ADSL and ADAE}
  - {id: ae-incidence, kind: ae_incidence, data: adae, requires: ADSL and ADAE}
  - {standard: serious-listing, requires: ADAE with AESER}
