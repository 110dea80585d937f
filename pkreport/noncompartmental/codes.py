"""Every parameter: its code, its name, what it measures, and what Phoenix WinNonlin calls it.

The codes are CDISC's (PPTESTCD), but for those in `OWN_CODES`, for which it has none.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameter:
    """`measure` is a key of `units.MEASURES`. A name's `{span}` is filled in, as `0-12 h`."""

    name: str
    measure: str
    phoenix: str = ""


def _to_infinity(end: str, word: str, short: str) -> dict[str, Parameter]:
    """The parameters that end in O rest on the observed last value, those in P on the predicted."""
    return {
        f"AUCIF{end}": Parameter(f"AUCinf, {word}", "area", f"AUCINF_{short}"),
        f"AUCIF{end}D": Parameter(f"AUCinf/dose, {word}", "area per dose", f"AUCINF_D_{short}"),
        f"AUCPE{end}": Parameter(f"AUC extrapolated, {word}", "percent", f"AUC_%Extrap_{short}"),
        f"AUCPBE{end}": Parameter(
            f"AUC back-extrapolated, {word}", "percent", f"AUC_%Back_Ext_{short}"
        ),
        f"CL{end}": Parameter(f"CL, {word}", "clearance", f"Cl_{short}"),
        f"CLF{end}": Parameter(f"CL/F, {word}", "clearance", f"Cl_F_{short}"),
        f"VZ{end}": Parameter(f"Vz, {word}", "volume", f"Vz_{short}"),
        f"VZF{end}": Parameter(f"Vz/F, {word}", "volume", f"Vz_F_{short}"),
        f"VSS{end}": Parameter(f"Vss, {word}", "volume", f"Vss_{short}"),
        f"AUMCIF{end}": Parameter(f"AUMCinf, {word}", "moment", f"AUMCINF_{short}"),
        f"AUMCPE{end}": Parameter(f"AUMC extrapolated, {word}", "percent", f"AUMC_%Extrap_{short}"),
        **{
            f"MRT{code}IF{end}": Parameter(f"MRTinf, {route}, {word}", "time", f"MRTINF_{short}")
            for code, route in _ROUTES.items()
        },
        f"AURCIF{end}": Parameter(f"AURCinf, {word}", "amount", f"AURC_INF_{short}"),
        f"AURCPE{end}": Parameter(f"AURC extrapolated, {word}", "percent", f"AURC_%Extrap_{short}"),
    }


_ROUTES = {"EV": "extravascular", "IB": "bolus", "IC": "infusion"}
_AREAS = {"AUCLST": "AUClast", "AUCALL": "AUCall", "AUCINT": "AUC {span}"}

