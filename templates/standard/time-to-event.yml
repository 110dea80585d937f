about: Kaplan-Meier curves of each time to an event.
role: survival
needs: ADTTE with AVAL and CNSR
figures:
  - id: time-to-event
    kind: kaplan_meier
    data: adtte
    name: Time to event
