# The invented world behind `dividx sample`. No figure here describes a real company or tax rate.
# Rates are fractions a year, values are billions of US dollars, sectors are GICS codes.

securities: 4700  # listed at any one time; each deletion is replaced by a new listing
years: 6
seed: 2025
last_day: 2025-12-31
dividend_lead_years: 12  # how much further back than prices these tables reach
report_lead_years: 7

returns:
  growth: 0.04     # of prices, earnings and dividends per share
  buybacks: 0.025  # shares retired, which keeps market values from running away
  # Each factor wanders from day to day and is pulled back only over years.
  market: {volatility: 0.11, half_life_years: 1.5}
  country: {volatility: 0.08, half_life_years: 2}
  sector: {volatility: 0.08, half_life_years: 2}
  stock: {volatility: 0.21, half_life_years: 6}
  blue_chip: {volatility: 0.11, half_life_years: 1.5}
  daily_turnover: 0.0055  # median share of the float that trades in a day

# Shares of all companies.
companies:
  value_spread: 1.15  # standard deviation of log market value within a market
  yield_spread: 0.3
  non_payers: 0.11
  monthly_payers: 0.01
  variable_payers: 0.02
  untyped_dividends: 0.05
  without_indicated_dividend: 0.12
  without_filing_dates: 0.08
  without_debt: 0.07
  negative_equity: 0.025
  second_lines: 0.04  # in the markets that have them
  subsidiaries: 0.10  # in the markets with `groups`

# Unplanned deletions wait for the first 20 days of one of these months. No index has a pro-forma
# out then, so that each review ends with its full count.
deletion_months: [1, 2, 5, 7, 8, 11]

# Committee decisions: each index deletes one member on that day.
committee_deletions: {islamic: 2024-04-10}

# Events per company and year.
rates:
  merger: 0.011
  delisting: 0.004
  bankruptcy: 0.0015
  spin_off: 0.002
  split: 0.025
  reverse_split: 0.005
  stock_dividend: 0.008
  special_dividend: 0.04
  return_of_capital: 0.004
  distribution: 0.003
  rights: 0.005
  rights_out_of_the_money: 0.002
  tender: 0.005
  dividend_cut: 0.012
  dividend_suspension: 0.008
  halt: 0.004
  reclassification: 0.002
accounts: {loss_years: 0.04, restatements: 0.004}

# `weight` is the sector's share of companies; `yield_tilt` multiplies the market's yield.
sectors:
  "10": {weight: 5, yield_tilt: 1.3, industries: ["10102010", "10102020", "10102040"]}
  "15": {weight: 9, yield_tilt: 1.05, industries: ["15101010", "15102010", "15104020", "15104030"]}
  "20": {weight: 14, yield_tilt: 0.9, industries: ["20101010", "20103010", "20106020", "20304010"]}
  "25": {weight: 10, yield_tilt: 0.9, industries: ["25102010", "25201030", "25301020", "25301040"]}
  "30": {weight: 7, yield_tilt: 1.0, industries: ["30201020", "30202030", "30203010", "30301010"]}
  "35": {weight: 7, yield_tilt: 0.75, industries: ["35101010", "35201010", "35202010"]}
  "40": {weight: 22, yield_tilt: 1.5, industries: ["40101010", "40101015", "40203010", "40301020"]}
  "45": {weight: 10, yield_tilt: 0.75, industries: ["45103010", "45202030", "45203015", "45301020"]}
  "50": {weight: 5, yield_tilt: 1.1, industries: ["50101020", "50102010", "50202010"]}
  "55": {weight: 6, yield_tilt: 1.25, industries: ["55101010", "55102010", "55103010"]}
  "60": {weight: 7, yield_tilt: 1.3,
         industries: ["60201020", "60201030", "60102510", "60104010", "60107010"]}

