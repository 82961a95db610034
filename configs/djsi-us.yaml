extends: sustainability
name: Dow Jones Sustainability United States Index
rule_book: djsi-north-america-2008

universe:  # 5.3
  index: djsi-na
  where:
    united_states: {measure: country, one_of: [US]}

selection: {rank_by: fmc_usd, count: all}

maintenance:
  extraordinary: {follow_parent: true}
