about: Subjects with any low, high or otherwise abnormal value after baseline, and with a new one.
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
      - {id: low, label: Low, count: trial.range = "Low", where: trial.directed, of: with_value}
      - id: new-low
        label: Low, and not so at baseline
        count: trial.range = "Low"
        where: trial.directed
        of: {where: trial.range ne "" and trial.baseline_range ne "Low"}
      - {id: high, label: High, count: trial.range = "High", where: trial.directed, of: with_value}
      - id: new-high
        label: High, and not so at baseline
        count: trial.range = "High"
        where: trial.directed
        of: {where: trial.range ne "" and trial.baseline_range ne "High"}
      - id: abnormal
        label: Abnormal
        count: trial.range = "Abnormal"
        where: trial.undirected
        of: with_value
        note: Abnormal is a result that is flagged so, and is not known to be low or high.
      - id: new-abnormal
        label: Abnormal, and not so at baseline
        count: trial.range = "Abnormal"
        where: trial.undirected
        of: {where: trial.range ne "" and trial.baseline_range ne "Abnormal"}
    footnotes: A subject may have both a low and a high value. One with no baseline counts as not abnormal then.
