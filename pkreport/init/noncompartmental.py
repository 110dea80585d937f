"""PK parameters for a folder that has rich concentrations and none of its own."""

from __future__ import annotations

from typing import Any

import pandas as pd

from pkreport.columns import present
from pkreport.errors import InputError, Problem
from pkreport.init.draft import Draft, Where, one_of
from pkreport.init.offer import Offer
from pkreport.init.records import Choice
from pkreport.init.sheets import free_name
from pkreport.init.text import Doubt, bare, noted
from pkreport.model.reading import Reading
from pkreport.parse.doses import is_placebo
from pkreport.trial import standard
from pkreport.trial.parameters import NAMING
from pkreport.trial.pk_records import is_metabolite
from pkreport.trial.results import param_codes
from pkreport.wording import listed

_RICH = 4
"""The fewest samples after a dose that make a profile worth analysing."""
_IN_A_SHEET = 2
"""The same in a laboratory's sheet, which may hold only the first samples of a cohort."""
_USUAL = (
    *("CMAX", "TMAX", "AUCLST", "AUCIFO", "AUCTAU", "CTROUGH", "LAMZHL"),
    *("CLO", "CLFO", "CLTAU", "CLFTAU", "VSSO", "VZFO", "ARAUC", "ARCMAX", "FABS", "RENALCL"),
)


def prepare_nca(draft: Draft, name: str) -> None:
    """A sponsor's own parameters go first. What NCA assumes, it notes itself."""
    if draft.roles["parameters"] and draft.roles["parameters"][0] in draft.files:
        return
    made = free_name(draft, "ADPP")
    entry: dict[str, Any] = {"kind": "nca", "data": name.lower()}
    if conditions := draft.conditions.get(name):
        entry["where"] = conditions.setting()
    derive = draft.keys.setdefault("derive", {})
    derive[made.lower()] = entry
    try:
        profiles = _profiles(draft, made, entry)
    except InputError as error:
        del derive[made.lower()]
        _refuse(draft, name, error.problems[0])
        return
    fewest = _RICH if name in draft.files else _IN_A_SHEET
    rich = profiles["samples"] >= fewest
    if rich.groupby(profiles["subject"]).any().mean() < 0.5:
        del derive[made.lower()]
        draft.unused["nca"] = f"Most subjects have fewer than {fewest} samples after any dose."
        return
    draft.roles["parameters"].append(made)
    data = draft.data()
    data.derived(made)
    for source in {source for source, _ in data.consulted} & draft.files.keys():
        draft.unused.pop(draft.file_name(source), None)
    _keep_rich(draft, made, profiles.assign(rich=rich))


def _refuse(draft: Draft, name: str, problem: Problem) -> None:
    """Records that contradict each other stop a sheet's build. Other data have more to show."""
    message = f"{problem.message[0].upper()}{problem.message[1:]}"
    draft.unused["nca"] = message
    if not (problem.key.endswith(".data") and problem.detail):
        return
    fault = message.partition(". ")[0]
    if name not in draft.files:
        file = draft.file_name(draft.keys["derive"][name.lower()]["data"].upper())
        remedy = "Mend the sheet, or write a study file whose `nca` selects samples with `where`."
        raise InputError(Problem(f"{fault}. {remedy}", file=file, detail=problem.detail))
    rows = listed(line.split()[0] for line in problem.detail.splitlines()[1:])
    remedy = "mend the data, or add `kind: nca` to a study file's `derive`, with a `where`."
    evidence = f"{fault}: see rows {rows}."
    draft.readings.append(
        Reading(name, "NCA", "No PK parameter is computed.", evidence, remedy, True)
    )


def _profiles(draft: Draft, made: str, entry: dict[str, Any]) -> pd.DataFrame:
    """The profiles, each with its number of `samples` after the dose and its first `place`."""
    try:
        working = draft.data().derived(made).working
    except InputError as error:
        if not error.problems[0].key.endswith(".dose"):
            raise
        why = Doubt(
            "NCA gives no clearance or volume, as the dose's unit does not suit the results'. "
            "Between mass and moles, it needs `molecular_weight` in place of `dose: none`."
        )
        entry["dose"] = noted("none", why)
        working = draft.data().derived(made).working
    samples, owners = working.analysis.samples, working.values["profile"].reset_index(drop=True)
    places = owners.drop_duplicates()
    return working.profiles.assign(
        samples=(samples["time"] > 0).groupby(samples["profile"]).sum(),
        place=pd.Series(places.index, places.to_numpy()),
    )


