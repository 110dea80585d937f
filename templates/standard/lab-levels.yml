about: FDA's three levels of abnormality for common chemistry and haematology.
role: laboratory
needs: ADSL, and ADLB with tests such as SODIUM, K, GLUC or HGB, and their units
figures:
  - id: lab-levels
    kind: table
    data: adlb
    title: Laboratory values past levels of concern after baseline
    name: Levels of concern
    safety: true
    where: trial.blood
    after_baseline: true
    optional: true
    stub: Test and level
    rows:
      - {id: sodium, label: Sodium, params: [SODIUM, NA], thresholds: trial.value, of: with_value,
         cuts: ["<132", "<130", "<125", ">150", ">155", ">160"], unit: mEq/L, convert: {mmol/L: 1}}
      - {id: potassium, label: Potassium, params: [K, POTAS], thresholds: trial.value, of: with_value,
         cuts: ["<3.6", "<3.4", "<3.0", ">5.5", ">6", ">6.5"], unit: mEq/L, convert: {mmol/L: 1}}
      - {id: chloride, label: Chloride, params: [CL, CHLOR], thresholds: trial.value, of: with_value,
         cuts: ["<95", "<88", "<80", ">108", ">112", ">115"], unit: mEq/L, convert: {mmol/L: 1}}
      - {id: calcium, label: Calcium, params: [CA], thresholds: trial.value, of: with_value,
         cuts: ["<8.4", "<8.0", "<7.5", ">10.5", ">11", ">12"], unit: mg/dL, convert: {mmol/L: 4.008}}
      - {id: urea, label: Urea nitrogen, params: [BUN, UREAN], thresholds: trial.value, of: with_value,
         cuts: [">23", ">27", ">31"], unit: mg/dL, convert: {mmol/L: 2.801}}
      - {id: glucose, label: Glucose, params: [GLUC], thresholds: trial.value, of: with_value,
         cuts: ["<70", "<54"], unit: mg/dL, convert: {mmol/L: 18.016}}
      - {id: albumin, label: Albumin, params: [ALB], thresholds: trial.value, of: with_value,
         cuts: ["<3.1", "<2.5", "<2.0"], unit: g/dL}
      - {id: hemoglobin, label: Fall in hemoglobin, params: [HGB], thresholds: trial.fall, of: with_value,
         cuts: [">1.5", ">2"], unit: g/dL, convert: {mmol/L: 1.6114}}
      - {id: leukocytes, label: Leukocytes, params: [WBC], thresholds: trial.value, of: with_value,
         cuts: ["<3.5", "<3", "<1", ">10.8", ">13", ">15"], unit: 10^9/L}
      - {id: neutrophils, label: Neutrophils, params: [NEUT, ANC], thresholds: trial.value, of: with_value,
         cuts: ["<2", "<1", "<0.5"], unit: 10^9/L}
      - {id: lymphocytes, label: Lymphocytes, params: [LYM, LYMPH], thresholds: trial.value, of: with_value,
         cuts: ["<1", "<0.75", "<0.5"], unit: 10^9/L}
      - {id: platelets, label: Platelets, params: [PLAT], thresholds: trial.value, of: with_value,
         cuts: ["<140", "<125", "<100"], unit: 10^9/L}
      - {id: ck, label: Creatine kinase, params: [CK, CPK], thresholds: trial.value, of: with_value,
         cuts: [">3", ">5", ">10"], unit: x ULN}
      - {id: amylase, label: Amylase, params: [AMYLASE, AMY], thresholds: trial.value, of: with_value,
         cuts: [">1.1", ">1.5", ">3"], unit: x ULN}
      - {id: lipase, label: Lipase, params: [LIPASE, LIPASET], thresholds: trial.value, of: with_value,
         cuts: [">1.1", ">1.5", ">3"], unit: x ULN}
    footnotes: Levels are cumulative, and count any value after baseline.
