"""Tests of one security at a time."""

from collections.abc import Mapping
from functools import cache

import numpy as np
import polars as pl

from dividx_cli.arrays import Flags, Floats, filled, flags, present
from dividx_cli.definition.selection import Comparison, Screen
from dividx_cli.definition.units import parse_quantity
from dividx_cli.errors import bad_input
from dividx_cli.measures.columns import in_currency
from dividx_cli.measures.formulas import Measures, columns_behind
from dividx_cli.measures.needs import local_measures, screen_formulas
from dividx_cli.selection.record import Stage, Step, outcomes

TOLERANCE = 1e-9
_quantity = cache(parse_quantity)


def comparable(values: Floats) -> Floats:
    """Ratios are compared at 12 decimals, so that equal ones tie however they were computed."""
    return np.where(np.abs(values) < 1e3, values.round(12), values)


def meets(value: Floats, comparison: Comparison, threshold: Floats) -> Flags:
    """`at_least` and `at_most` allow a relative 1e-9, so that a flat dividend has not fallen."""
    slack = np.abs(threshold) * TOLERANCE
    value, threshold = comparable(value), comparable(threshold)
    match comparison:
        case "at_least":
            return value >= threshold - slack
        case "at_most":
            return value <= threshold + slack
        case "above":
            return value > threshold
        case "below":
            return value < threshold


def apply_screen(
    name: str,
    stage: Stage,
    screen: Screen,
    measures: Measures,
    member: Flags,
    per_usd: Mapping[str, float],
    kept: Flags | bool = False,
) -> Step:
    """`kept` rows pass whatever their value: a committee has decided so."""
    exempt = (member if screen.members == "exempt" else False) | kept
    reads = tuple(screen_formulas(screen))
    if screen.comparison is None:
        measure = str(screen.measure)
        label, passed, failure = _membership(screen, measures)
        outcome = outcomes(passed, ~present(label), exempt)
        return Step(name, stage, measure, label, outcome, failure=failure, reads=reads)

    if screen.count_of:
        measure = f"the count of {', '.join(screen.count_of)}"
        value = np.sum([measures.truths(test) for test in screen.count_of.values()], axis=0) * 1.0
    else:
        measure = str(screen.measure)
        value = _measured(screen, screen.threshold, measures, per_usd)
    threshold = _threshold(name, screen, screen.threshold, measures, per_usd)
    if screen.members not in (None, "exempt"):
        own = _threshold(name, screen, screen.members, measures, per_usd)
        threshold = np.where(member, own, threshold)
        if not screen.count_of:
            value = np.where(member, _measured(screen, screen.members, measures, per_usd), value)
    passed = meets(value, screen.comparison, threshold)
    outcome = outcomes(passed, np.isnan(value) | np.isnan(threshold), exempt)
    written = _quantity(screen.threshold)
    unit = (written.currency or "%" * written.percent) if written else ""
    rate = per_usd.get(unit, 1.0)
    return Step(
        name, stage, measure, value, outcome, screen.comparison, threshold, "", unit, rate, reads
    )


def _measured(
    screen: Screen, threshold: float | str | None, measures: Measures, per_usd: Mapping[str, float]
) -> Floats:
    """Against a threshold in another currency, traded value is the one measured in that currency.

    Like the threshold, it is stated in US dollars at the one rate of the reference date.
    """
    amount = _quantity(threshold)
    local = {
        column: measures.numbers(name) / per_usd[currency]
        for currency, column in local_measures(screen, measures.named)
        if amount and amount.currency == currency
        if measures.has(name := in_currency(column, currency))  # a vendor's snapshot may lack it
    }
    local = {column: filled(own, measures.numbers(column)) for column, own in local.items()}
    return (measures.changed(local) if local else measures).numbers(str(screen.measure))


def _membership(screen: Screen, measures: Measures) -> tuple[pl.Series, Flags, str]:
    measure = str(screen.measure)
    if screen.one_of is None and screen.none_of is None:
        return measures.condition(measure), measures.truths(measure), "fails {measure}"
    label = measures.values(measure).cast(pl.String)
    if screen.one_of is not None:
        return label, flags(label.is_in(screen.one_of)), "{measure} {value} is not eligible"
    return label, flags(~label.is_in(screen.none_of or [])), "{measure} {value} is excluded"


def _threshold(
    name: str,
    screen: Screen,
    written: float | str | None,
    measures: Measures,
    per_usd: Mapping[str, float],
) -> Floats:
    quantity = _quantity(written)
    if quantity is None:
        return measures.numbers(str(written))
    if quantity.currency:
        behind = {str(screen.measure), *columns_behind([str(screen.measure)], measures.named)}
        if not any(column.endswith("_usd") for column in behind):
            cause = f"'{written}' is an amount of money, but {screen.measure} is not in US dollars"
            raise bad_input(f"screen {name}", cause, "Use a measure such as fmc_usd or price_usd.")
    rate = per_usd[quantity.currency] if quantity.currency and quantity.currency != "USD" else 1.0
    return np.full(len(measures), quantity.value / rate)
