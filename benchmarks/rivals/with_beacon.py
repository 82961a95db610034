"""The scored back-test in py-beacon-kit. Its arguments are the store and an output folder."""

import logging
import sys
from pathlib import Path

import pandas as pd
from beacon.data import DataFetcher, MarketData, ReferenceData
from beacon.index import IndexDefinition
from beacon.index.calculation.calculator import IndexCalculator
from beacon.index.methodology import EligibilityRuleBase, MarketCapWeighted

from benchmarks.rivals import inputs


class Listed(EligibilityRuleBase):
    def __init__(self, lists):
        super().__init__("top 100")
        self.lists = {day: set(ids) for day, ids in lists.items()}

    def is_eligible(self, asset, current_date, market_data_provider, context=None):
        return asset.asset_id in self.lists[current_date]


logging.getLogger("beacon").setLevel(logging.ERROR)
store, out = map(Path, sys.argv[1:])
shares, lists = inputs.free_float(store), inputs.top_100(store)
market = inputs.closes(store).join(shares[["shares", "iwf"]], on="security_id")
market.columns = ["DATE", "IDENTIFIER", "CLOSE", "SHARES_OUTSTANDING", "FREE_FLOAT"]
ids = shares.index.tolist()
listings = {"CURRENCY": "USD", "EXCHANGE": "XNYS", "DATE_FROM": "2015-01-01"}
reference = pd.DataFrame({"IDENTIFIER": ids, "NAME": ids, **listings})
definition = IndexDefinition(
    index_id="TOP100",
    index_name="Top 100",
    base_date=str(min(lists).date()),
    base_value=100.0,
    currency="USD",
    eligibility_rules=[Listed(lists)],
    weighting_scheme=MarketCapWeighted(use_free_float=True),
    rebalancing_frequency="QUARTERLY",
    rebalance_day_rule="LAST_BUSINESS_DAY",
    calendar="XNYS",
    universe_identifiers=ids,
    max_constituent_weight=0.04,
)
data = DataFetcher(MarketData.from_dataframe(market), ReferenceData.from_dataframe(reference))
result = IndexCalculator(definition, data).run(end_date=str(max(lists).date()))
inputs.write_levels(result.index_levels, out)
