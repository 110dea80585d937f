"""Who made each reference number, by the name that the reference files use."""

from __future__ import annotations

ATORUS = "Atorus Research's replication of the CDISC pilot's report, in R"
ROCHE = "Roche's R package scda.test"
_CARDINAL = "FDA's standard tables, as the R package cardinal makes them"
_CDISC = "CDISC's examples of analysis results"
_CARDX = "Roche's R package cardx"

SAFETY_SOURCES = {
    ATORUS: "populations disposition dose serious_events lab_range medications",
    ROCHE: "severity_by_term related_by_term vitals_abnormal ecg_abnormal lab_abnormal_new "
    "ecg_abnormal_new lab_worst_grade lab_grade_shift_high lab_grade_shift_low lab_grade_new "
    "qt_by_visit",
    _CARDINAL: "duration duration_at_least deaths serious_criteria severity_any special_interest "
    "subgroups vitals_threshold",
    _CDISC: "related_overview",
    "The R Consortium's first pilot submission": "km_at_risk",
    f"{_CDISC}, and the R package visR": "km_counts km_quantiles",
    f"{_CDISC}, and the R packages visR and cardx": "km_logrank",
    _CARDX: "km_landmark km_reversed rate",
    "SAS PROC LIFETEST, as published by the CAMIS project": "km_ten_subjects",
}
"""The tables that each published."""

_SOURCES = {
    "winnonlin-6/7": "WinNonlin 6.3 and 7.0, as run by Han and Bae for the R package NonCompart",
    "winnonlin-8": "WinNonlin 8.0 and 8.2, as published by Arnautov with MetidaNCA.jl",
    "metidanca-tests": "The tests of MetidaNCA.jl, which do not name their software",
    "qpnca-excel": "Excel calculations by the authors of the R package qpNCA",
    "pk-package-published": "Published results of the R package PK (Jaki and Wolfsegger)",
    "computed-pk-package": "Computed with the R package PK, and not published",
    "schuetz-2014": "Consensus results of Schütz, Labes and Fuglsang, AAPS J 16:1292",
    "fuglsang-2015": "Consensus results of Fuglsang, Schütz and Labes, AAPS J 17:400",
    "replicatebe": "The R package replicateBE (Schütz, Tomashevskiy and Labes)",
    "metidabioeq": "MetidaBioeq.jl (Arnautov)",
    "spss": "SPSS MIXED, as published by Arnautov with MetidaBioeq.jl",
    "camis-sas": "SAS PROC NPAR1WAY, as published by the CAMIS project",
    "camis-statxact": "StatXact and R, as published by the CAMIS project",
    "sas-smith-2000": "A published SAS run of the example of Smith and others (2000), "
    "whose 14 inputs were typed from memory",
    "computed-r": "Computed in R with lm, lmerTest and pbkrtest, and not published",
    "computed-lmertest": "Computed in R with lmerTest and pbkrtest, and not published",
    "cqtkit": "The R package cqtkit, on the ECGs of Johannesen and others (2014)",
}


def describe_source(name: str) -> str:
    return _SOURCES.get("spss" if name.startswith("spss") else name, name)
