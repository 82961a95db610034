extends: dividend
name: Dow Jones Global Select Dividend Composite Index
rule_book: dividend-indices-2025
tickers: [DJGSDC, DJGSDCN, DJGSDCC, DJGSDCCN, DJGSDCH, DJGSDCHN]
base: {date: 2005-12-30, value: 1000}
currencies: [USD, CAD]
hedged: [CAD]

# The parent gives the regions' weights. REITs count towards them.
universe:
  parent: global_bmi

one_line_per_company: null

sleeves:
  us:
    index: us-select
    region: country = 'US'
    weight_by: iad_yield * sqrt(fmc_usd)
  developed_ex_us:
    index: epac
    region: market = 'developed' and country <> 'US'
  emerging:
    index: em
    region: market = 'emerging'
