# The conventions under which `levels --holdings` maintains a user's baskets. They are the
# dividend indices', and --set changes them. The review rules below are never run.
selection: {rank_by: fmc_usd, count: all}
weighting: {by: equal}
schedule:
  reconstitution: {months: [12], close: last business day}
