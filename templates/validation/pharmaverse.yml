# The rules of those who published numbers for the pharmaverse data. They are no advice on defaults.
version: 1
populations:
  safety: {where: SAFFL = "Y"}
defaults: {population: safety}
columns:
  adae:
    CHOSEN: >-
      AEDECOD in ("PRURITUS", "ERYTHEMA", "RASH", "SKIN IRRITATION", "APPLICATION SITE PRURITUS",
      "APPLICATION SITE ERYTHEMA", "APPLICATION SITE IRRITATION", "VOMITING", "NAUSEA", "HEADACHE",
      "MYOCARDIAL INFARCTION", "WOUND HAEMORRHAGE")
  adlb:
    GRADE: input(ATOXGR, best.)
    BGRADE: input(BTOXGR, best.)
    HIGH: ifn(missing(GRADE), ., max(GRADE, 0))
    LOW: ifn(missing(GRADE), ., max(-GRADE, 0))
    BHIGH: ifn(missing(BGRADE), ., max(BGRADE, 0))
    BLOW: ifn(missing(BGRADE), ., max(-BGRADE, 0))
figures:
  - id: subjects
    kind: table
    data: adsl
    group: TRT01A
    rows:
      - {id: duration, summary: TRTDURD, stats: [median, min, q3]}
      - {id: exposure, rate: "1", time: TRTDURD}
      - {id: at least, thresholds: TRTDURD, cuts: [">=3 months", ">=6 months"], of: with_value}
      - {id: DTHFL, levels: DTHCAUS, where: DTHFL}
  - id: actual
    kind: table
    data: adae
    group: TRT01A
    rows:
      - {id: AESDTH, levels: AEDECOD, where: AESDTH}
      - {id: AESER, count: AESER}
      - {id: AESDISAB, count: AESDISAB}
      - {id: severity, levels: AESEV}
      - {id: worst, levels: [AEBODSYS, AEDECOD], worst: AESEV, where: CHOSEN}
      - {id: vascular, levels: AEDECOD, worst: AESEV, where: AESOC = "VASCULAR DISORDERS"}
  - id: planned
    kind: table
    data: adae
    group: TRT01P
    total: true
    rows:
      - {id: related, levels: [AEBODSYS, AEDECOD], where: 'CHOSEN and AEREL in ("PROBABLE", "POSSIBLE", "REMOTE")'}
      - {id: SEX, levels: SEX, where: TRTEMFL, of: subgroup}
      - {id: AGEGR1, levels: AGEGR1, where: TRTEMFL, of: subgroup}
      - {id: RACE, levels: RACE, where: TRTEMFL, of: subgroup}
      - {id: ETHNIC, levels: ETHNIC, where: TRTEMFL, of: subgroup}
  - id: medications
    kind: table
    data: adcm
    group: TRT01P
    rows:
      - {id: drug, levels: [CMCLAS, CMDECOD]}
  - &findings
    id: advs
    kind: table
    data: advs
    group: TRT01A
    params: [PULSE, SYSBP, TEMP]
    where: ONTRTFL = "Y" and missing(DTYPE)
    total: true
    stack: true
    rows:
      - &low {id: LOW, count: ANRIND = "LOW", of: with_value}
      - &high {id: HIGH, count: ANRIND = "HIGH", of: with_value}
  - <<: *findings
    id: adeg
    data: adeg
    params: [HR, QT, RR]
    rows:
      - *low
      - *high
      - &new_low {id: new LOW, count: ANRIND = "LOW", where: BNRIND ne "LOW", of: with_value}
      - &new_high {id: new HIGH, count: ANRIND = "HIGH", where: BNRIND ne "HIGH", of: with_value}
  - <<: *findings
    id: adlb
    data: adlb
    params: &tests [ALB, ALKPH, ALT, AST, BILI, BUN, CA, CHOLES, CREAT, GGT, PHOS, PROT, SODIUM, URATE]
    total: false
    rows:
      - *new_low
      - *new_high
      - {id: worst HIGH, thresholds: HIGH, cuts: [">=1", 1 to 1.5, 2 to 2.5, 3 to 3.5], take: max, of: with_value}
      - {id: worst LOW, thresholds: LOW, cuts: [">=1", 1 to 1.5, 2 to 2.5, 3 to 3.5], take: max, of: with_value}
      - {id: shift high, levels: BHIGH, worst: HIGH, where: HIGH >= 0, of: parent, declared: {BHIGH: [0, 1, 2, 3]}}
      - {id: shift low, levels: BLOW, worst: LOW, where: LOW >= 0, of: parent, declared: {BLOW: [0, 1, 2, 3]}}
  - <<: *findings
    id: new-grades
    data: adlb
    params: *tests
    group: TRT01P
    rows:
      - {id: HIGH 2, count: HIGH >= 2, of: {where: HIGH >= 0 and 0 <= BHIGH < 2}}
      - {id: HIGH 3, count: HIGH >= 3, of: {where: HIGH >= 0 and 0 <= BHIGH < 3}}
      - {id: LOW 2, count: LOW >= 2, of: {where: LOW >= 0 and 0 <= BLOW < 2}}
      - {id: LOW 3, count: LOW >= 3, of: {where: LOW >= 0 and 0 <= BLOW < 3}}
  - id: qt
    kind: table
    data: adeg
    group: TRT01P
    params: QT
    where: ANL01FL = "Y" and DTYPE = "AVERAGE"
    by_visit: true
    rows:
      - {id: AVAL, thresholds: AVAL, cuts: ["<=450", ">450", ">480", ">500"], bands: true, of: with_value}
      # One change of 60 is stored just above it, and the publisher counts it as over 60. So does
      # an expression, which compares doubles. A cut compares decimals, and would not.
      - {id: CHG<=30, count: CHG <= 30, of: with_value}
      - {id: CHG>30, count: 30 < CHG <= 60, of: with_value}
      - {id: CHG>60, count: CHG > 60, of: with_value}
  - id: pressure
    kind: table
    data: advs
    group: TRT01A
    params: SYSBP
    where: AVISITN >= 2
    rows:
      - {id: max, thresholds: AVAL, take: max, cuts: ["<90", ">=180"], of: with_value}
