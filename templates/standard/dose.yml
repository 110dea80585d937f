about: Total dose, daily dose, dose intensity, and numbers of cycles and doses.
role: subjects
needs: ADSL with CUMDOSE or AVGDD, or ADEX with parameters such as TDOSE
figures:
  - id: dose
    kind: table
    data: adsl
    title: Doses taken
    name: Doses
    safety: true
    optional: true
    cells: ["{n}", "{mean} ({sd})", "{median}", "{min}, {max}"]
    rows:
      - {id: total, summary: CUMDOSE or TOTDOSE}
      - {id: daily, summary: AVGDD or AVGDOSE}
      - {id: intensity, summary: DOSEINT or RDI}
      - {id: cycles, summary: NCYCLE or NCYCLES or NCYC or NUMCYC or TOTCYC or CYCLES}
      - {id: doses, summary: NDOSE or NDOSES or NUMDOSE}
      - id: adex
        label: ""
        data: adex
        params: [TDOSE, TOTDOSE, CUMDOSE, AVDDSE, AVGDOSE, AVGDD, TNDOSINT, DOSEINT, RDI,
                 NCYCLE, NCYCLES, NCYC, NUMCYC, TOTCYC, CYCLES, TNDOSE, NDOSE, NDOSES, NUMDOSE]
        summary: trial.value
