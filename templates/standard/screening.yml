about: Subjects who were screened, and those who failed, by reason.
role: subjects
needs: ADSL with its screen failures
figures:
  - id: screening
    kind: table
    data: adsl
    title: Screening and enrolment
    name: Screening
    population:  # Everyone, whatever `defaults` says.
    group: none
    by: none  # Those who failed are in no part or period.
    rows:
      - {id: screened, label: Screened, count: "1"}
      - {id: failed, label: Failed screening, count: trial.screen_failure, optional: true}
      - id: reason
        label: Reason
        levels: DCSREAS or DCREASCD or DCDECOD
        where: trial.screen_failure
        sort: frequency
        indent: 1
        optional: true
      - {id: enrolled, label: Did not fail screening, count: not trial.screen_failure, optional: true}
    footnotes: Only the subjects in the dataset are counted. A dataset of enrolled subjects holds no screen failures.
