about: Rises in creatinine and falls in eGFR from baseline.
role: laboratory
needs: ADSL, and ADLB with CREAT or EGFR, and a baseline
figures:
  - id: kidney
    kind: table
    data: adlb
    title: Kidney function after baseline
    name: Kidney function
    safety: true
    where: trial.blood
    after_baseline: true
    optional: true
    stub: Test and level
    rows:
      - {id: creatinine, label: Creatinine, params: [CREAT, CREA], thresholds: trial.value, of: with_value,
         cuts: [">=1.5", ">=2", ">=3"], unit: x baseline}
      - {id: egfr, label: Fall in eGFR, params: [EGFR, GFR, GFRE, GFRBSA], thresholds: trial.percent_fall, of: with_value,
         cuts: [">=25%", ">=50%", ">=75%"]}
    footnotes: Only subjects with a baseline and a later value are counted.
