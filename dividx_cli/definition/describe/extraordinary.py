"""What extraordinary events do between reviews, in plain words."""

from collections.abc import Iterator

from dividx_cli.definition.describe.words import Line
from dividx_cli.definition.extraordinary import Extraordinary
from dividx_cli.definition.units import percent


def extraordinary(rule: Extraordinary) -> Iterator[Line]:
    if rule.follow_parent:
        yield "Additions", "a stock that joins the parent joins too, if it passes the tests above"
    if rule.ipos:
        yield "IPOs", "a member's offshoot in the same sector enters, with the member's score"
    if rule.spin_offs:
        yield "Spun-off companies", "enter if they meet the selection criteria"
    if mergers := rule.mergers:
        text = (
            f"a non-member above {percent(mergers.monitor_above)} of the merged company must pass "
            f"monitoring. Above {percent(mergers.control_above)} without the member's full "
            "control, or between members, the blended score must qualify"
        )
        yield "Mergers", text
    if rule.reclassifications:
        yield "Sector changes", "are judged at once if a corporate action causes them"
    if (above := rule.share_changes_above) is not None:
        yield "Share changes", f"a step of more than {percent(above)} in free float counts at once"
    if illiquid := rule.illiquidity:
        fate = "removed" if illiquid.remove else "flagged"
        text = f"{fate} when suspended, or after {illiquid.days_without_trade} days without a trade"
        yield "Illiquid members", text
