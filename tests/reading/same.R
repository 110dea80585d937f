# Writes same.sas7bdat, the dataset of test_same_in_every_format.py; pyreadstat writes no such file.
adpc <- data.frame(
  USUBJID = c(1001, 1002, 1003),
  SITEID = c("007", "012", "101"),
  REGION1 = "NA",
  AVISIT = c(" Week 2 ", "  ", " D\u00eda 1, \"\u00b5\" "),
  ANL01FL = c("Y", "", ""),
  DTYPE = "",
  PCDTC = c("2021-01", "2021-01-01T08:00", ""),
  AVAL = c(0, NA, -1234.567),
  CHG = NA_real_,
  ADT = as.Date(c("2021-01-01", NA, "1959-12-31")),
  ADTM = as.POSIXct(c("2021-01-01 08:00:00", NA, "1960-01-01 00:00:01"), tz = "UTC"),
  ATM = hms::hms(c(28800, NA, 1))
)
haven::write_sas(adpc, "same.sas7bdat")
