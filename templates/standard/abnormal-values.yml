about: Subjects with any low or high value after baseline, and with a new one.
role: laboratory vitals ecg
needs: ADSL, and ADLB, ADVS or ADEG with ANRLO and ANRHI, or ANRIND
figures:
  - id: abnormal-values
    kind: table
    data: adlb
    title: Subjects with abnormal values after baseline
    name: Abnormal values
    safety: true
    after_baseline: true
    optional: true
    stack: true
    stub: Test
    rows:
      - {id: low, label: Low, count: trial.range = "Low", of: with_value}
      - id: new-low
        label: Low, and not so at baseline
        count: trial.range = "Low"
        of: {where: trial.range ne "" and trial.baseline_range ne "Low"}
      - {id: high, label: High, count: trial.range = "High", of: with_value}
      - id: new-high
        label: High, and not so at baseline
        count: trial.range = "High"
        of: {where: trial.range ne "" and trial.baseline_range ne "High"}
    footnotes: A subject may have both a low and a high value. One with no baseline counts as not abnormal then.