# `share_price` is a typical price in the currency; `sydney` adds that fixing.
currencies:
  USD: {per_usd: 1, volatility: 0, interest: 0.03, share_price: 55}
  AED: {per_usd: 3.6725, volatility: 0, interest: 0.03, share_price: 8}
  AUD: {per_usd: 1.5, interest: 0.035, share_price: 14, sydney: true}
  BRL: {per_usd: 5.2, volatility: 0.12, interest: 0.1, share_price: 25}
  CAD: {per_usd: 1.35, volatility: 0.06, interest: 0.028, share_price: 45}
  CHF: {per_usd: 0.9, interest: 0.005, share_price: 120}
  CLP: {per_usd: 900, volatility: 0.1, interest: 0.055, share_price: 2500}
  CNH: {per_usd: 7.1, volatility: 0.02, interest: 0.022, share_price: 15, sydney: true}
  CNY: {per_usd: 7.1, volatility: 0.02, interest: 0.02, share_price: 15, sydney: true}
  CZK: {per_usd: 23, interest: 0.035, share_price: 600}
  DKK: {per_usd: 6.9, interest: 0.015, share_price: 300}
  EUR: {per_usd: 0.92, interest: 0.018, share_price: 35}
  GBP: {per_usd: 0.79, interest: 0.033, share_price: 7}
  HKD: {per_usd: 7.8, volatility: 0.003, interest: 0.027, share_price: 20, sydney: true}
  IDR: {per_usd: 15500, volatility: 0.06, interest: 0.06, share_price: 4000, sydney: true}
  ILS: {per_usd: 3.6, interest: 0.03, share_price: 40}
  INR: {per_usd: 83, volatility: 0.04, interest: 0.06, share_price: 800, sydney: true}
  JPY: {per_usd: 140, interest: 0.002, share_price: 2800, sydney: true}
  KRW: {per_usd: 1320, interest: 0.025, share_price: 55000, sydney: true}
  MXN: {per_usd: 18.5, volatility: 0.1, interest: 0.08, share_price: 70}
  MYR: {per_usd: 4.5, volatility: 0.05, interest: 0.03, share_price: 6, sydney: true}
  NOK: {per_usd: 10.5, volatility: 0.1, interest: 0.03, share_price: 130}
  NZD: {per_usd: 1.65, interest: 0.038, share_price: 7, sydney: true}
  PHP: {per_usd: 56, volatility: 0.05, interest: 0.05, share_price: 90, sydney: true}
  PLN: {per_usd: 4, interest: 0.05, share_price: 70}
  SAR: {per_usd: 3.75, volatility: 0, interest: 0.035, share_price: 50}
  SEK: {per_usd: 10.4, interest: 0.02, share_price: 150}
  SGD: {per_usd: 1.34, volatility: 0.04, interest: 0.022, share_price: 5, sydney: true}
  THB: {per_usd: 35, volatility: 0.06, interest: 0.018, share_price: 35, sydney: true}
  TRY: {per_usd: 30, volatility: 0.14, interest: 0.2, share_price: 60}
  TWD: {per_usd: 31, volatility: 0.04, interest: 0.012, share_price: 90, sydney: true}
  ZAR: {per_usd: 18, volatility: 0.12, interest: 0.07, share_price: 110}

