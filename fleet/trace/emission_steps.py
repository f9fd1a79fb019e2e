"""The equations from a stored load to the stored emission."""

from fleet.estimate.equations import N2O_PER_N
from fleet.factors.assign import WARM_CLASSES
from fleet.terms import FLOW_TYPES, GASES, SHARE_COLUMNS
from fleet.trace.load_steps import nitrogen_steps, organics_steps
from fleet.trace.steps import SiteRecord, Step, Term, constant

T_PER_KG = constant(0.001)


def methane_steps(site: SiteRecord) -> list[Step]:
    steps = organics_steps(site)
    terms, shares = [steps[-1].term], _shares(site)
    name = f"bo_{site.row['tow_unit'].lower()}"
    bo = _by_flow(site, "Bo", "most CH4 that the organics can yield", name)
    mcf = _by_flow(site, "MCF", "methane correction factor", "mcf")
    if len(shares) == 1:
        terms += [*bo, *mcf]
    elif all(term.factor == bo[0].factor for term in bo):
        steps.append(Step("MCF", list(zip(shares, mcf, strict=True)), site.number("mcf"), ""))
        terms += [Term("Bo", bo[0].value, bo[0].meaning, factor=bo[0].factor), steps[-1].term]
    else:
        mean, unit = site.number("bo") * site.number("mcf"), f"kg CH4/kg {site.row['tow_unit']}"
        steps.append(Step("EF", list(zip(shares, bo, mcf, strict=True)), mean, unit))
        terms.append(steps[-1].term)
    if site.find("vcf"):
        plants = "aerenchymal" if site.row["aerenchymal"] else "other"
        warmth = "warm" if site.row["climate_class"] in WARM_CLASSES else "cold"
        terms.append(site.factor("VCF", "vegetation factor", "vcf", plants))
        terms.append(site.factor("TCF", "temperature factor", "tcf", warmth))
    return [*steps, Step("CH4", [terms], site.number("ch4_kg"), "kg a year", "Eq. 6.1 and 6.2")]


def nitrous_oxide_steps(site: SiteRecord) -> list[Step]:
    steps, shares = nitrogen_steps(site), _shares(site)
    load, factors = steps[-1].term, _by_flow(site, "EF", "emission factor", "ef_n2o")
    if len(shares) > 1:
        products = list(zip(shares, factors, strict=True))
        steps.append(Step("EF", products, site.number("ef_n2o"), "kg N2O-N/kg N"))
        factors = [steps[-1].term]
    terms = [load, *factors, constant(N2O_PER_N, "44/28")]
    return [*steps, Step("N2O", [terms], site.number("n2o_kg"), "kg a year", "Eq. 6.5")]


def co2e_step(site: SiteRecord) -> Step:
    products = [
        [
            Term(gas.upper(), site.number(f"{gas}_kg")),
            site.factor(f"GWP_{gas.upper()}", "warming potential", f"gwp_{gas}"),
            T_PER_KG,
        ]
        for gas in GASES
        if site.row[f"{gas}_kg"] is not None
    ]
    return Step("CO2e", products, site.number("co2e_t"), "t a year")


def flow_shares(site: SiteRecord) -> dict[str, float]:
    """The flow types that the site has a share of."""
    columns = zip(FLOW_TYPES, SHARE_COLUMNS, strict=True)
    return {flow: site.row[column] for flow, column in columns if site.has(column)}


def _shares(site: SiteRecord) -> list[Term]:
    return [Term(f"share_{flow}", share) for flow, share in flow_shares(site).items()]


def _by_flow(site: SiteRecord, symbol: str, meaning: str, name: str) -> list[Term]:
    flows = flow_shares(site)
    return [
        site.factor(f"{symbol}_{flow}" if len(flows) > 1 else symbol, meaning, name, flow)
        for flow in flows
    ]
