"""`python -m proofs_checks`: audit the paper, and write lemmas.json and lemmas.html."""

import argparse
import difflib
import shlex
import sys
import textwrap
from functools import partial
from pathlib import Path

from mnl_ref import InputError, extras
from mnl_ref.cli.console import complain, progress_bar, say
from mnl_ref.cli.options import check_outputs, load
from mnl_ref.cli.policies import factories
from mnl_ref.cli.status import run_command
from mnl_ref.engine.workers.local import cores
from mnl_ref.files import save_figure
from mnl_ref.files.writing.output import failed_writes, make_folder, write_text
from mnl_ref.inputs import as_whole
from proofs_checks import check_bound
from proofs_checks.claims import CLAIMS, REFERENCE
from proofs_checks.shop import EXAMPLE, Shop, shop_of

TAKE_A_CATALOG = [claim.id for claim in CLAIMS.values() if claim.takes_catalog]


def _arguments(words: list[str] | None = None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m proofs_checks",
        description="Give each statement of the paper a computed verdict.",
        epilog="Example: python -m proofs_checks lemma-A.3 theorem-5 --seed 7",
    )
    parser.add_argument("claims", nargs="*", metavar="STATEMENT", help="ids to check; all unless given")
    parser.add_argument("--out", type=Path, default=Path("reports"), metavar="DIR", help="default: reports")
    parser.add_argument("--seed", type=int, default=0, help="for the statistical and property tests")
    parser.add_argument("--deep", action="store_true", help="larger grids and samples; slow")
    parser.add_argument(
        "--coq",
        choices=("auto", "require", "off"),
        help="auto, the default without --on, uses Coq if coqc or rocq is on the path",
    )
    parser.add_argument("--fresh", action="store_true", help="compile every proof, and reuse none")
    parser.add_argument("--jobs", type=int, default=min(cores(), 8), help="processes to use")
    parser.add_argument("--errata", type=Path, metavar="FILE", help="also write the errata, in Markdown")
    parser.add_argument("--list", action="store_true", help="list the ids, and check nothing")
    parser.add_argument("--bound", metavar="FILE:NAME", help="audit this bound of yours, and not the paper")
    own = parser.add_argument_group("your own numbers", "The flags after --on are those of mnl-ref solve.")
    own.add_argument("--on", type=Path, metavar="CATALOG", help=f"try it on {', '.join(TAKE_A_CATALOG)}")
    own.add_argument("--max-size", type=int, metavar="K")
    own.add_argument("--no-purchase", type=float, metavar="V0")
    own.add_argument("--group-limit", action="append", metavar="[GROUP=]K")
    own.add_argument("--column", action="append", metavar="COLUMN=HEADING")
    own.add_argument("--row", action="append", metavar="NAME=KIND")
    own.add_argument("--ignore", action="append", metavar="HEADING")
    return parser.parse_intermixed_args(words)


def _selected(names: list[str]) -> list[str]:
    known = {name.casefold(): name for name in CLAIMS}
    for name in names:
        if name.casefold() not in known:
            close = [known[match] for match in difflib.get_close_matches(name.casefold(), known)]
            raise InputError(f"there is no statement {name!r}; try {', '.join([*close, '--list'])}")
    return [name for name in CLAIMS if not names or name.casefold() in map(str.casefold, names)]


def _shop(given: argparse.Namespace, ids: list[str]) -> tuple[Shop, dict[str, str] | None]:
    """The products on which to draw the figures, and the `catalog` of lemmas.json."""
    flags = given.max_size, given.group_limit, given.column, given.row, given.ignore, given.no_purchase
    if given.on is None:
        if any(flag is not None for flag in flags):
            raise InputError("a flag that describes a catalogue needs --on CATALOG")
        return EXAMPLE, None
    for name in ids:
        if name not in TAKE_A_CATALOG:
            raise InputError(f"{name} takes no catalogue; --on is for {', '.join(TAKE_A_CATALOG)}")
    catalog, constraint = load(given.on, *flags)
    shop = shop_of(catalog, constraint)
    offer = ", ".join(shop.best_offer()[0])
    if not offer:
        raise InputError(
            "no feasible offer from this catalogue earns anything, so there is no best offer to try"
        )
    read = f"{catalog.account} The best offer is: {textwrap.shorten(offer, 300)}."
    return shop, {"file": str(given.on), "read": read, "arguments": shlex.join(sys.argv[1:])}