# `weight` is the market's share of companies, `value` and `dividend_yield` are medians.
# `payments` lists dividends a year, and `reports` the months that a report covers: each company
# takes one entry. A listing trades in its own country unless `country` says otherwise.
markets:
  US:
    {weight: 1050, value: 6.5, dividend_yield: 0.022, withholding: 0.28, payments: [4],
     listings: [{exchange: XNYS, currency: USD, weight: 2}, {exchange: XNAS, currency: USD}],
     second_line: {exchange: XNYS, currency: USD, share_class: B}}
  CA:
    {weight: 170, value: 3.5, dividend_yield: 0.03, withholding: 0.24, payments: [4],
     income_trusts: 0.06,
     listings: [{exchange: XTSE, currency: CAD, weight: 16},
                {exchange: XTSE, currency: CAD, weight: 3, pays_in: USD, reports_in: USD},
                {exchange: XTSX, currency: CAD}],
     second_line: {exchange: XTSE, currency: CAD, preferred: true}}
  GB:
    {weight: 200, value: 3.5, dividend_yield: 0.038, withholding: 0, payments: [2, 2, 2, 4],
     reports: [6],
     listings: [{exchange: XLON, currency: GBp, weight: 6},
                {exchange: XLON, currency: GBp, pays_in: GBP},
                {exchange: XLON, currency: GBp, pays_in: USD, reports_in: USD}]}
  JP:
    {weight: 530, value: 3.5, dividend_yield: 0.023, withholding: 0.16, payments: [2],
     numeric_tickers: true, groups: true, foreign_limits: 0.08,
     listings: [{exchange: XJPX, currency: JPY}]}
  KR:
    {weight: 200, value: 2.6, dividend_yield: 0.026, withholding: 0.21, payments: [1, 1, 2, 4],
     numeric_tickers: true, id_prefix: "0", listings: [{exchange: XKRX, currency: KRW}],
     second_line: {exchange: XKRX, currency: KRW, preferred: true}}
  HK:
    {weight: 120, value: 3, dividend_yield: 0.038, withholding: 0, payments: [2], reports: [6],
     numeric_tickers: true, groups: true,
     listings: [{exchange: XHKG, currency: HKD, weight: 7},
                {exchange: XHKG, currency: HKD, pays_in: USD, reports_in: USD}]}
  AU:
    {weight: 150, value: 3, dividend_yield: 0.04, withholding: 0.27, payments: [2], reports: [6],
     groups: true,
     listings: [{exchange: XASX, currency: AUD, weight: 7},
                {exchange: XASX, currency: AUD, pays_in: USD, reports_in: USD}]}
  SG:
    {weight: 55, value: 3, dividend_yield: 0.038, withholding: 0, payments: [2, 2, 4],
     reports: [6], groups: true, listings: [{exchange: XSES, currency: SGD}]}
  NZ:
    {weight: 22, value: 2, dividend_yield: 0.038, withholding: 0.18, payments: [2], reports: [6],
     groups: true, listings: [{exchange: XNZE, currency: NZD}]}
  DE:
    {weight: 95, value: 4.5, dividend_yield: 0.03, withholding: 0.26,
     listings: [{exchange: XETR, currency: EUR}],
     second_line: {exchange: XETR, currency: EUR, preferred: true}}
  SE:
    {weight: 65, value: 3.5, dividend_yield: 0.031, withholding: 0.29,
     listings: [{exchange: XSTO, currency: SEK}],
     second_line: {exchange: XSTO, currency: SEK, share_class: B}}
  FR: {weight: 95, value: 5, dividend_yield: 0.032, withholding: 0.24, reports: [6],
       listings: [{exchange: XPAR, currency: EUR}]}
  CH: {weight: 65, value: 5, dividend_yield: 0.028, withholding: 0.33, reports: [6, 6, 12],
       listings: [{exchange: XSWX, currency: CHF}]}
  IT: {weight: 50, dividend_yield: 0.04, listings: [{exchange: XMIL, currency: EUR}]}
  ES: {weight: 40, dividend_yield: 0.04, listings: [{exchange: XMAD, currency: EUR}]}
  NL: {weight: 35, value: 5, withholding: 0.14, listings: [{exchange: XAMS, currency: EUR}]}
  "NO": {weight: 28, dividend_yield: 0.042, listings: [{exchange: XOSL, currency: NOK}]}
  FI: {weight: 24, dividend_yield: 0.038, listings: [{exchange: XHEL, currency: EUR}]}
  DK: {weight: 24, listings: [{exchange: XCSE, currency: DKK}]}
  BE: {weight: 20, listings: [{exchange: XBRU, currency: EUR}]}
  AT: {weight: 14, listings: [{exchange: XWBO, currency: EUR}]}
  IE: {weight: 10, listings: [{exchange: XDUB, currency: EUR}]}
  PT: {weight: 8, listings: [{exchange: XLIS, currency: EUR}]}
  LU: {weight: 5, listings: [{exchange: XLUX, currency: EUR}]}
  IL: {weight: 30, value: 2.5, listings: [{exchange: XTAE, currency: ILA}]}
  CN:
    {weight: 440, value: 3, dividend_yield: 0.038, withholding: 0.09, reports: [3, 6],
     numeric_tickers: true,
     listings: [{exchange: XHKG, country: HK, currency: HKD, share_class: H, weight: 12,
                 reports_in: CNY},
                {exchange: XHKG, country: HK, currency: HKD, share_class: H, weight: 3,
                 reports_in: CNY, pays_in: CNY},
                {exchange: XSHG, currency: CNY, share_class: A, weight: 6},
                {exchange: XSHG, currency: USD, share_class: B, reports_in: CNY},
                {exchange: XNYS, country: US, currency: USD, weight: 2, reports_in: CNY}],
     second_line: {exchange: XSHG, currency: CNY, share_class: A}}
  TW:
    {weight: 280, value: 1.8, dividend_yield: 0.038, withholding: 0.2, payments: [1, 1, 1, 1, 4],
     numeric_tickers: true, sector_weights: {"45": 85},
     listings: [{exchange: XTAI, currency: TWD, weight: 20},
                {exchange: ROCO, currency: TWD, weight: 3},
                {exchange: ROCO, currency: TWD, board: emerging}]}
  BR:
    {weight: 105, dividend_yield: 0.046, withholding: 0, payments: [2, 4],
     listings: [{exchange: BVMF, currency: BRL}],
     second_line: {exchange: BVMF, currency: BRL, preferred: true}}
  IN: {weight: 130, dividend_yield: 0.015,
       listings: [{exchange: XNSE, currency: INR}]}
  ZA: {weight: 65, dividend_yield: 0.04, payments: [2], reports: [6],
       listings: [{exchange: XJSE, currency: ZAc}]}
  TH: {weight: 55, value: 2, listings: [{exchange: XBKK, currency: THB}]}
  MY: {weight: 50, value: 2, listings: [{exchange: XKLS, currency: MYR}]}
  ID: {weight: 45, value: 2, listings: [{exchange: XIDX, currency: IDR}]}
  MX: {weight: 45, listings: [{exchange: XMEX, currency: MXN}]}
  SA: {weight: 40, listings: [{exchange: XSAU, currency: SAR}]}
  TR: {weight: 28, value: 2, listings: [{exchange: XIST, currency: TRY}]}
  PL: {weight: 22, listings: [{exchange: XWAR, currency: PLN}]}
  CL: {weight: 20, value: 2, listings: [{exchange: XSGO, currency: CLP}]}
  PH: {weight: 20, value: 2, listings: [{exchange: XPHS, currency: PHP}]}
  AE: {weight: 20, listings: [{exchange: XADS, currency: AED}]}
  CZ: {weight: 4, dividend_yield: 0.05, listings: [{exchange: XPRA, currency: CZK}]}

