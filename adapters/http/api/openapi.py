"""The OpenAPI document, made from the tables of commands, views and sheets."""

from collections.abc import Iterable, Sequence
from inspect import cleandoc
from typing import Any, get_args

from gatebook.adapters import backing
from gatebook.adapters.commands import PUBLIC_COMMANDS
from gatebook.adapters.http.api import schemas, views
from gatebook.adapters.http.api.commands import KEY_HEADER
from gatebook.adapters.http.api.requests import ROOT
from gatebook.adapters.http.api.schemas import (
    BOOLEAN,
    INTEGER,
    TEXT,
    Schema,
    array,
    nullable,
    record,
    reference,
)
from gatebook.adapters.http.downloads import MEDIA_TYPES
from gatebook.adapters.http.protection import MOST_UPLOAD_BYTES
from gatebook.adapters.nats.enquiries import MOST_ROWS
from gatebook.adapters.protocol import MOST_COMMANDS
from gatebook.adapters.reserve_xml import exchange
from gatebook.adapters.sheets.catalogue import IMPORTABLE, KINDS
from gatebook.adapters.sheets.templates import FORMATS
from gatebook.adapters.statements import FileFormat
from gatebook.domain.messages import PEOPLE, Role
from gatebook.engine.version import VERSION
from gatebook.projections.catalogue import VIEWS
from gatebook.projections.views import SEALED, View

_JSON = "application/json"
_COUNT = INTEGER | {"minimum": 0}
_REFUSED = reference("Refused")


