about: Duration of treatment, and person-years.
role: subjects
needs: ADSL with TRTDURD, or TRTSDT and TRTEDT
figures:
  - id: duration
    kind: table
    data: adsl
    title: Duration of treatment
    name: Duration of treatment
    safety: true
    total: true
    rows:
      - id: days
        summary: trial.duration
        cells: ["{n}", "{mean} ({sd})", "{median} ({q1}, {q3})", "{min}, {max}"]
      - {id: exposure, label: Total exposure, rate: "1", time: trial.duration, cells: "{person_years}"}
      - id: months
        label: Treated for
        thresholds: trial.duration
        cuts: ["<1 month", ">=1 month", ">=3 months", ">=6 months", ">=12 months"]
      - {id: unknown, label: Duration not known, count: missing(trial.duration)}
