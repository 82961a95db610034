extends: sustainability
name: Dow Jones Sustainability North America Index ex Alcohol, Gambling, Tobacco, Armaments and Firearms
rule_book: djsi-north-america-2008

universe:
  index: djsi-na

screens:  # 5.3, as shares of sales
  alcohol: {measure: alcohol_share, at_most: 0%, name_missing: true}
  gambling: {measure: gambling_share, at_most: 0%, name_missing: true}
  tobacco: {measure: tobacco_share, at_most: 0%, name_missing: true}
  arms: {measure: armaments_share + firearms_share, at_most: 5%, name_missing: true}

selection: {rank_by: fmc_usd, count: all}

maintenance:
  extraordinary: {follow_parent: true}
