"""The table of commands. Each is imported only when it is used, so that help is quick.

For the same reason, a command imports what does its work inside its function.
"""

import os
import sys
from collections.abc import Sequence

from cyclopts import App, CycloptsError

from gatebook.adapters.tuning import skip_last_collection, tune_for
from gatebook.domain.errors import GatebookError
from gatebook.engine.version import VERSION

COMMANDS = {
    "A venue": {
        "demo": ("demo:demo", "Play one of the markets, from bids to statements."),
        "init": ("venue:init", "Create a venue and its first operator."),
        "serve": ("venue:serve", "Run a venue."),
        "invite": ("web:invite", "Print a link at which a user chooses a password."),
        "web": ("web:web", "Serve the console and the HTTP API, apart from the engine."),
        "run": ("scripts:run", "Run a script of timed commands, with no server."),
        "nats-config": ("cluster:nats_config", "Write an external NATS cluster's permissions."),
        "about": ("about:about", "Print the version, and whether the core is compiled."),
        "snapshot": ("venue:snapshot", "Save the state, to shorten the next start."),
    },
    "Talking to a running venue": {
        "send": ("sending:send", "Send JSON Lines commands."),
        "import": ("importing:import_sheet", "Send a sheet, such as bids or settlement data."),
        "xml": ("reserve_xml:app", "Check and send reserve bids as XML, and export results."),
        "credential": ("credentials:app", "Issue and revoke credentials."),
        "worker": ("processes:worker", "Do a venue's slow work, on this or another machine."),
        "checkpoint": ("cluster:checkpoint", "Print a signed checkpoint of the log."),
        "schema": ("schema:schema", "Print the protocol's JSON Schemas."),
    },
    "Reading history": {
        "show": ("show:show", "Show a view, now or as it stood earlier."),
        "statement": ("settlement:statement", "Write a statement with its lines, or its invoice."),
        "explain": ("settlement:explain", "Explain a statement, one of its lines or a trade."),
        "offer-report": ("offer_report:offer_report", "Write a report of STAR's offers."),
        "backing": ("backing:backing", "Show how a flexibility event was measured, by meter."),
        "verify": ("verify:verify", "Check that history has not been altered."),
        "diff": ("diff:diff", "Show what changed between two moments."),
        "remit": ("remit:remit", "List DASSA's orders and trades in REMIT's fields."),
        "project": ("processes:project", "Keep the SQL views up to date."),
    },
    "Keeping history safe": {
        "backup": ("backups:backup", "Copy a venue, even while it trades."),
        "restore": ("backups:restore", "Make a venue from a backup."),
        "rebuild": ("backups:rebuild", "Make the views and the snapshots anew from the log."),
        "log": ("log:app", "Export and import the log as JSON Lines."),
        "erase": ("erase:erase", "Erase a user's personal data, and leave the chain whole."),
    },
    "What-if, on files alone": {
        "template": ("template:template", "Write a blank sheet to fill in, or list the kinds."),
        "match": ("match:match", "Run a sheet of orders through one book."),
        "check": ("check:app", "Check a sheet of offers against a market's rules."),
        "clear": ("clear:app", "Clear an auction from sheets."),
        "baseline": ("baseline:baseline", "Work out a meter's baseline for a flexibility event."),
    },
}


def build_app(chosen: str = "") -> App:
    """The chosen command's help is its whole docstring, which a summary would replace."""
    app = App(
        name="gatebook",
        help="An event-sourced trading engine for electricity markets: "
        "dassa, capacity, star, flex and curtailment.",
        version=VERSION,
        result_action="return_value",
    )
    for group, commands in COMMANDS.items():
        for name, (target, summary) in commands.items():
            path = f"gatebook.adapters.cli.{target}"
            if name == chosen:
                app.command(path, name=name, group=group)
            else:
                app.command(path, name=name, group=group, help=summary)
    return app


def run(arguments: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 1 a check found something wrong, 2 unusable input."""
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        return build_app(arguments[0] if arguments else "")(arguments, exit_on_error=False) or 0
    except CycloptsError:
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # Python flushes standard output again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (GatebookError, OSError) as error:
        print(f"gatebook: {error}", file=sys.stderr)
        return 2


def main() -> None:
    # The logging library takes as long to load as all the rest of a help page.
    if sys.argv[1:] and sys.argv[-1] not in ("--help", "-h"):
        from gatebook.adapters.logs import log_to_standard_error

        log_to_standard_error()
    tune_for(sys.argv[1] if sys.argv[1:] else "")
    status = run()
    skip_last_collection()
    sys.exit(status)