# Whose holidays an exchange keeps. The others close only on 1 January.
holidays:
  {XNYS: XNYS, XNAS: XNYS, XTSE: XTSE, XTSX: XTSE, XTAI: XTAI, ROCO: XTAI, XJPX: XJPX, XKRX: XKRX,
   XLON: XLON, XHKG: XHKG, XASX: XASX, XETR: XETR, XSWX: XSWX, XSHG: XSHG, XJSE: XJSE, BVMF: BVMF}

# Each parent holds the `largest` share of the companies in its scope, reviewed every quarter.
universes:
  global_bmi: {largest: 0.985}
  djgi: {largest: 0.95}
  dj_us_broad: {countries: [US], largest: 0.985}
  dj_us: {countries: [US], largest: 0.85}
  # Emerging-market banks and oil would sit under two full caps, and be left with no weight.
  dj_global_ex_us_large_mid:
    except_countries: [US]
    except_sectors: ["10", "40"]
    except_sectors_only_in: [AE, BR, CL, CN, CO, CZ, EG, GR, HU, ID, IN, KW,
                             MX, MY, PE, PH, PL, QA, SA, TH, TR, TW, ZA]
    largest: 0.72
  japan_500: {countries: [JP], largest: 0.94}
  dj_islamic_world: {except_sectors: ["40"], max_debt_to_equity: 0.8, largest: 0.95}

# Payers that never cut, fail or merge. Their size or their yield makes the weight caps bind.
anchors:
  - {country: US, sector: "35", value: 380, dividend_yield: 0.048}
  - {country: US, sector: "10", value: 340, dividend_yield: 0.052}
  - {country: US, sector: "30", value: 300, dividend_yield: 0.048}
  - {country: US, sector: "45", value: 270, dividend_yield: 0.046}
  - {country: US, sector: "50", value: 240, dividend_yield: 0.058}
  - {country: US, sector: "20", value: 210, dividend_yield: 0.046}
  - {country: US, sector: "40", value: 190, dividend_yield: 0.052}
  - {country: CA, sector: "40", value: 150, dividend_yield: 0.075, share_price: 190, ticker: NA}
  - {country: GB, sector: "10", value: 420, dividend_yield: 0.105}
  - {country: GB, sector: "30", value: 330, dividend_yield: 0.105}
  - {country: CH, sector: "35", value: 390, dividend_yield: 0.105}
  - {country: FR, sector: "55", value: 310, dividend_yield: 0.105}
  - {country: AU, sector: "15", value: 400, dividend_yield: 0.105}
  - {country: AU, sector: "40", value: 230, dividend_yield: 0.08}
  - {country: HK, sector: "40", value: 360, dividend_yield: 0.105}
  - {country: SG, sector: "50", value: 260, dividend_yield: 0.085}
  - {country: JP, sector: "25", value: 300, dividend_yield: 0.075}
  - {country: KR, sector: "45", value: 120, dividend_yield: 0.075}
  - {country: TW, sector: "45", value: 280, dividend_yield: 0.08}
  - {country: CN, sector: "40", value: 330, dividend_yield: 0.088}
  - {country: CN, sector: "10", value: 240, dividend_yield: 0.088}
  - {country: BR, sector: "10", value: 230, dividend_yield: 0.11}
  - {country: BR, sector: "15", value: 170, dividend_yield: 0.105}
  - {country: ZA, sector: "50", value: 160, dividend_yield: 0.1}
  - {country: SA, sector: "55", value: 240, dividend_yield: 0.095}
  # Without a middle class, five times FMC weight would leave too little room beside the giants.
  - {country: GB, sector: "40", value: 60, dividend_yield: 0.115}
  - {country: GB, sector: "40", value: 45, dividend_yield: 0.12}
  - {country: GB, sector: "55", value: 50, dividend_yield: 0.115}
  - {country: GB, sector: "15", value: 40, dividend_yield: 0.12}
  - {country: IT, sector: "40", value: 55, dividend_yield: 0.115}
  - {country: ES, sector: "40", value: 45, dividend_yield: 0.12}
  - {country: DE, sector: "25", value: 55, dividend_yield: 0.115}
  - {country: "NO", sector: "10", value: 50, dividend_yield: 0.12}
  - {country: SE, sector: "20", value: 40, dividend_yield: 0.115}
  - {country: HK, sector: "60", value: 4, dividend_yield: 0.19}
  - {country: HK, sector: "20", value: 3, dividend_yield: 0.18}
  - {country: SG, sector: "20", value: 3, dividend_yield: 0.18}
  - {country: KR, sector: "15", value: 3, dividend_yield: 0.18}
  - {country: KR, sector: "30", value: 2, dividend_yield: 0.19}
  - {country: TW, sector: "20", value: 4, dividend_yield: 0.19}
  - {country: TW, sector: "25", value: 3, dividend_yield: 0.19}

