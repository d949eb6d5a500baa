"""The commands and their flags. A flag that stands for a setting is checked by the settings' schema."""

from __future__ import annotations

import argparse
from collections.abc import Container
from typing import Any, get_origin

from islands.config.fields import fields_of
from islands.config.schema import Settings
from islands.formats.answers import FLAGS
from islands.formats.options import ProblemOptions
from islands.version import __version__

SETTING = "setting:"  # starts the `dest` of such a flag
TILES = "tiles", "tiles_credit"
PLAN = "a plan as .json, .csv, .xlsx or .sol, or a VROOM answer"


def _command(commands: Any, name: str, run: str, purpose: str, *examples: str) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = commands.add_parser(name, help=purpose, **_manner(purpose, *examples))
    parser.set_defaults(run=f"islands.cli.{run}")
    return parser


def _manner(purpose: str, *examples: str) -> dict[str, Any]:
    return {
        "description": f"{purpose[0].upper()}{purpose[1:]}.",
        "epilog": "example:\n" + "\n".join(f"  {example}" for example in examples),
        "formatter_class": lambda prog: argparse.RawDescriptionHelpFormatter(prog, max_help_position=28),
        "allow_abbrev": False,  # or a new flag could break an old script
    }


def flag_of(key: str) -> str:
    name = key.rpartition(".")[2].replace("_", "-")
    return FLAGS.get(name, f"--{name}")


def _setting(group: Any, key: str, value: str | None, meaning: str, **options: Any) -> None:
    flag = flag_of(key)
    kind = {"metavar": value} if value else {"action": "store_const", "const": True}
    group.add_argument(flag, dest=SETTING + key, help=meaning, **kind, **options)


