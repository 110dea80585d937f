about: Age, sex, race, ethnicity, region and size.
role: subjects
needs: ADSL with AGE, SEX or RACE
figures:
  - id: demographics
    kind: table
    data: adsl
    title: Demographic and baseline characteristics
    name: Characteristics
    safety: true
    total: true
    optional: true
    stub: Characteristic
    cells: ["{n}", "{mean} ({sd})", "{median}", "{min}, {max}"]
    rows:
      - {id: age, summary: AAGE or AGE}
      - {id: age-group, label: Age group, levels: AGEGR1}
      - {id: sex, label: Sex, levels: SEX}
      - {id: race, label: Race, levels: RACE}
      - {id: ethnicity, label: Ethnicity, levels: ETHNIC}
      - {id: region, label: Region, levels: REGION1 or COUNTRY}
      - {id: weight, summary: WEIGHTBL or WEIGHT}
      - {id: height, summary: HEIGHTBL or HEIGHT}
      - {id: bmi, summary: BMIBL or BMI}
