"""The page's script and style sheet, and the policy that lets nothing else run or load."""

import base64
import hashlib
import re
from gettext import c2py
from importlib.resources import files

from gis.core.language import current_language
from outputs import theme

# They share one scope, and each uses only those before it until `start` runs.
SCRIPTS = ("text", "data", "table", "lists", "details", "symbols", "map", "explorer", "start")
STYLES = ("page", "tables", "charts", "map", "print")
COLOURS = {
    "ink": theme.INK,
    "grey": theme.GREY,
    "rule": theme.RULE,
    "panel": theme.PANEL,
    "paper": theme.PAPER,
    "accent": theme.ACCENT,
    "warning": theme.WARNING,
    "land": theme.LAND,
    "uncovered": theme.ABROAD,
    "border": theme.BORDER,
    "no-sites": theme.NO_SITES,
    "not-covered": theme.NOT_COVERED,
    "not-estimated": theme.NOT_ESTIMATED,
    # Warm and light, to show on every class of the ramp.
    "site": "#f4a582",
    **theme.GAS_COLOURS,
}


def map_library() -> str:
    """Leaflet with its copyright notice, and without the pointer to a source map."""
    return re.sub(r"//# sourceMappingURL=\S+", "", _read("xstatic.pkg.leaflet", "data/leaflet.js"))


def script() -> str:
    """Join the page's own scripts."""
    return "\n".join(_read("outputs.html", f"scripts/{name}.js") for name in SCRIPTS)


def script_words() -> dict[str, object]:
    """What the script needs in order to write in the current language."""
    language, source = current_language(), script()
    return {
        "messages": {
            key: forms for key, forms in language.messages.items() if f'"{key}"' in source
        },
        # The page's policy forbids evaluating the rule. Every rule repeats by the hundred.
        "pluralForms": list(map(c2py(language.plural_rule), range(200))),
        "separators": {chr(english): own for english, own in language.separators.items()},
    }


def style_sheet() -> str:
    """Join the page's styles, with the theme's colours."""
    variables = " ".join(f"--{name}: {colour};" for name, colour in COLOURS.items())
    own = (_read("outputs.html", f"styles/{name}.css") for name in STYLES)
    leaflet = _read("xstatic.pkg.leaflet", "data/leaflet.css")
    return "\n".join([leaflet, f":root {{ {variables} }}", *own])


def security_policy(scripts: list[str], style: str) -> str:
    """No network, and no script or style but these."""
    return (
        f"default-src 'none'; script-src {' '.join(map(_hash, scripts))}; "
        f"style-src {_hash(style)}; img-src data:; base-uri 'none'; form-action 'none'"
    )


def _hash(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def _read(package: str, path: str) -> str:
    return files(package).joinpath(*path.split("/")).read_text(encoding="utf-8")
