about: Highest and lowest blood pressure after baseline.
role: vitals
needs: ADSL, and ADVS with SYSBP or DIABP
figures:
  - id: blood-pressure
    kind: table
    data: advs
    title: Highest and lowest blood pressure after baseline
    name: Blood pressure
    safety: true
    after_baseline: true
    optional: true
    stub: Pressure (mmHg)
    rows:
      - {id: systolic, label: Highest systolic, params: [SYSBP, SBP], thresholds: trial.value, of: with_value,
         cuts: ["<90", ">=90", ">=120", ">=140", ">=160", ">=180"], take: max}
      - {id: diastolic, label: Highest diastolic, params: [DIABP, DBP], thresholds: trial.value, of: with_value,
         cuts: ["<60", ">=60", ">=80", ">=90", ">=110", ">=120"], take: max}
      - {id: low-systolic, label: Lowest systolic, params: [SYSBP, SBP], thresholds: trial.value, of: with_value,
         cuts: ["<90"], take: min}
      - {id: low-diastolic, label: Lowest diastolic, params: [DIABP, DBP], thresholds: trial.value, of: with_value,
         cuts: ["<60"], take: min}
    footnotes: Single readings count, in any position.
