name: The top 100 by a stored score
selection: {rank_by: score, ties: [], count: 100}
weighting:
  by: fmc_usd
  caps: {stock: 4%}
schedule:
  calendar: XNYS
  reconstitution: {months: [3, 6, 9, 12], close: last business day}
