"""reedbed compose"""

import io
import json
from contextlib import redirect_stderr
from pathlib import Path

import click

from reedbed.commands.init import init
from reedbed.options import program_options


@click.command(hidden=True)
@click.argument("answers", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--out", required=True, type=click.Path(dir_okay=False, path_type=Path))
@program_options
def compose(answers: Path, out: Path) -> None:
    """Write a project file from a form's answers, with `init`'s guess for what is left blank.

    ANSWERS is JSON in the shape of a project file, with one entry a section and paths relative to
    --out. The guesses that were taken are listed as JSON. The QGIS plug-in calls this.
    """
    from reedbed.composing.overlay import composed, files_of, project_text
    from reedbed.terminal import progress_line

    given = json.loads(answers.read_text(encoding="utf-8"))
    with progress_line(quiet=False) as progress:
        progress("Guessing what was left blank")
        files = files_of(given, out.parent)
        draft = _drafted(files, given.get("country"), out)
        project = composed(given, draft, out.parent)
        if not project.sites_recognised and len(files) > 1:
            # Another layer may have been taken for the register.
            draft = _drafted(files[:1], given.get("country"), out)
            project = composed(given, draft, out.parent)
    out.write_text(project_text(project), encoding="utf-8")
    click.echo(json.dumps({"guesses": [guess._asdict() for guess in project.guesses]}))


def _drafted(files: list[Path], country: str | None, out: Path) -> str:
    """The text that `reedbed init` writes. It is empty if `init` finds no register."""
    from gis.core.findings import InputError

    draft = out.with_name(f".{out.stem}-draft.toml")
    words = ["--force", "--out", str(draft), *(["--country", country] if country else [])]
    try:
        # What init says is about its own draft, of which the answers replace a part.
        with redirect_stderr(io.StringIO()):
            init.main([*words, "--", *map(str, files)], standalone_mode=False)
        return draft.read_text(encoding="utf-8")
    except InputError as error:
        if any(finding.code != "no-register" for finding in error.findings):
            raise
        return ""
    finally:
        draft.unlink(missing_ok=True)