def _tell(share: float, now: str) -> None:
    """Show progress in a log, where no bar can be drawn."""
    complain(f"{share:4.0%}", now)


def _audit_bound(given: argparse.Namespace) -> int:
    """Returns 0 if the user's bound is covered, 1 if it is refuted, and 2 if it is open."""
    policy, *others = factories(None, [given.bound]).values()
    if others or given != _arguments([f"--bound={given.bound}", f"--out={given.out}"]):
        raise InputError(
            "--bound takes one bound, with one value for each option, and no other argument but --out"
        )
    report = check_bound(policy.keywords["bound"])  # type: ignore[attr-defined]
    say(report.text)
    make_folder(given.out)
    path = given.out / "bound.png"
    save_figure(report.plot(), path)
    say(f"Figure: {path}")
    return ["covered", "refuted", "open"].index(report.verdict)


def main() -> int:
    """Returns 0 if every selected claim has its expected verdict, and 1 if not, or 2 if only our tools are at fault."""
    arguments = _arguments()
    if arguments.list:
        print("\n".join(f"{claim.id:<30}{claim.title}" for claim in CLAIMS.values()))
        return 0
    if arguments.bound is not None:
        return _audit_bound(arguments)
    ids = _selected(arguments.claims or (TAKE_A_CATALOG if arguments.on else []))
    extras.require("proofs", "the audit")
    shop, about_catalog = _shop(arguments, ids)
    make_folder(arguments.out)
    outputs = [arguments.out / "lemmas.json", arguments.out / "lemmas.html", arguments.errata]
    check_outputs(outputs, *filter(None, [arguments.on]))

    from proofs_checks import runner
    from proofs_checks.checking import selected_checks
    from proofs_checks.formal.session import run_coq
    from proofs_checks.report import document, errata, page, terminal

    jobs = as_whole(arguments.jobs, "--jobs", 1)
    mode = arguments.coq or ("off" if arguments.on else "auto")
    with progress_bar("checking the proofs in Coq") as bar:
        formal, coq = run_coq(
            ids, mode, arguments.seed, jobs, arguments.fresh, bar if sys.stderr.isatty() else _tell
        )
    # Code that is not proved may never end. So its claim does not run it, and the others warn before they do.
    to_run = [name for name in ids if name != REFERENCE or not coq["unproved"]]
    if to_run and coq["unproved"]:
        complain("warning", coq["unproved"])
    total = len(selected_checks(to_run, arguments.deep))
    with progress_bar("auditing") as show:
        records, output = runner.run_checks(
            to_run,
            arguments.seed,
            arguments.deep,
            shop,
            jobs if total > 8 else 1,
            lambda done: show(done / total),
        )
    claims = runner.claim_entries(ids, records | formal, arguments.deep)
    results = document.build(claims, arguments.seed, arguments.deep, arguments.out, coq, about_catalog)
    texts = {
        arguments.out / "lemmas.json": document.as_json(results),
        arguments.out / "lemmas.html": page.render(results, arguments.out),
    }
    if arguments.errata:
        texts[arguments.errata] = errata.render(results["claims"])
    failure = failed_writes(partial(write_text, path, text) for path, text in texts.items())
    terminal.show(results)
    if failure:
        raise InputError(failure)
    say(f"Report: {arguments.out / 'lemmas.html'}")
    if len(records) < total:
        complain("error", f"only {len(records)} of {total} checks ran. pytest said:\n{output[-3000:]}")
    verdicts = [claim["verdict"] for claim in claims]
    if "failed" not in verdicts and any(record["fault"] for record in (records | formal).values()):
        return 2
    return int("failed" in verdicts or None in verdicts)


if __name__ == "__main__":
    run_command(main)
