about: The toxicity grade at baseline against the worst later one.
role: laboratory
needs: ADSL, and ADLB with ATOXGR, and BTOXGR or ABLFL
figures:
  - id: grade-shift
    kind: table
    data: adlb
    title: Shift in laboratory toxicity grade from baseline to the worst
    name: Shifts in grade
    safety: true
    after_baseline: true
    optional: true
    across: grade
    cells: "{n} ({percent})"
    labels: {"0": Grade 0, "1": Grade 1, "2": Grade 2, "3": Grade 3, "4": Grade 4, Any grade: All}
    spans: {Worst grade after baseline: ["0", "1", "2", "3", "4"]}
    stub: Group and grade at baseline
    rows:
      - {id: low, label: Low values, levels: trial.baseline_low_grade, worst: trial.low_grade, where: trial.low_grade >= 0, of: parent, any: false}
      - {id: high, label: High values, levels: trial.baseline_high_grade, worst: trial.high_grade, where: trial.high_grade >= 0, of: parent, any: false}
      - {id: either, label: "", levels: trial.baseline_either_grade, worst: trial.either_grade, where: trial.either_grade >= 0, of: parent, any: false, fallback: true}
    footnotes: Records without a grade are left out, and are not grade 0.
