"""Reads the exports with parsers that are not ours. Run by .ci/exports.

usage: check.py PROGRAMS BUNDLES [APP..]
"""

import configparser
import html
import io
import json
import plistlib
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import json5
from dotenv import dotenv_values
from jsonschema import Draft202012Validator
from markdown_it import MarkdownIt
from ruamel.yaml import YAML

GOLDEN = Path("tests/export/golden")
PROGRAMS, BUNDLES, APPS = Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3:]
PARSERS = {"toml": tomllib.loads, "yaml": YAML(typ="safe").load, "jsonc": json5.loads}

# As in tests/export/settings.rs.
APP = {
    "theme": "light", "sounds": True, "volume": 7, "zoom": 1.0, "offline": False, "folders": ["inbox", "sent"],
    "server": {"port": 993, "timeout": "1m 30s", "mirrors": {}},
}
ODD_TEXT = "a\"b'c\\d ${HOME} $USER `x` # ; | */ <i>&amp;\nkey = 1"


def same(actual, expected, what):
    if actual != expected:
        sys.exit(f"exports: {what}: got {actual!r}, expected {expected!r}")


def golden(name):
    return (GOLDEN / name).read_text(encoding="utf-8")


def uncommented(name):
    return re.sub(r"(?m)^( *)(# |// )", r"\1", golden(name))


def given(table):
    """Without nulls and empty sections, on which formats differ."""
    kept = {key: given(value) if key in ("server", "debug") and value else value for key, value in table.items()}
    return {key: value for key, value in kept.items() if value is not None and (value != {} or key == "mirrors")}


def run(program, *arguments):
    return json.loads(subprocess.run([PROGRAMS / program, *arguments], check=True, stdout=subprocess.PIPE).stdout)


def validator(schema):
    Draft202012Validator.check_schema(schema)
    return Draft202012Validator(schema)


def judge(schema, good, bad):
    for document in good:
        same([error.message for error in schema.iter_errors(document)], [], f"the errors in {document}")
    for document in bad:
        same(schema.is_valid(document), False, f"the validity of {document}")


def templates():
    for extension, parse in PARSERS.items():
        same(given(parse(golden(f"app.{extension}"))), {}, f"app.{extension} as it is")
        same(given(parse(uncommented(f"app.{extension}"))), APP, f"app.{extension}")
        odd = parse(uncommented(f"odd.{extension}"))
        picked = [odd["text"], odd["control"], odd["log"], odd["log.level"], odd["two words"], odd["no"], "evil" in odd]
        same(picked, [ODD_TEXT, "a\0\x1b\u2028", True, "info", {"a/b~c%": True}, 2, False], f"odd.{extension}")

    dotenv = lambda text: dotenv_values(stream=io.StringIO(text), interpolate=False)
    same(dotenv(golden("app.env")) | dotenv(golden("odd.env")), {}, ".env as it is")
    app, odd = dotenv(uncommented("app.env")), dotenv(uncommented("odd.env"))
    same([len(app), app["MAIL_SERVER_TIMEOUT"], json.loads(app["MAIL_FOLDERS"])], [11, "1m 30s", APP["folders"]], "app.env")
    same([odd["DOLLAR"], odd["ZEROS"], odd["COMMAS"], "evil" in odd], ["${HOME} # y", "007", '["a,b", "it\'s"]', False], "odd.env")

    ini = configparser.ConfigParser(interpolation=None)
    ini.read_string("[top]\n" + uncommented("app.ini"))
    same([ini["top"]["theme"], ini["server"].getint("port"), ini["server"]["timeout"]], ["light", 993, "1m 30s"], "app.ini")