def document() -> Schema:
    components = schemas.components()
    paths = _access() | _commands(components) | _views() | _settlement()
    return {
        "openapi": "3.1.0",
        "info": {"title": "Gatebook", "version": VERSION},
        "servers": [{"url": ROOT}],
        "security": [{"token": []}],
        "paths": paths | _reports() | _sheets() | _xml(),
        "components": {
            "schemas": components,
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


def _operation(
    name: str,
    tag: str,
    text: str,
    answer: Schema | None,
    *,
    roles: Iterable[Role] = PEOPLE,
    body: Schema | None = None,
    parameters: Sequence[Schema] = (),
    status: int = 200,
    files: Iterable[str] = (),
    refusal: Schema = _REFUSED,
) -> Schema:
    """With no roles, it needs no token."""
    people = [role.value for role in roles if role in PEOPLE]
    who = f"Roles: {', '.join(people)}." if people else "It needs no token."
    content: Schema = {MEDIA_TYPES[each]: {} for each in files}
    content[_JSON] = {"schema": answer}
    operation = {
        "operationId": name.replace(".", "_"),
        "tags": [tag],
        "summary": " ".join(text.split("\n\n")[0].split()),
        "description": f"{text}\n\n{who}",
        "x-roles": people,
        "parameters": list(parameters),
        "responses": {
            str(status): {"description": "Done."} | ({"content": content} if answer else {}),
            "default": {"description": "Refused.", "content": {_JSON: {"schema": refusal}}},
        },
    }
    if body:
        operation["requestBody"] = {"required": True, "content": {_JSON: {"schema": body}}}
    return operation if people else operation | {"security": []}


def _parameter(name: str, schema: Schema, description: str, place: str = "query") -> Schema:
    found = {"name": name, "in": place, "description": description, "schema": schema}
    return found | {"required": True} if place == "path" else found


def _format(formats: Iterable[str]) -> Schema:
    return _parameter("format", {"enum": list(formats), "default": "json"}, "The kind of file.")


def _access() -> Schema:
    def own(name: str, text: str, answer: str, body: str = "", **rest: Any) -> Schema:
        given = reference(body) if body else None
        shown = reference(answer) if answer else None
        return _operation(name, "Account", text, shown, body=given, **rest)

    details = "ApiContactDetails"
    return {
        "/sessions": {
            "post": own("sign_in", "Signs in.", "ApiSession", "ApiSignIn", roles=(), status=201),
            "delete": own("sign_out", "Ends the token that is sent.", "", status=204),
        },
        "/password": {
            "post": own(
                "set_password",
                "Sets a password with an invitation, and ends the user's tokens.",
                "ApiPasswordSet",
                "ApiNewPassword",
                roles=(),
            )
        },
        "/contact-details": {
            "get": own("get_contact_details", "Where the caller's notices go.", details),
            "put": own("put_contact_details", "Sets where notices go.", details, details),
        },
        "/status": {"get": own("status", "The venue's last entry and its time.", "Status")},
    }


def _commands(components: dict[str, Schema]) -> Schema:
    names, answer = schemas.command_names(components), reference("Answer")
    parameters = [
        _parameter("check", BOOLEAN, "Says whether it would be refused, and does nothing."),
        _parameter(KEY_HEADER, TEXT, "The id. In a batch, ids are KEY-1, KEY-2...", "header"),
    ]
    batch = _operation(
        "send_batch",
        "Commands",
        "Sends commands in order. Each has its own answer, and a refusal stops no other.",
        array(answer),
        body=array({"anyOf": [*map(reference, names.values())]}) | {"maxItems": MOST_COMMANDS},
        parameters=parameters,
    )
    paths = {"/commands": {"post": batch}}
    for tag, kind in PUBLIC_COMMANDS.items():
        schema = components[names[tag]]
        operation = _operation(
            f"send_{tag}",
            "Commands",
            cleandoc(kind.__doc__ or tag),
            answer,
            roles=kind.roles,
            body=schema | {"required": [name for name in schema["required"] if name != "type"]},
            parameters=parameters,
            refusal={"anyOf": [answer, _REFUSED]},
        )
        paths[f"/commands/{tag}"] = {"post": operation}
    return paths


_VIEW_OPTIONS = [
    _parameter("search", TEXT, "Keeps the rows in which some text holds this."),
    _parameter("descending", BOOLEAN, "Reverses the view's order."),
    _parameter("limit", INTEGER | {"minimum": 1}, f"Rows. For JSON, {MOST_ROWS:,} at most."),
    _parameter("offset", _COUNT, "Rows to skip."),
    _parameter("seq", _COUNT, "As it stood after this entry."),
    _parameter("as_of", TEXT | {"format": "date-time"}, "As it stood at this time."),
    _parameter("wait_for", _COUNT, "Waits until the views reflect this entry."),
    _format(views.FORMATS),
]


def _views() -> Schema:
    columns = array(record(name=TEXT, kind=TEXT))
    listed = array(record(name=TEXT, summary=TEXT, rows={"enum": ["all", "own"]}, columns=columns))
    index = _operation("list_views", "Views", "The views that the caller may read.", listed)
    each = {f"/views/{name}": {"get": _view(view)} for name, view in VIEWS.items()}
    return {"/views": {"get": index}} | each


def _view(view: View) -> Schema:
    filters = []
    for column in view.columns:
        ranges = "" if column.kind.name in ("text", "boolean") else ", or a range A..B"
        text = f"Keeps the rows with this value: {column.kind.expected}{ranges}."
        filters.append(_parameter(views.filter_name(column.name), TEXT, text))
    own = ", ".join(view.access.own_rows)
    return _operation(
        f"read_{view.name}",
        "Views",
        view.summary + (f"\n\nThese see only what is their organisation's: {own}." if own else ""),
        schemas.page_of(view),
        roles=filter(view.access.admits, PEOPLE),
        parameters=[*filters, *_VIEW_OPTIONS],
        files=views.FORMATS,
    )


def _reports() -> Schema:
    report = _operation(
        "get_offer_report",
        "Views",
        "A report of STAR's offers.",
        {"type": "object"},
        roles=(*SEALED.every_row, *SEALED.own_rows),
        parameters=[
            _parameter("auction", TEXT, "Only this auction."),
            _parameter("supplier", TEXT, "Only this organisation's offers."),
            _parameter("first_day", TEXT, "Only periods that start on this day or later."),
            _parameter("last_day", TEXT, "Only periods that start on this day or earlier."),
            _parameter("seq", _COUNT, "As the offers stood at this entry."),
            _format(get_args(FileFormat)),
        ],
        files=get_args(FileFormat),
    )
    measured = _operation(
        "get_backing",
        "Settlement",
        "How a flexibility dispatch or envelope was measured, meter by meter.",
        {"type": "object"},
        roles=backing.READERS,
        parameters=[
            _parameter("id", TEXT, "Such as FD3.", "path"),
            _parameter("site", TEXT, "Only this meter, with its half hours."),
            _format(backing.FORMATS),
        ],
        files=backing.FORMATS,
    )
    return {"/star/offer-report": {"get": report}, "/flex/backing/{id}": {"get": measured}}


def _settlement() -> Schema:
    statement = _operation(
        "get_statement",
        "Settlement",
        "A statement with its lines or, as PDF, its invoice.",
        {"type": "object"},
        parameters=[_parameter("id", TEXT, "Such as S3.", "path"), _format(get_args(FileFormat))],
        files=get_args(FileFormat),
    )
    explanation = _operation(
        "explain",
        "Settlement",
        "The chain of causes behind a statement, one of its lines or a trade.",
        reference("ApiExplanation"),
        parameters=[_parameter("id", TEXT, "Such as S3, S3.17 or T12.", "path")],
    )
    return {"/statements/{id}": {"get": statement}, "/explanations/{id}": {"get": explanation}}


def _sheets() -> Schema:
    problem = record(row=nullable(INTEGER), column=nullable(TEXT), code=TEXT, message=TEXT)
    options = [
        _parameter(name, schema, f"As --{name.replace('_', '-')} of `gatebook import`.")
        for name, schema in schemas.sheet_options().items()
    ]
    file = {
        "description": f"CSV or xlsx, of {MOST_UPLOAD_BYTES // 10**6} MB at most.",
        "required": True,
        "content": {MEDIA_TYPES["csv"]: {}, MEDIA_TYPES["xlsx"]: {}},
    }
    listed = array(record(kind=TEXT, market=TEXT, read_by=array(TEXT)))
    which = [
        _parameter("kind", {"enum": list(KINDS)}, "The kind of sheet.", "path"),
        _parameter("format", {"enum": list(FORMATS), "default": "csv"}, "The kind of file."),
    ]
    blank = _operation("template", "Sheets", "A blank sheet to fill in.", None, parameters=which)
    blank["responses"]["200"]["content"] = {MEDIA_TYPES[each]: {} for each in FORMATS}
    paths = {
        "/sheets": {"get": _operation("list_sheets", "Sheets", "The kinds of sheet.", listed)},
        "/sheets/{kind}/template": {"get": blank},
    }
    for name, kind in IMPORTABLE.items():
        columns = ", ".join(f"[{c.name}]" if c.optional else c.name for c in kind.layout.columns)
        operation = _operation(
            f"upload_{name}",
            "Sheets",
            f"Takes a sheet of {name}, unless a row is bad.\n\nColumns: {columns}.",
            reference("ApiImported"),
            roles=kind.roles,
            parameters=options,
            refusal={"allOf": [_REFUSED], "properties": {"problems": array(problem)}},
        )
        paths[f"/sheets/{name}"] = {"post": operation | {"requestBody": file}}
    return paths


def _xml() -> Schema:
    content: Schema = {"content": {MEDIA_TYPES["xml"]: {}}}
    auction = _parameter("auction", TEXT, "A STAR auction, or a DASSA delivery day.")
    paths = {}
    for market in exchange.MAPPINGS:
        text = "Takes a ReserveBid_MarketDocument whole or not at all, and acknowledges it."
        bids = _operation(f"{market}_xml_bids", "XML", text, None, roles=exchange.ROLES)
        bids["requestBody"] = {"required": True} | content
        bids["responses"]["200"] |= content
        bids["responses"]["422"] = {"description": "Nothing was taken."} | content
        text = "Your own results, as a ReserveAllocationResult_MarketDocument."
        results = _operation(f"{market}_xml_results", "XML", text, None, roles=exchange.ROLES)
        results["parameters"] = [auction | {"required": True}]
        results["responses"]["200"] |= content
        paths[f"/{market}/xml/bids"] = {"post": bids}
        paths[f"/{market}/xml/results"] = {"get": results}
    return paths
