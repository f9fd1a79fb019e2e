"""reedbed factors"""

import click

from fleet.names import EDITIONS, Edition
from reedbed.options import method_option


@click.command()
@click.argument("names", nargs=-1)
@method_option
def factors(names: tuple[str, ...], method: Edition | None) -> None:
    """Print the default factors, with their ranges and sources.

    NAMES, such as mcf or ef_n2o, narrow the list. So does --method.
    """
    from itertools import groupby

    from fleet.factors.catalogue import catalogue
    from gis.core.findings import suggestion
    from reedbed.terminal import standard_output

    names = tuple(name.lower() for name in names)
    known = dict.fromkeys(factor.name for factor in catalogue())
    for name in names:
        if name not in known:
            raise click.BadParameter(f'no factor is called "{name}". {suggestion(name, known)}')
    chosen = [
        f
        for f in catalogue()
        if f.name in (names or known) and (not method or method in f.editions)
    ]
    console = standard_output()
    for (name, unit, editions, source), group in groupby(
        chosen, lambda f: (f.name, f.unit, f.editions, f.source)
    ):
        table = list(group)
        scope = "" if editions == EDITIONS else f", under {' and '.join(editions)}"
        console.print(f"{name} ({unit}){scope}", style="bold")
        width = max(len(factor.key) for factor in table)
        for factor in table:
            span = "" if factor.low is None else f"{factor.low:g} to {factor.high:g}"
            flag = f" ({factor.unchecked} unchecked)" if factor.unchecked else ""
            console.print(f"  {factor.key:<{width}}  {factor.value:<8g} {span}{flag}".rstrip())
        choice = f". Our choice: {table[0].choice}" if table[0].choice else ""
        console.print(f"  Source: {source}{choice}.\n", style="dim")
