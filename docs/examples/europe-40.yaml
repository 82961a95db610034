# yaml-language-server: $schema=../definition.schema.json
extends: dividend
name: Europe High Yield 40

universe:
  parent: global_bmi
  where:
    europe: region = 'europe'
    not_financial: sector <> 'Financials'

screens:
  pays_dividend: {measure: iad, above: 0}

selection: {rank_by: iad_yield, count: 40}

weighting:
  by: equal
  caps: {country: 25%}
