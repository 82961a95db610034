extends: sustainability
name: Dow Jones Sustainability North America Index
rule_book: djsi-north-america-2008

measures:
  share_of_best_score: sustainability_score / best_score

universe:  # 6.2, step 1
  where:
    north_america: {measure: country, one_of: [CA, MX, US]}
    largest: {measure: year_end_rank, at_most: 600}

screens:
  classified: {measure: djsi_sector, none_of: [], name_missing: true}
  eligible_sector: {measure: best_score, at_least: 20}  # step 4: a fifth of the maximum, 100
  eligible_company: {measure: share_of_best_score, at_least: 50%}  # step 5

# The line that is held already, else the designated one, else the largest.
one_line_per_company: {by: is_member, designated_within: 0}

selection:  # step 6
  rank_by: sustainability_score
  within: djsi_group
  count: 20%
  passes:
    - top: 15%
    - {members_within: 25%, beyond_count: true}
    - non_members
    - anyone
  margin: 0  # in points of score. The guide gives no figure.

maintenance:
  replacement: {weight: own, within: supersector, priority: share_of_best_score}  # 7.1
  extraordinary:
    ipos: true  # 7.2
    spin_offs: true  # 7.3
    mergers: {monitor_above: 10%, control_above: 20%}  # 7.4
    reclassifications: true  # 7.5
    illiquidity: {days_without_trade: 10}  # 7.7