PARAMETERS = {
    "CMAX": Parameter("Cmax", "concentration", "Cmax"),
    "TMAX": Parameter("Tmax", "time", "Tmax"),
    "TLAG": Parameter("Tlag", "time", "Tlag"),
    "C0": Parameter("C0", "concentration", "C0"),
    "CMIN": Parameter("Cmin", "concentration", "Cmin"),
    "TMIN": Parameter("Tmin", "time", "Tmin"),
    "CTROUGH": Parameter("Ctrough", "concentration"),
    "CTAU": Parameter("Ctau", "concentration", "Ctau"),
    "CAVG": Parameter("Cavg", "concentration", "Cavg"),
    "CLST": Parameter("Clast", "concentration", "Clast"),
    "TLST": Parameter("Tlast", "time", "Tlast"),
    "AUCLST": Parameter("AUClast", "area", "AUClast"),
    "AUCALL": Parameter("AUCall", "area", "AUCall"),
    "AUCINT": Parameter("AUC {span}", "area"),
    "AUCTAU": Parameter("AUCtau", "area", "AUC_TAU"),
    "AUCTAUPE": Parameter("AUCtau extrapolated", "percent", "AUC_TAU_%Extrap"),
    **{f"{code}SE": Parameter(f"SE of {name}", "area") for code, name in _AREAS.items()},
    **{f"{code}DF": Parameter(f"DF of {name}", "number") for code, name in _AREAS.items()},
    "LAMZHL": Parameter("Half-life", "time", "HL_Lambda_z"),
    **_to_infinity("O", "observed", "obs"),
    "CLTAU": Parameter("CLss", "clearance", "CLss"),
    "CLFTAU": Parameter("CLss/F", "clearance", "CLss_F"),
    "VZTAU": Parameter("Vz at steady state", "volume", "Vz"),
    "VZFTAU": Parameter("Vz/F at steady state", "volume", "Vz_F"),
    "FLUCP": Parameter("Fluctuation", "percent", "Fluctuation%"),
    "FLUCPTAU": Parameter("Fluctuation, from Ctau", "percent", "Fluctuation%_Tau"),
    "SWING": Parameter("Swing", "number", "Swing"),
    "SWINGTAU": Parameter("Swing, from Ctau", "number", "Swing_Tau"),
    "AILAMZ": Parameter("Accumulation index", "number", "Accumulation_Index"),
    "CMAXD": Parameter("Cmax/dose", "concentration per dose", "Cmax_D"),
    "AUCLSTD": Parameter("AUClast/dose", "area per dose", "AUClast_D"),
    "AUCINTD": Parameter("AUC {span}/dose", "area per dose"),
    "AUCTAUD": Parameter("AUCtau/dose", "area per dose", "AUC_TAU_D"),
    "ARAUC": Parameter("Accumulation ratio, AUCtau", "number"),
    "ARCMAX": Parameter("Accumulation ratio, Cmax", "number"),
    "ARCTROUG": Parameter("Accumulation ratio, Ctrough", "number"),
    "ARAUCD": Parameter("Accumulation ratio, AUCtau/dose", "number"),
    "ARCMAXD": Parameter("Accumulation ratio, Cmax/dose", "number"),
    "SRAUC": Parameter("Stationarity ratio", "number"),
    "RACMAX": Parameter("Metabolite ratio, Cmax", "number"),
    "RAAUCLST": Parameter("Metabolite ratio, AUClast", "number"),
    "RAAUCIFO": Parameter("Metabolite ratio, AUCinf", "number"),
    "RAAUCTAU": Parameter("Metabolite ratio, AUCtau", "number"),
    "FABS": Parameter("Absolute bioavailability", "percent"),
    "FREL": Parameter("Relative bioavailability", "percent"),
    "RCAMINT": Parameter("Amount recovered {span}", "amount"),
    "RCPCINT": Parameter("Dose recovered {span}", "percent of dose"),
    "RENALCL": Parameter("Renal CL {span}", "renal clearance"),
    "VOLPK": Parameter("Urine volume", "urine volume", "Vol_UR"),
    "ERMAX": Parameter("Highest excretion rate", "rate", "Max_Rate"),
    "ERTMAX": Parameter("Time of highest excretion rate", "time", "Tmax_Rate"),
    "ERLST": Parameter("Last excretion rate", "rate", "Rate_last"),
    "ERLSTP": Parameter("Last excretion rate, predicted", "rate", "Rate_last_pred"),
    "ERTLST": Parameter("Time of last excretion rate", "time", "Mid_Pt_last"),
    "AURCLST": Parameter("AURClast", "amount", "AURC_last"),
    "AURCLSTD": Parameter("AURClast/dose", "amount per dose", "AURC_last_D"),
    "AURCALL": Parameter("AURCall", "amount", "AURC_all"),
    "AUMCLST": Parameter("AUMClast", "moment", "AUMClast"),
    "AUMCTAU": Parameter("AUMCtau", "moment", "AUMC_TAU"),
    **{f"MRT{c}LST": Parameter(f"MRTlast, {r}", "time", "MRTlast") for c, r in _ROUTES.items()},
    "CLSTP": Parameter("Clast, predicted", "concentration", "Clast_pred"),
    **_to_infinity("P", "predicted", "pred"),
    "LAMZ": Parameter("Lambda z", "per time", "Lambda_z"),
    "LAMZICPT": Parameter("Lambda z, intercept", "number", "Lambda_z_intercept"),
    "LAMZNPT": Parameter("Lambda z, points", "number", "No_points_lambda_z"),
    "LAMZLL": Parameter("Lambda z, first time", "time", "Lambda_z_lower"),
    "LAMZUL": Parameter("Lambda z, last time", "time", "Lambda_z_upper"),
    "LAMZSPN": Parameter("Lambda z, span in half-lives", "number", "Span"),
    "R2": Parameter("R squared", "number", "Rsq"),
    "R2ADJ": Parameter("R squared, adjusted", "number", "Rsq_adjusted"),
    "CORRXY": Parameter("Lambda z, correlation", "number", "Corr_XY"),
    "NSAMPLES": Parameter("Samples used", "number", "N_Samples"),
}

OWN_CODES = {
    *("CTAU", "AUCTAUPE", "FLUCPTAU", "SWINGTAU", "CLSTP", "ERLSTP", "LAMZICPT", "NSAMPLES"),
    *(code + end for code in _AREAS for end in ("SE", "DF")),
}
