# What every dividend index shares.
measures:
  dps_average_3y: (dps_0 + dps_1 + dps_2) / 3
  dps_average_5y: (dps_0 + dps_1 + dps_2 + dps_3 + dps_4) / 5
  dps_growth_5y: dps_0 / dps_average_5y - 1

one_line_per_company: {by: iad_yield, designated_within: 0.1%}

schedule:
  reconstitution:
    months: [3]
    close: third friday
    reference: third friday of february
    fundamentals: last business day of december
    pricing: 12 business days before close
    proforma: first friday
