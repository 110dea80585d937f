about: The cumulative incidence of a first adverse event.
role: events
needs: ADAE with onset dates, and ADSL with TRTSDT and EOSDT
figures:
  - id: time-to-first-event
    kind: kaplan_meier
    data: adae
    title: Time to the first treatment-emergent adverse event
    name: Time to first event
    safety: true
    cumulative: true
