# The Select Dividend indices: the highest yields among companies with a sound dividend.
extends: dividend

universe:
  parent: global_bmi
  where:
    not_reit: not is_reit

selection:
  rank_by: iad_yield
  ties: [fmc_usd]
  count: 100
  passes: [{members_within: 200}, non_members]

maintenance:
  dividend_review: {approach: B}
