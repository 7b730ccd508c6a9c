"""How to get a file that can be read, for each kind that cannot."""

FROM_SALEAE = "In Logic, choose File > Export Raw Data, and CSV"
FROM_DSVIEW = "In DSView, choose File > Export, and VCD or CSV"
FROM_UNKNOWN = "Export the raw channels as VCD or CSV, or save a sigrok .sr"
ADD_A_RATE = "add --sample-rate, as in --sample-rate 24MHz"
