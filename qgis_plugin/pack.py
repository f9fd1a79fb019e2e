"""Pack the plug-in as a zip that QGIS installs. `make qgis-plugin` runs this."""

import argparse
import json
import subprocess
import sys
import zipfile
from email.parser import BytesParser
from pathlib import Path

SOURCE = Path(__file__).parent / "reedbed_qgis"
LICENSE = Path(__file__).parents[1] / "LICENSE"
PACKED_SUFFIXES = (".py", ".svg")


def pack(wheel: Path, target: Path) -> None:
    """Write the zip: the source, the engine's wheel, and the choices from the engine's schema."""
    asked = [sys.executable, "-m", "reedbed", "choices"]
    choices = json.loads(subprocess.run(asked, check=True, stdout=subprocess.PIPE).stdout)
    choices["oldest_python"] = _oldest_python(wheel)
    metadata = (SOURCE / "metadata.txt").read_text(encoding="utf-8")
    files = {
        path.relative_to(SOURCE).as_posix(): path.read_bytes()
        for path in sorted(SOURCE.rglob("*"))
        if path.suffix in PACKED_SUFFIXES
    }
    files["metadata.txt"] = f"{metadata}version={choices['version']}\n".encode()
    files["choices.json"] = json.dumps(choices, indent=1).encode()
    files["LICENSE"] = LICENSE.read_bytes()
    files[wheel.name] = wheel.read_bytes()
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(f"{SOURCE.name}/{name}")
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)


def _oldest_python(wheel: Path) -> list[int]:
    with zipfile.ZipFile(wheel) as archive:
        (name,) = (name for name in archive.namelist() if name.endswith(".dist-info/METADATA"))
        required = BytesParser().parsebytes(archive.read(name))["Requires-Python"]
    return [int(part) for part in required.removeprefix(">=").split(".")]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wheel", type=Path)
    parser.add_argument("target", type=Path)
    pack(**vars(parser.parse_args()))