def _layers(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("settings (later ones win: preset, file, --set, flags)")
    group.add_argument("--preset", metavar="NAME", help="default, or paper for the search of Kool et al. (2022)")
    group.add_argument("--config", metavar="FILE", help="settings in YAML; 'islands config' prints them all")
    group.add_argument("--set", metavar="KEY=VALUE", action="append", default=[], help="one setting; repeatable")


def _flags(
    group: Any, schema: type, prefix: str = "", *, without: str = "", only: Container[str] | None = None
) -> None:
    for name, field in fields_of(schema).items():
        if "flag" in field.extra and name != without and (only is None or name in only):
            meaning = field.meaning + (f" One of: {', '.join(field.choices)}." if field.choices else "")
            if get_origin(field.bare) in (list, dict):
                _setting(group, prefix + name, field.extra["flag"], f"{meaning} Repeatable.", action="append")
            else:
                _setting(group, prefix + name, field.extra["flag"], meaning)


def _problem(parser: argparse.ArgumentParser) -> None:
    _flags(parser.add_argument_group("problem (these override its file)"), ProblemOptions, "problem.")


def _search(parser: argparse.ArgumentParser, *, timed: bool) -> None:
    _flags(parser.add_argument_group("search"), Settings, without="" if timed else "time_limit")
    _problem(parser)
    _layers(parser)


def _generate(commands: Any) -> None:
    example = "islands generate --customers 500 --seed 7 --output day.txt"
    parser = _command(commands, "generate", "tools:generate", "write a seeded instance in Solomon's format", example)
    parser.add_argument("--customers", type=int, default=100, metavar="N", help="default: 100")
    parser.add_argument("--seed", type=int, default=1, metavar="K", help="default: 1")
    parser.add_argument("--layout", choices=("random", "clustered", "mixed"), default="mixed", help="default: mixed")
    parser.add_argument("--long-routes", action="store_true", help="large vehicles and a long day")
    parser.add_argument("--output", metavar="FILE", help="default: standard output")


def _bench(commands: Any) -> None:
    example = "islands bench instances/solomon --time-limit 10 --seeds 1 2 3 --run default paper pyvrp"
    parser = _command(commands, "bench", "bench:bench", "measure solvers on the whole machine", example)
    parser.add_argument(SETTING + "instances", metavar="INSTANCE", nargs="*", help="files, folders or patterns")
    _setting(parser, "run", "NAME", "default, paper, pyvrp, or a configuration of --config", nargs="+")
    _setting(parser, "seeds", "K", "default: 1", nargs="+")
    _setting(parser, "time_limit", "S", "for each run (default: the DIMACS limits, 30 to 120 minutes)")
    _setting(parser, "time_factor", "F", "multiplies every limit")
    _setting(parser, "passmark", "SCORE", "this processor's single-thread score: limits scale by 2000 over it")
    _setting(parser, "reference", "NAME", "best (the best known cost; the default) or dimacs")
    _setting(parser, "cores", "N", "for each run; fewer than all lets runs go side by side")
    _setting(parser, "output", "FOLDER", "finished runs in it are not repeated (default: out/bench)")
    _setting(parser, "mpi", None, "share the runs among the ranks under mpiexec")
    parser.add_argument("--config", metavar="FILE", help="the same in YAML, and named configurations")
    parser.add_argument("--set", metavar="KEY=VALUE", action="append", default=[], help="one setting; repeatable")

    parser = _command(commands, "fetch", "bench:fetch", "download a public set of instances", "islands fetch solomon")
    parser.add_argument("name", metavar="SET", choices=("solomon", "homberger"), help="solomon or homberger")
    parser.add_argument("--output", metavar="FOLDER", help="default: instances/SET")
    parser.add_argument("--source", metavar="URL", help="a mirror of the DIMACS controller's Instances folder")


def _serve(commands: Any) -> None:
    purpose = "answer VROOM's clients, run jobs and show the planning board, over HTTP"
    examples = "islands serve day.xlsx", "islands serve --roads http://127.0.0.1:5000"
    parser = _command(commands, "serve", "serve:serve", purpose, *examples)
    parser.add_argument(SETTING + "instance", metavar="DAY", nargs="?", help="a problem for the board to open with")
    group = parser.add_argument_group("service")
    group.add_argument("--host", default="127.0.0.1", help="default: 127.0.0.1. Beyond loopback, set ISLANDS_TOKEN")
    group.add_argument("--port", type=int, default=3000, help="default: 3000. With 0, any that is free")
    group.add_argument("--jobs", metavar="FOLDER", help="where jobs are kept. Default: in your user's data folder")
    repeatable: dict[str, Any] = {"action": "append", "default": []}
    group.add_argument("--allow-origin", metavar="URL", help="a site whose pages may use it; repeatable", **repeatable)
    limits = "megabytes, stops, seconds, queue, jobs or stored_megabytes; repeatable"
    group.add_argument("--limit", metavar="NAME=N", help=limits, **repeatable)
    _flags(parser.add_argument_group("board"), Settings, only=(*TILES, "time_limit"))
    _problem(parser)
    _layers(parser)


def main_parser() -> argparse.ArgumentParser:
    example = "islands solve stops.csv --capacity 100 --time-limit 30 --output plan.csv"
    parser = argparse.ArgumentParser("islands", **_manner("vehicle routing with time windows, on every core", example))
    parser.add_argument("--version", action="version", version=f"islands {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    solve = _command(commands, "solve", "solve:solve", "find a plan", example, "islands solve --config run.yaml")
    solve.add_argument(
        SETTING + "instance",
        metavar="INSTANCE",
        nargs="?",
        help="a table, a workbook, a benchmark file or a VROOM request; - is standard input",
    )
    _search(solve, timed=True)

    purpose, example = "recompute a plan, and list all that it breaks", "islands check C101.txt plan.sol"
    check = _command(commands, "check", "tools:check", purpose, example)
    check.add_argument(SETTING + "instance", metavar="INSTANCE", help="the problem's file")
    check.add_argument("solution", metavar="SOLUTION", help=PLAN)
    _flags(check.add_argument_group("plan"), Settings, only=("output", *TILES, "initial", "lock", "change_cost"))
    _problem(check)
    _layers(check)

    purpose, example = "show two plans' costs, and every stop that moved", "islands compare day.csv ours.csv plan.json"
    compare = _command(commands, "compare", "tools:compare", purpose, example)
    compare.add_argument(SETTING + "instance", metavar="INSTANCE", help="the problem's file")
    compare.add_argument("plans", metavar="PLAN", nargs=2, help=PLAN)
    _problem(compare)
    _layers(compare)

    purpose, example = "print every setting, as commented YAML", "islands config --preset paper > run.yaml"
    _layers(_command(commands, "config", "tools:config", purpose, example))
    _serve(commands)
    _bench(commands)
    _generate(commands)
    _command(
        commands, "compile", "tools:compile_now", "compile the search now, as in an image build", "islands compile"
    )
    return parser


def dimacs_parser() -> argparse.ArgumentParser:
    purpose = "print each better plan as it is found, as the DIMACS controller expects"
    parser = argparse.ArgumentParser("islands-dimacs", **_manner(purpose, "islands-dimacs C101.txt 60 --seed 3"))
    parser.add_argument(SETTING + "instance", metavar="INSTANCE", help="the problem's file")
    parser.add_argument(SETTING + "time_limit", metavar="SECONDS", help="the time limit")
    _search(parser, timed=False)
    parser.set_defaults(run="islands.cli.solve:dimacs")
    return parser
