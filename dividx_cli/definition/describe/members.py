"""How members are watched and replaced between reviews, in plain words."""

from collections.abc import Iterator

from dividx_cli.definition.describe.words import Line, date_rule, formula, months, other_keys
from dividx_cli.definition.maintenance import Replacement, RiskReview, SelectionList


def selection_list(rule: SelectionList) -> Iterator[Line]:
    when = "every month" if len(set(rule.months)) == 12 else months(rule.months)
    text = f"the eligible stocks are ranked on the {date_rule(rule.day)} of {when}"
    yield "Selection list", f"{text}, down to rank {rule.length}" if rule.length else text
    yield from other_keys(rule, "months", "day", "length", under="Selection list")


def risk_review(rule: RiskReview) -> Iterator[Line]:
    fate = "removes them" if rule.remove else "leaves their removal to an override"
    when = f"on the {date_rule(rule.close)} of {months(rule.months)}"
    yield "Risk review", f"{when}, flags members where {formula(rule.flag)}, and {fate}"
    yield from other_keys(rule, "months", "close", "flag", "remove", under="Risk review")


def replacement(rule: Replacement) -> Iterator[Line]:
    who = (
        f"non-member with the highest {formula(rule.priority)}"
        if rule.priority
        else "best non-member"
    )
    text = f"a deleted member is replaced by the {who} of the {rule.ranking.replace('_', ' ')}"
    text += f" in the same {formula(rule.within)}" if rule.within else ""
    weight = {"leaver": "the leaver's", "own": "its own"}.get(rule.weight, rule.weight)
    yield "Replacement", f"{text}, at {weight} weight"
    yield from other_keys(rule, "ranking", "weight", "within", "priority", under="Replacement")
