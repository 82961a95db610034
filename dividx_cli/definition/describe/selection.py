"""The universe, the screens, the cuts and the buffers in plain words."""

from collections.abc import Iterator, Mapping

from dividx_cli.definition.describe.words import Line, formula, listed, other_keys, title
from dividx_cli.definition.model import Rules
from dividx_cli.definition.selection import COMPARISONS, Cut, Pass, Screen, Selection, Universe
from dividx_cli.definition.units import parse_quantity, percent


def universe(rule: Universe) -> Iterator[Line]:
    if rule.index:
        yield "Parent", f"the constituents of {rule.index}, as they will stand after its review"
        if rule.parent:
            yield "  Also in", rule.parent
    else:
        yield "Parent", f"the constituents of {rule.parent}" if rule.parent else "every security"
    yield from screens(rule.where)
    yield from other_keys(rule, "parent", "index", "where")


def screens(named: Mapping[str, Screen]) -> Iterator[Line]:
    for name, screen in named.items():
        named_too = "; those with no value are named in a warning" if screen.name_missing else ""
        yield title(name), _screen(screen) + named_too
        worded = ("measure", "count_of", "one_of", "none_of", "members", *COMPARISONS)
        yield from other_keys(screen, *worded, "name_missing", under=title(name))


def cuts(rules: Rules) -> Iterator[Line]:
    if line := rules.one_line_per_company:
        text = (
            f"the listing with the highest {formula(line.by)}, or the designated listing if it is "
            f"within {percent(line.designated_within)} of that"
        )
        if line.by == "is_member":
            text = "the listing that is a member, else the designated one, else as ties are broken"
        yield "One line per company", text
        yield from other_keys(line, "by", "designated_within", under="One line per company")
    for name, cut in rules.cuts.items():
        yield title(name), _cut(cut)
        worded = ("measure", "top", "at_least_percentile", "at_most_percentile", "members")
        yield from other_keys(cut, *worded, under=title(name))


def ranking(rule: Selection) -> Iterator[Line]:
    where = f", separately in each {formula(rule.within)}" if rule.within else ""
    if rule.rank_by:
        order = "lowest" if rule.lowest_first else "highest"
        yield "Ranking", f"by {formula(rule.rank_by)}, {order} first{where}"
    else:
        yield "Ranking", f"by the sum of these {len(rule.composite)} ranks, lowest sum first{where}"
    for name, factor in rule.composite.items():
        text = f"{formula(factor.measure)}, highest first"
        text += f"; first if {formula(factor.first)}" if factor.first else ""
        text += f"; last if {formula(factor.last)}" if factor.last else ""
        yield f"  {title(name)}", text
        yield from other_keys(factor, "measure", "first", "last", under=title(name))
    ties = [f"the higher {formula(tie)}" for tie in rule.ties]
    yield "Ties", f"go to {', then '.join([*ties, 'the smaller security id'])}"
    count = f"{rule.count} of the universe" if "%" in str(rule.count) else f"{rule.count} stocks"
    yield "Target", count + where
    for name, most in rule.max_per.items():
        yield "Limit", f"at most {most} stocks per {formula(name)}"
    for number, step in enumerate(rule.passes, start=1):
        yield f"Pass {number}", _pass(step, rule)
        worded = ("top", "members_within", "non_members_within", "entry_ranks", "beyond_count")
        yield from other_keys(step, *worded, under=f"Pass {number}")
    keys = ("rank_by", "lowest_first", "composite", "ties", "within", "count", "max_per", "passes")
    yield from other_keys(rule, *keys)


def _screen(screen: Screen) -> str:
    text = formula(screen.measure)
    comparison = str(screen.comparison).replace("_", " ")
    if screen.count_of:
        tests = "; ".join(map(formula, screen.count_of.values()))
        text = f"{comparison} {_amount(screen.threshold)} of these hold: {tests}"
    elif screen.comparison:
        text += f": {comparison} {_amount(screen.threshold)}"
    elif screen.one_of is not None:
        text += f" is {listed(screen.one_of, 'or')}"
    elif screen.none_of is not None:
        text += f" is not {listed(screen.none_of or ['missing'], 'or')}"
    if screen.members == "exempt":
        return f"{text} (members are exempt)"
    return text if screen.members is None else f"{text} ({_amount(screen.members)} for members)"


def _amount(written: object) -> str:
    return str(written) if parse_quantity(written) else formula(written)


def _cut(cut: Cut) -> str:
    if cut.top is not None:
        return f"the top {cut.top} by {formula(cut.measure) if cut.measure else 'the ranking'}"
    side, level = "above", cut.at_least_percentile
    if level is None:
        side, level = "below", cut.at_most_percentile
    text = f"{formula(cut.measure)} at or {side} percentile {level:g} of those still in"
    return text if cut.members is None else f"{text} (percentile {cut.members:g} for members)"


def _pass(step: Pass, rule: Selection) -> str:
    text = step.label
    if ranks := step.entry_ranks:
        group = formula(next(iter(rule.max_per)))
        text = (
            f"non-members in the top {ranks.in_full_group} of a {group} that reaches its limit, or "
            f"in the top {ranks.in_other_groups} of all the others; if none reaches it, in the top "
            f"{ranks.if_none_is_full}"
        )
    return f"take {text}, {'even beyond' if step.beyond_count else 'up to'} the target"
