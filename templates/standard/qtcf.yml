about: The highest QTcF after baseline, and its largest rise.
role: ecg
needs: ADSL, and ADEG with QTCF
figures:
  - id: qtcf
    kind: table
    data: adeg
    title: QTcF after baseline
    name: QTcF categories
    safety: true
    after_baseline: true
    optional: true
    rows:
      - {id: value, label: Highest QTcF, params: [QTCF, QTCFR, QTCFAG, QTCFSB], thresholds: trial.value, of: with_value,
         cuts: [">450", ">480", ">500"], unit: ms, take: max, average: true}
      - {id: rise, label: Largest rise from baseline, params: [QTCF, QTCFR, QTCFAG, QTCFSB], thresholds: trial.change, of: with_value,
         cuts: [">30", ">60"], unit: ms, take: max, average: true}
