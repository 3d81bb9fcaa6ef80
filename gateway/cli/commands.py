"""The commands with their options and help. Each imports its work when it runs, so that --help is quick."""

import io
import sys
from pathlib import Path
from typing import Any

import click

from gateway.cli.options import (
    DEFAULT_URL,
    PORT,
    app_option,
    config_option,
    config_option_with,
    example,
    format_option,
    header_option,
    list_option,
    single_option,
    site_option,
)
from gateway.cli.remarks import remark
from gateway.wire.errors import InputError, Outage, Problem


class Commands(click.Group):
    """Ends a user's mistake or a failed service with its message, never with a traceback."""

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            # A terminal that cannot show a translation is no reason to fail.
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(ctx)
        except Problem as problem:
            remark(problem.log_text() if isinstance(problem, Outage) else problem.detail)
        except InputError as error:
            remark(str(error))
        except BrokenPipeError:
            raise
        except OSError as error:
            remark(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        raise click.exceptions.Exit(1)


@click.group(cls=Commands, epilog=example("demo"), context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="locale-gateway")
def main() -> None:
    """Make an existing JSON API multilingual without changing it."""


@main.command(epilog=example("demo --port 8080"))
@click.option("--port", type=PORT, default=8080, show_default=True, help="The gateway's port.")
def demo(**options: Any) -> None:
    """Run a sample untranslated API with the gateway before it."""
    from gateway.cli.demo.run import demo

    demo(**options)


@main.command(epilog=example("init http://127.0.0.1:9000/api/articles --languages en,de > sites.yaml"))
@click.argument("urls", metavar="URL...", nargs=-1, required=True)
@click.option(
    "--languages", default="en,de", show_default=True, help="The API's own language first, with commas between."
)
@header_option
@app_option
def init(**options: Any) -> None:
    """Read lists from a live API, and print a sites.yaml for them. With --app, give paths."""
    from gateway.cli.init import init

    init(**options)


@main.command(epilog=example("check -c sites.yaml"))
@config_option
@app_option
def check(**options: Any) -> None:
    """Report every mistake in the configuration."""
    from gateway.cli.check import check

    check(**options)


@main.command(epilog=example("schema > sites.schema.json"))
@config_option_with(help="Include what this configuration's plugins add.")
def schema(**options: Any) -> None:
    """Print a JSON Schema of sites.yaml, for completion in editors."""
    from gateway.cli.schema import schema

    schema(**options)


@main.command(epilog=example("serve -c sites.yaml --port 8080 --workers 4"))
@config_option
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--port", type=PORT, default=8080, show_default=True, help="The port to listen on.")
@click.option("--workers", type=click.IntRange(1, 256), default=1, show_default=True, help="How many processes serve.")
def serve(**options: Any) -> None:
    """Run the gateway as a reverse proxy. It reloads the configuration when that changes."""
    from gateway.cli.serve import serve

    serve(**options)


@main.command(epilog=example("explain /de/api/articles/1", "explain /api/articles -H 'X-Locale: 1'"))
@click.argument("path")
@config_option
@site_option
@app_option
@header_option
@click.option("--query", metavar="TEXT", help="A GraphQL query, where PATH is the site's endpoint.")
@click.option("--variables", metavar="JSON", help="The query's variables.")
def explain(**options: Any) -> None:
    """Run one GET request or GraphQL query, and show where each field of the answer comes from."""
    from gateway.cli.explain import explain

    explain(**options)


@main.command(epilog=example("purge --url http://127.0.0.1:8080 --resource articles --id 7"))
@config_option_with(help="Check the names against this configuration first.")
@site_option
@single_option("--resource", help="Only this resource.")
@click.option("--id", "ids", multiple=True, help="Only this record of the resource.")
@click.option("--url", default=DEFAULT_URL, show_default=True, help="The gateway, or one URL on it to purge.")
def purge(**options: Any) -> None:
    """Invalidate a running gateway's cache. LOCALE_GATEWAY_TOKEN must hold an admin's token."""
    from gateway.cli.purge import purge

    purge(**options)


@main.command(epilog=example("export --locale de --only missing,stale -o de.po", "export --locale all -o texts.xlsx"))
@config_option
@site_option
@app_option
@single_option(
    "--locale", required=True, help="The language to translate into. A table takes several, such as de,fr, or all."
)
@single_option("--resource", help="Only this resource.")
@single_option("--only", metavar="STATES", help="Some of missing, stale, translated and machine, with commas between.")
@click.option(
    "--distinct", is_flag=True, help="Write each original once. Its import fills all missing and stale places."
)
@format_option
@click.option("-o", "--output", required=True, metavar="FILE", help="The file to write, or - for standard output.")
def export(**options: Any) -> None:
    """Write the texts for translators."""
    from gateway.cli.transfer import export

    export(**options)


@main.command("import", epilog=example("import de.po", "import names.csv --resource countries --locale de --dry-run"))
@click.argument("file", type=click.Path(path_type=Path))
@config_option
@site_option
@app_option
@single_option("--resource", help="Only this resource, or the resource of a file that names none.")
@single_option("--locale", help="Only this language, or the language of a file that names none.")
@format_option
@click.option("--encoding", help="For a file that is not UTF-8 and does not say so, such as windows-1252.")
@click.option(
    "--match",
    type=click.Choice(["id", "text"]),
    default="id",
    show_default=True,
    help="text ignores ids and keeps authors, for a move between installations.",
)
@click.option("--overwrite", is_flag=True, help="Also bring back texts that have been corrected since.")
@click.option("--dry-run", is_flag=True, help="List what would change, and change nothing.")
def import_(**options: Any) -> None:
    """Put a translators' file into the store: all of it, or nothing."""
    from gateway.cli.transfer import import_

    import_(**options)


@main.command(
    epilog=example("translate --dry-run", "translate --engine apertium --url http://127.0.0.1:2737 --publish")
)
@config_option
@site_option
@app_option
@click.option("--locale", "locales", multiple=True, help="Only this language. Default: all.")
@click.option("--resource", "resources", multiple=True, help="Only this resource.")
@single_option("--only", metavar="STATES", help="missing or stale. Default: both.")
@click.option("--publish/--no-publish", default=None, help="Serve the results at once. Default: machine.publish.")
@click.option("--dry-run", is_flag=True, help="Count the texts and characters that would be sent, and send none.")
@click.option("--max-characters", type=click.IntRange(0), metavar="N", help="Send no more than this.")
@click.option("--engine", help="deepl, google, libretranslate, openai, apertium, or a plugin's.")
@click.option("--url", help="Where the engine is.")
def translate(**options: Any) -> None:
    """Fill in missing and stale texts by machine. LOCALE_GATEWAY_ENGINE_KEY may hold the engine's key."""
    from gateway.cli.translate import translate

    translate(**options)


@main.command(epilog=example("status --json", "status --locale de --fail-on missing,stale"))
@config_option
@site_option
@app_option
@list_option("--locale", help="Only these languages, such as de,fr.")
@list_option("--fail-on", metavar="STATES", help="Exit with 1 if a text is one of: missing, stale, orphaned, machine.")
@click.option("--words", is_flag=True, help="Print each language's words to translate, in place of the counts.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON: resource, then language, then counts.")
@click.option("--orphans", is_flag=True, help="List the orphans' languages and keys, in place of the counts.")
def status(as_json: bool, orphans: bool, words: bool, fail_on: str | None, **options: Any) -> None:
    """Count translated, stale, missing and orphaned fields."""
    from gateway.cli.status import list_orphans, status

    if orphans and (as_json or words or fail_on is not None):
        raise click.UsageError("--json, --words and --fail-on are for the counts; leave them out with --orphans")
    if orphans:
        list_orphans(**options)
    else:
        status(as_json=as_json, only_words=words, fail_on=fail_on, **options)


@main.command(epilog=example("restore articles 7 --locale de", "restore articles 7 --list"))
@click.argument("resource")
@click.argument("record_id", metavar="ID")
@config_option
@site_option
@single_option("--locale", help="Only this language.")
@click.option("--list", "only_list", is_flag=True, help="Show the earlier values with their change numbers.")
@click.option("--change", type=click.IntRange(1), help="Undo this change, not the last one.")
def restore(**options: Any) -> None:
    """Bring back a record's overwritten, deleted or retired translations."""
    from gateway.cli.status import restore

    restore(**options)


@main.command(epilog=example("history --limit 5"))
@config_option
@site_option
@click.option("--limit", type=click.IntRange(1, 10**9), default=50, show_default=True, help="How many changes.")
@click.option("--json", "as_json", is_flag=True, help="Print a JSON list.")
def history(**options: Any) -> None:
    """List the latest changes to translations, the newest first."""
    from gateway.cli.history import history

    history(**options)


@main.command(epilog=example("undo 42"))
@click.argument("change", type=click.IntRange(1))
@config_option
@site_option
def undo(**options: Any) -> None:
    """Take back one change, such as a whole import. A text that has changed again since is left."""
    from gateway.cli.history import undo

    undo(**options)


@main.command(epilog=example("dump -o backup.jsonl"))
@config_option
@click.option("-o", "--output", required=True, metavar="FILE", help="The file to write, or - for standard output.")
def dump(**options: Any) -> None:
    """Write the store of all sites to a file, with its drafts and history."""
    from gateway.cli.backup import dump

    dump(**options)


@main.command(epilog=example("load backup.jsonl"))
@click.argument("file")
@click.option("--replace", is_flag=True, help="Discard the translations and history that the store has now.")
@config_option
def load(**options: Any) -> None:
    """Fill a new store from a dump, or from standard input for -."""
    from gateway.cli.backup import load

    load(**options)
