"""The headline and its caveats, as a fragment of HTML that takes the notebook's own style."""

from html import escape

from fleet.inventory import Inventory
from outputs.content.findings import finding_groups
from outputs.content.headline import caveats, headline
from outputs.content.labels import title
from outputs.content.wording import subscripted


def headline_html(inventory: Inventory) -> str:
    """Give the title, the last year's total, what it assumes, and each kind of warning."""
    year, method = inventory.years[-1], inventory.method
    warnings = [
        f"⚠ {group.title}" + (f" ({group.extent})" if group.extent else "")
        for group in finding_groups(inventory.findings)
        if group.severity != "note"
    ]
    lines = [*map(subscripted, caveats(inventory, year)), *warnings]
    # The two classes stop Jupyter from reading the text between two "$" as mathematics.
    return (
        '<div class="tex2jax_ignore mathjax_ignore" style="max-width: 48em">'
        f"<h3>{escape(title(inventory))} <small>{method.edition}, {method.gwp}</small></h3>"
        f"<p><strong>{escape(subscripted(headline(inventory, year)))}</strong></p>"
        f"<ul>{''.join(f'<li>{escape(line)}</li>' for line in lines)}</ul></div>"
    )