# The `count` anchors of these countries that lead by value, or by yield, gain this much over some
# weeks and then give it back slowly. That trips the daily and quarterly cap checks.
rallies:
  - {start: 2024-06-26, weeks: 5, gain: 0.5, count: 6, countries: [US]}
  - {start: 2025-06-25, weeks: 5, gain: 0.5, count: 6, countries: [US]}
  - {start: 2024-07-03, weeks: 6, gain: 0.55, count: 7, countries: [GB, CH, FR, AU, HK, SG]}
  - {start: 2025-07-02, weeks: 6, gain: 0.55, count: 7, countries: [GB, CH, FR, AU, HK, SG]}
  - {start: 2024-07-10, weeks: 6, gain: 0.55, count: 6, countries: [CN, TW, BR, SA]}
  - {start: 2025-07-09, weeks: 6, gain: 0.55, count: 6, countries: [CN, TW, BR, SA]}
  - {start: 2024-05-22, weeks: 5, gain: 0.4, count: 7, countries: [HK, SG, KR, TW],
     by: dividend_yield}
  - {start: 2025-05-21, weeks: 5, gain: 0.4, count: 7, countries: [HK, SG, KR, TW],
     by: dividend_yield}
  - {start: 2024-07-17, weeks: 5, gain: 0.4, count: 1, countries: [CA]}
  - {start: 2025-07-16, weeks: 5, gain: 0.4, count: 1, countries: [CA]}

# In each country named, one large steady payer with a high yield lives through these events, so
# that index members meet every kind. 2024-03-18 and 2025-03-24 are effective dates, and the two
# weeks before each lie between pricing and taking effect.
story_company: {value: 14, yield_tilt: 2.4}
stories:
  - countries: [US, GB, HK, CN, JP]
    events:
      2024-03-08: [split]
      2024-05-14: [special_dividend]
      2024-09-10: [spin_off]
      2025-03-24: [stock_dividend, special_dividend]
      2025-08-12: [merger]
  - countries: [US, AU, CA, ZA, TW]
    events:
      2024-03-18: [split]
      2024-06-04: [rights]
      2024-10-15: [distribution]
      2025-03-12: [rights]
      2025-05-13: [tender]
      2025-10-14: [delisting]
  - countries: [US, SG, IT, BR, KR]
    events:
      2024-03-18: [special_dividend]
      2024-04-23: [split, return_of_capital, special_dividend]
      2024-08-13: [rights_out_of_the_money]
      2024-11-12: [reverse_split]
      2025-02-04: [halt]
      2025-07-08: [bankruptcy]
  - countries: [US, GB, CN]
    events:
      2024-03-12: [spin_off]
      2024-07-16: [stock_dividend]
      2024-11-19: [merger]
  - countries: [US, ES, ZA]
    events:
      2024-04-16: [tender]
      2025-04-08: [merger]
  - countries: [US, HK, BR, JP, TW]
    events: {2024-08-07: [dividend_suspension]}
  - countries: [US, AU, CA, CN]
    events: {2025-05-07: [dividend_cut]}
  - countries: [US, FR]
    events: {2025-02-26: [dividend_suspension]}
  - countries: [TW]
    sector: "45"
    events: {2024-07-15: [reclassification]}
  - countries: [KR]
    events: {2024-07-22: [leaves_parents]}
