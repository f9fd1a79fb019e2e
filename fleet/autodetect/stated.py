"""What the user states about the files, so that `init` need not guess it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

ROLES = (
    "sites", "wetlands", "attributes", "activity", "regions", "catchments", "population",
    "climate", "land_use", "ignore",
)  # fmt: skip
EVERY_FILE = ""
# A map with one of these roles is drafted as if its name said this, and nothing else.
TITLE_OF_ROLE = {
    "climate": frozenset({"climate"}),
    "land_use": frozenset({"land_use"}),
    "population": frozenset({"census"}),
    "catchments": frozenset({"catchment"}),
}


@dataclass(frozen=True)
class Stated:
    """Roles and encodings are keyed by a file's path or name, and roles also by "file:sheet"."""

    years: Sequence[int] = ()
    roles: Mapping[str, str] = field(default_factory=dict)
    encodings: Mapping[str, str] = field(default_factory=dict)

    def role(self, path: Path, layer: str | None = None) -> str | None:
        """Give the role of a sheet or layer, else that of its file."""
        found = (
            role
            for ending in ([f":{layer}"] if layer else []) + [""]
            for name, role in self.roles.items()
            if name.endswith(ending) and names_file(name.removesuffix(ending), path)
        )
        return next(found, None)

    def sheets_named(self, path: Path) -> list[str]:
        """List the file's sheets or layers that have a role of their own."""
        parts = (name.rpartition(":") for name in self.roles)
        return [sheet for file, _, sheet in parts if file and names_file(file, path)]

    def encoding(self, path: Path) -> str | None:
        """Give the encoding of one file, else that of every file."""
        found = (codec for name, codec in self.encodings.items() if names_file(name, path))
        return next(found, self.encodings.get(EVERY_FILE))


def names_file(name: str, path: Path) -> bool:
    """Say whether a text is a file's path or its name."""
    return name == path.name or Path(name).absolute() == path.absolute()
