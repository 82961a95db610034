# What the three earlier editions of the Select Dividend indices share.
measures:
  dps_total: dps_0 + dps_1 + dps_2 + dps_3 + dps_4
  eps_total: eps_0 + eps_1 + eps_2 + eps_3 + eps_4
  payout_ratio: case when eps_total > 0 then dps_total / eps_total end

one_line_per_company: {by: iad_yield, designated_within: 0.1%}

selection:
  rank_by: iad_yield
  count: 100

schedule:
  reconstitution:
    months: [12]
    close: third friday
    pricing: last business day of november
    proforma: first friday
