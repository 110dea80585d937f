about: Peak liver tests as multiples of the upper limit, and the screen for Hy's law.
role: laboratory
needs: ADSL, and ADLB with ALT, AST, BILI or ALP, and ANRHI
figures:
  - id: liver
    kind: table
    data: adlb
    title: Liver tests past multiples of the upper limit after baseline
    name: Liver tests
    safety: true
    where: trial.blood
    after_baseline: true
    optional: true
    stub: Test and peak
    rows:
      - {id: alt, label: Alanine aminotransferase, params: [ALT, ALAT, SGPT], thresholds: trial.value, of: with_value,
         cuts: [">3", ">5", ">10"], unit: x ULN}
      - {id: ast, label: Aspartate aminotransferase, params: [AST, ASAT, SGOT], thresholds: trial.value, of: with_value,
         cuts: [">3", ">5", ">10"], unit: x ULN}
      - {id: bilirubin, label: Total bilirubin, params: [BILI, TBILI, BILITOT, TBL], thresholds: trial.value, of: with_value,
         cuts: [">1.5", ">2", ">3"], unit: x ULN}
      - {id: alp, label: Alkaline phosphatase, params: [ALP, ALKP, ALKPH, ALKPHOS], thresholds: trial.value, of: with_value,
         cuts: [">1.5", ">2", ">3"], unit: x ULN}
      - id: hy
        label: Bilirubin ≥2 × ULN within 30 days of ALT or AST ≥3 × ULN
        params: [BILI, TBILI, BILITOT, TBL]
        count: trial.hys_screen
        of: with_value
    footnotes: Each value is held against its own record's upper limit.
