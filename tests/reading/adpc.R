# Writes adpc.rds, which has the classes and attributes that only R itself can write.
adpc <- data.frame(
  USUBJID = 1:3,
  TRTA = factor(c("Low", NA, "High"), levels = c("High", "Low", "Unused")),
  AVAL = structure(c(1.5, NA, 0), label = "Analysis Value"),
  ADT = as.Date(c("2021-01-01", NA, "1959-12-31")),
  ADTM = as.POSIXct(c("2021-07-01 08:00", NA, "2021-01-01 08:00"), tz = "America/New_York"),
  ATM = hms::hms(c(28800, NA, 1)),
  SAFFL = c(TRUE, NA, FALSE),
  DTYPE = NA,
  PARAM = iconv(c("caf\u00e9", "\u00b5g", NA), "UTF-8", "latin1")
)
attr(adpc, "label") <- "Concentrations"
saveRDS(adpc, "adpc.rds")
