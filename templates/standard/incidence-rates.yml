about: Subjects with each term per 100 person-years at risk.
role: events
needs: ADAE with onset dates, and ADSL with TRTSDT and EOSDT
figures:
  - id: incidence-rates
    kind: table
    data: adae
    title: Incidence of treatment-emergent adverse events per 100 person-years
    name: Incidence rates
    safety: true
    emergent: true
    stub: Term
    across: [group, stat]
    labels: {person_years: Years}
    rows:
      - id: ae
        label: Any event
        rate: "1"
        levels: trial.term
        time: trial.follow_up
        until: trial.onset
        sort: frequency
        missing: Uncoded
