# The indices that rank high-yielding stocks on four measures of strength and weight by FMC.
extends: dividend

selection:
  composite:
    cash_flow_to_debt: {measure: free_cash_flow / total_debt, first: total_debt = 0}
    return_on_equity:
      measure: net_income / equity
      last: equity = 0 or (equity < 0 and net_income < 0)
    dividend_yield: iad_yield
    dividend_growth: dps_growth_5y
  ties: [iad_yield, fmc_usd]

weighting:
  by: fmc_usd
  prices_of: pricing
