about: Total dose, daily dose and dose intensity.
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
      - id: adex
        label: ""
        data: adex
        params: [TDOSE, TOTDOSE, CUMDOSE, AVDDSE, AVGDOSE, AVGDD, TNDOSINT, DOSEINT, RDI]
        summary: trial.value
