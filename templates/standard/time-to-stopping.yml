about: The cumulative incidence of stopping early.
role: subjects
needs: ADSL with EOTSTT or EOSSTT, and the dates of treatment
figures:
  - id: time-to-stopping
    kind: kaplan_meier
    data: adsl
    title: Time to stopping treatment early
    name: Time to stopping
    safety: true
    time: trial.duration
    event: trial.discontinued
    cumulative: true
    footnotes: Where the data do not say how a subject's treatment ended, leaving the study early counts as stopping.
