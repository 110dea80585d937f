# The standard outputs as the manual shows them, on the simulated study in data/phase2.
# That study has no queries, toxicity grades, total doses, medical history or ADTTE, so the columns
# below stand in for them.
version: 1
data: ../../data/phase2/adam
study: {simulated: true}
columns:
  adsl:
    CUMDOSE: >-
      case TRT01A when "Placebo" then 0 when "Simumab 150 mg Q4W" then 150 else 450 end
      * ceil(trial.duration / 28)
  adae:
    CQ01NAM: ifc(AEDECOD in ("Rash", "Pruritus", "Infusion related reaction"), "Hypersensitivity", "")
  adlb:
    ATOXGRH: >-
      case when PARAMCD not in ("ALT", "AST") or missing(AVAL) then . when AVAL > 5 * ANRHI then 3
      when AVAL > 3 * ANRHI then 2 when AVAL > ANRHI then 1 else 0 end
    ATOXGRL: >-
      case when PARAMCD ne "NEUT" or missing(AVAL) then . when AVAL < 1 then 3
      when AVAL < 1.5 then 2 when AVAL < ANRLO then 1 else 0 end
figures:
  - {standard: screening}
  - {standard: populations}
  - {standard: disposition}
  - {standard: demographics}
  - {standard: medical-history, data: adae, where: not trial.emergent, section: Subjects}
  - {standard: medications}
  - {standard: duration}
  - {standard: dose, labels: {total: Total dose (mg)}}
  - {standard: withdrawal-listing}
  - {standard: events-overview}
  - {standard: events}
  - {standard: common-events}
  - {standard: events-by-grade}
  - {standard: related-events}
  - {standard: serious-events}
  - {standard: events-ending-treatment}
  - {standard: deaths}
  - {standard: special-interest}
  - {standard: subgroups}
  - {standard: incidence-rates}
  - {standard: death-listing}
  - {standard: serious-listing}
  - {standard: by-visit, params: ALT}
  - {standard: abnormal-values}
  - {standard: worst-grade}
  - {standard: grade-shift, params: ALT}
  - {standard: lab-levels}
  - {standard: liver}
  - {standard: kidney}
  - {standard: blood-pressure}
  - {standard: qtcf}
  - standard: time-to-event
    title: Time to leaving the study
    data: adsl
    safety: true
    time: trial.follow_up
    event: trial.discontinued
  - {standard: time-to-first-event}
  - {standard: time-to-stopping}