def schemas():
    proxy = lambda **fields: {"server": {"proxy": {"address": "10.0.0.1:80", **fields}}}
    timeout = lambda value: {"server.timeout": value}
    good = [parse(text(f"app.{extension}")) for extension, parse in PARSERS.items() for text in (golden, uncommented)]
    good += [{"$schema": "app.schema.json"}, {"server.port": 1}, {"look": {"skin": "dark"}}, {"look.skin": "dark"}]
    good += [proxy(auth="none"), proxy(login={"basic": {"user": "a"}}), *map(timeout, ["2min", "1.5s", "1s500ms", "30", 30])]
    bad = [{"them": "dark"}, {"theme": "blue"}, {"look.skin": "blue"}, {"volume": 11}, {"volume": 1.5}, {"zoom": 2}]
    bad += [{"threads": 256}, {"sounds": None}, {"folders": "inbox"}, {"server": 1}, {"server": {"prot": 1}}, {"server.port": 0}]
    bad += [proxy(), proxy(auth="basic"), proxy(auth={"basic": {}}), proxy(auth="none", wieght=1)]
    bad += [{"server.mirrors": {"a": {}}}, *map(timeout, ["soon", "5 parsecs", "", 301, True])]
    judge(validator(json.loads(golden("app.schema.json"))), good, bad)

    odd = PARSERS["yaml"](uncommented("odd.yaml"))
    good = [odd, {"log": {"level": "x"}}, {"two words.a/b~c%": False}, {"a..c.": 1}, {"a": {"": {"c.": 1}}}]
    bad = [{"log": {"lvl": "x"}}, {"log.level": 1}, {"two words.a/b~c%": 1}, {"limits.most": "x"}, {"a..c.": 256}]
    bad += [{"pair": [1]}, {"pair": [1, "xy"]}, {"huge": 2**64}, {"since": "03/04/2026"}, {"grid": [[1, True]]}]
    judge(validator(json.loads(golden("odd.schema.json"))), good, bad)

    bad = [{"server": {"retries": 11}}, {"theme": "blue"}, {"server": {"timeout": "soon"}}, {"sever": {}}]
    judge(validator(run("schema-app")), [json.loads(Path("examples/app/app.json").read_text())], bad)
    # The service writes its file when it starts, as INI, which has only text.
    starter = json.loads(re.search(r'STARTER: &str = (".*");', Path("examples/service.rs").read_text())[1])
    typed = {key: PARSERS["yaml"](value) for key, value in (line.split(" = ") for line in starter.splitlines())}
    judge(validator(run("schema-service")), [typed], [typed | {"repeat": 6}])


def table(name):
    page = MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(golden(name))
    same(set(re.findall(r"<(\w+)", page)) - {"table", "thead", "tbody", "tr", "th", "td", "code", "br"}, set(), f"tags in {name}")
    text = lambda cell: html.unescape(re.sub("<.*?>", "", cell))
    rows = [[text(cell) for cell in re.findall("<td>(.*)</td>", row)] for row in page.split("<tr>")[2:]]
    return {row[0]: row[1:] for row in rows}


def tables():
    app, odd = table("app.md"), table("odd.md")
    same([len(app), app["volume"]], [14, ["u8, from 0 to 10", "7", "MAIL_VOLUME", "yes, saved", ""]], "app.md")
    defaults = [json.loads(odd[key][1]) for key in ("text", "shell", "#a=b|`")]
    same(defaults, [ODD_TEXT, " ${HOME} `x` \\| # y", 3], "odd.md")
    same(odd["text"][4].split(" evil")[0], "first | a|b */ <b>x</b> [l](u)", "a doc in odd.md")


def rows(bundle, pane="Root"):
    for row in plistlib.loads((GOLDEN / bundle / f"{pane}.plist").read_bytes())["PreferenceSpecifiers"]:
        yield from rows(bundle, row["File"]) if "File" in row else [row]


def bundles():
    app, odd = ({row["Key"]: row for row in rows(name) if "Key" in row} for name in ("App.bundle", "Odd.bundle"))
    expected = {
        "theme": ("MultiValue", "light"), "sounds": ("ToggleSwitch", True), "volume": ("Slider", 7), "zoom": ("Slider", 1.0),
        "server.host": ("TextField", None), "server.port": ("TextField", "993"), "server.password": ("TextField", None),
        "debug.trace": ("MultiValue", ""),
    }
    same({key: (row["Type"][2:-9], row.get("DefaultValue")) for key, row in app.items()}, expected, "App.bundle")
    same([app["server.password"]["IsSecure"], odd["text"]["DefaultValue"]], [True, ODD_TEXT], "the text fields")


def as_read(written, value):
    """A bundle's default, converted to the type of the value that it was loaded as."""
    if isinstance(value, bool) and isinstance(written, str):
        return written.lower() in ("yes", "true", "1")
    if isinstance(value, str) and not isinstance(written, str):
        return json.dumps(written)
    return type(value)(written)


def structs():
    for app in APPS:
        loaded = run(f"bundle-{app}", BUNDLES / app / "Settings.bundle")
        expected = json.loads((BUNDLES / app / "expected.json").read_text())
        same(expected.keys() - loaded.keys(), set(), f"the keys that the struct for {app} lacks")
        for key, value in loaded.items():
            if value != "<hidden>":
                same(value, as_read(expected[key], value) if key in expected else None, f"{key} of {app}")


for check in (templates, schemas, tables, bundles):
    check()
    print(f"exports: {check.__name__} ok")
if APPS:
    structs()
    print(f"exports: the structs for {len(APPS)} bundles compile and load")
