extends: quality-dividend
name: Dow Jones Korea Dividend 30 Index
rule_book: dividend-indices-2025
tickers: [DJKRD3KP, DJKRD3KT, DJKRD3KN]
base: {date: 2018-06-14, value: 1000}
currencies: [USD, KRW]
fx_fixing: sydney

universe:
  parent: global_bmi
  where:
    korea: country = 'KR'

screens:
  dividend_history: {measure: dividend_years, at_least: 10}
  size: {measure: tmc_usd, at_least: 1tn KRW}
  liquidity: {measure: mdvt_3m_usd, at_least: 1bn KRW}
  listing: {measure: listing_country, one_of: [KR]}
  common_shares: {measure: security_type, one_of: [common]}
  pays_dividend: {measure: iad, above: 0}

cuts:
  top_half: {measure: iad_yield, top: 50%}

selection:
  count: 30
  passes: [{members_within: 40}, non_members]

weighting:
  caps: {stock: 4%}

schedule:
  calendar: XKRX
  reconstitution:
    months: [6, 12]
    close: second thursday
    reference: second thursday of previous month
    fundamentals: last business day of 2 months earlier
    pricing: 7 business days before close
    proforma: first friday
  reweighting:
    months: [3, 9]
    close: second thursday
    pricing: second thursday of previous month
    proforma: first friday
    drop_parent_leavers: true
