extends: djsi-na-ex
name: Dow Jones Sustainability United States Index ex Alcohol, Gambling, Tobacco, Armaments and Firearms
rule_book: djsi-north-america-2008

universe:  # 5.3
  where:
    united_states: {measure: country, one_of: [US]}
