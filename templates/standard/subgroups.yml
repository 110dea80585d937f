about: Subjects with any event, by sex, age and race.
role: events
needs: ADAE, and ADSL with SEX, AGEGR1 or RACE
figures:
  - id: subgroups
    kind: table
    data: adae
    title: Subjects with any treatment-emergent adverse event, by subgroup
    name: Events by subgroup
    safety: true
    emergent: true
    differences: true
    optional: true
    stub: Subgroup
    rows:
      - {id: sex, label: Sex, levels: SEX, of: subgroup, any: false}
      - {id: age, label: Age group, levels: AGEGR1, of: subgroup, any: false}
      - {id: race, label: Race, levels: RACE, of: subgroup, any: false}
      - {id: ethnicity, label: Ethnicity, levels: ETHNIC, of: subgroup, any: false}