def _keep_rich(draft: Draft, made: str, profiles: pd.DataFrame) -> None:
    """Figures leave out placebo, and the doses after which few samples were drawn."""
    dataset, where = draft.dataset(made), Where()
    if placebo := sorted(filter(is_placebo, filter(None, profiles["treatment"].unique()))):
        where = where.also(one_of("TRTA", placebo, negated=True), "Placebo has no PK parameters.")
    if column := next(filter(dataset.holds, (standard.DOSING_INTERVAL, *standard.VISIT)), None):
        doses = dataset.categories(column)[profiles["place"].to_numpy()]
        shares = (profiles["rich"] | profiles["urine"]).groupby(doses).mean()
        if 0 < len(thin := list(shares.index[shares < 0.5])) < len(shares):
            why = "Too few samples followed those doses for their parameters to be summarised."
            where = where.also(one_of(column, thin, negated=True), why)
    draft.conditions[made] = where


def keep_usual(choice: Choice) -> None:
    """Of the many parameters that NCA gives, those that a report usually shows."""
    if choice.offer.name not in choice.offer.draft.files:
        usual = [code for code in _USUAL if code in present(choice.rows["param"])]
        choice.keep(one_of("PARAMCD", usual), "The usual parameters. The dataset has many more.")
        leave_steady_infinity(choice)


def leave_steady_infinity(choice: Choice) -> None:
    """At steady state the area to infinity holds what is left of every earlier dose."""
    if choice.offer.name in choice.offer.draft.files:
        return
    working = choice.offer.draft.data().derived(choice.offer.name).working
    of_rows = working.profiles["steady"].to_numpy()[working.values["profile"]]
    steady = pd.Series(of_rows[choice.rows.index], choice.rows.index, dtype=bool)
    other = one_of("PARAMCD", ["AUCIFO", "AUCIFOD"], negated=True)
    why = "At steady state AUCtau is shown, and not AUCinf."
    if steady.all():
        choice.keep(other, why)
        return
    for column in filter(choice.dataset.holds, (*standard.VISIT, standard.DOSING_INTERVAL, "TRTA")):
        shares = steady.groupby(choice.text(column)).mean()
        if (shares > 0.5).any() and not (shares > 0.5).all():
            choice.keep(f"({other} or {one_of(column, shares.index[shares <= 0.5])})", why)
            return


def add_escalation(choice: Choice, dose: str | None, alike: str) -> None:
    """`dose` is the column in which the arms differ. `alike` selects those that differ only so."""
    offer = choice.offer
    first_cohort = len(present(choice.rows["series"])) == 1 and not offer.chapter.within
    if dose or (first_cohort and choice.text("DOSEA").ne("").any()):
        usual = present(choice.rows["param"])
        params = [
            code for code in ("CMAX", "AUCTAU" if "AUCTAU" in usual else "AUCLST") if code in usual
        ]
        where, analyte = _without_metabolites(choice)
        if alike:
            where = where.also(alike, "Only these arms differ in nothing but their dose.")
        why = "The next dose has no limit of exposure until `exposure_limits` states one."
        keys = choice.settings(where) | {"params": noted(params, why)}
        if analyte and not bare(keys.get("by")):
            keys["by"] = analyte
        offer.add("pk-escalation", "pk_escalation", **keys)


def _without_metabolites(choice: Choice) -> tuple[Where, str | None]:
    """Also the column of analytes, if any is left out, so that titles can name the others."""
    column = choice.held(*NAMING["analyte"])
    analytes = list(filter(None, present(choice.text(column))))
    if column and 0 < len(made := list(filter(is_metabolite, analytes))) < len(analytes):
        why = (
            f"The next dose's exposure is not predicted for {listed(made)}, named as a metabolite."
        )
        return choice.where.also(one_of(column, made, negated=True), why), column
    return choice.where, None


def add_review(offer: Offer) -> None:
    if offer.name in offer.draft.files:
        return
    population, where = offer.subjects("pk")
    keys = {"population": population, "where": where.setting()}
    offer.add("nca-review", "nca_review", **keys)
    if "RCAMINT" in param_codes(offer.dataset).categories:
        offer.add("urine-recovery", "urine_recovery", **keys)
