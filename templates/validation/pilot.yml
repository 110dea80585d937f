# The rules of those who published numbers for CDISC's pilot study. They are no advice on defaults.
version: 1
populations:
  safety: {where: SAFFL = "Y"}
defaults: {population: safety}
figures:
  - id: subjects
    kind: table
    data: adsl
    group: TRT01P
    total: true
    rows:
      - {id: SAFFL, levels: SAFFL}
      - {id: EFFFL, levels: EFFFL}
      - {id: DCDECOD, levels: DCDECOD}
      - {id: disposition, levels: [COMP24FL, DCREASCD]}
      - {id: AVGDD COMP24FL, summary: AVGDD, where: COMP24FL}
      - {id: AVGDD SAFFL, summary: AVGDD}
      - {id: CUMDOSE COMP24FL, summary: CUMDOSE, where: COMP24FL}
      - {id: CUMDOSE SAFFL, summary: CUMDOSE}
  - id: events
    kind: table
    data: adae
    group: TRTA
    where: TRTEMFL = "Y"
    rows:
      - {id: serious, levels: [AEBODSYS, AEDECOD], where: AESER = "Y"}
      - {id: fatal, count: AESDTH = "Y"}
      - {id: related fatal, count: 'AESDTH = "Y" and AEREL in ("POSSIBLE", "PROBABLE")'}
  - &range
    id: adlbc
    kind: table
    data: adlbc
    group: TRTP
    params: [ALB, ALP, ALT, AST, BILI, BUN, CA, CHOL, CK, CL, GGT, GLUC, K, PHOS, SODIUM, URATE]
    where: ANL01FL = "Y" and AVISITN ne . and AVISITN ne 99 and LBNRIND in ("LOW", "NORMAL", "HIGH")
    stack: true
    rows:
      - {id: range, levels: LBNRIND, declared: {LBNRIND: [LOW, NORMAL, HIGH]}, of: with_value}
  - {<<: *range, id: adlbh, data: adlbh, params: [BASO, EOS, HCT, HGB, MCH, MCHC, MCV, MONO, PLAT, WBC]}
  - {id: linear, kind: kaplan_meier, data: adtte, group: TRTA, interval: linear, times: [20, 40, 80, 120, 160, 200]}
  - {id: log, kind: kaplan_meier, data: adtte, group: TRTA, interval: log, times: [60, 180]}
  - {id: log-by-sex, kind: kaplan_meier, data: adtte, group: TRTA, interval: log, by: SEX}
  - {id: reversed, kind: kaplan_meier, data: adtte, group: TRTA, interval: log, times: [60, 180], event: CNSR = 1}
  - id: rate
    kind: table
    data: adtte
    total: true
    rows:
      - {id: rate, rate: CNSR = 1, time: AVAL, counting: events}
