about: The worst toxicity grade after baseline, low and high apart.
role: laboratory
needs: ADSL, and ADLB with ATOXGR, or ATOXGRL and ATOXGRH
figures:
  - id: worst-grade
    kind: table
    data: adlb
    title: Worst laboratory toxicity grade after baseline
    name: Worst grades
    safety: true
    after_baseline: true
    optional: true
    stack: true
    labels: {"0": Grade 0, "1": Grade 1, "2": Grade 2, "3": Grade 3, "4": Grade 4}
    stub: Test, direction and grade
    rows:
      - {id: low, label: Low, worst: trial.low_grade, any: false, of: with_value}
      - {id: high, label: High, worst: trial.high_grade, any: false, of: with_value}
      - {id: either, label: Graded, worst: trial.either_grade, any: false, of: with_value, fallback: true}
