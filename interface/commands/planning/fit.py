"""`fit`."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ....instances import InstanceError
from ....instances.errors import first_few
from ....instances.loading import read_unvalidated, validated
from ....instances.readers.exports.source import match_key
from ....instances.readers.instance.reading import Reading
from ....instances.readers.prices.history import History, read_prices
from ....instances.readers.prices.request import FitFlags, price_source
from ....studies.fit.into_instance import add_figures
from ....studies.fit.regression import ClassFit, Estimate, Fit, fit_history
from ....studies.fit.strays import without_strays
from ...files.instance_files import INSTANCE_ENDINGS, write_instance
from ...files.outputs import PICTURE_ENDINGS, check_outputs
from ...listings.listing import Listing, amount, money, without_empty_columns
from ...terminal import complain, print_json, say, show, warn
from ..common import AsJson, Charset, Sets, finish, overrides


def fit_command(
    prices: Annotated[Path, typer.Argument(metavar="PRICES", help="A CSV file or workbook of class, date and price.")],
    class_column: Annotated[
        list[str] | None, typer.Option(metavar="HEADER", help="If it is not 'class'. Repeat it to join several.")
    ] = None,
    date_column: Annotated[str | None, typer.Option(metavar="HEADER", help="If it is not 'date'.")] = None,
    price_column: Annotated[str | None, typer.Option(metavar="HEADER", help="If it is not 'price'.")] = None,
    class_name: Annotated[str | None, typer.Option(metavar="NAME", help="The whole file is this one class.")] = None,
    sheet: Annotated[str | None, typer.Option(metavar="TITLE", help="The workbook's sheet.")] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=VALUE", help="Keep only such rows. Repeatable; one column's are alternatives."),
    ] = None,
    since: Annotated[str | None, typer.Option(metavar="DATE", help="Only prices from then on.")] = None,
    date_format: Annotated[str | None, typer.Option(metavar="FORMAT", help="Like DD.MM.YYYY or YY/MM/DD.")] = None,
    decimal: Annotated[str | None, typer.Option(metavar="MARK", help="The decimal mark: , or .")] = None,
    no_header: Annotated[
        bool, typer.Option("--no-header", help="The first row is data, in 'Column A' and so on.")
    ] = False,
    fill_down: Annotated[
        list[str] | None, typer.Option(metavar="HEADER", help="A row that is empty there continues the one above.")
    ] = None,
    rate_by: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Classes that agree in this column share one rate.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Plot points and curves as .png, .svg or .pdf.")
    ] = None,
    into: Annotated[
        str | None, typer.Option(metavar="INSTANCE", help="Put the prices and rates into a copy of this instance.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="NEW", help="That copy: .toml, .json or .xlsx.")
    ] = None,
    sets: Sets = None,
    charset: Charset = None,
    as_json: AsJson = False,
) -> None:
    """Find each class's price, and how fast it falls, from a price history."""
    if (into is None) != (output is None) or (sets and into is None):
        raise InstanceError("give --into INSTANCE and --output NEW together; --set changes that copy")
    wording = FitFlags()
    source = price_source(
        prices, wording, {"class": class_column, "date": date_column, "price": price_column}, charset=charset,
        sheet=sheet, where=_conditions(where or []), date_format=date_format, decimal=decimal, class_name=class_name,
        since=since, rate_by=rate_by, no_header=no_header, fill_down=fill_down or (),
    )  # fmt: skip
    history = without_strays(read_prices(source, wording))
    reading = None if into is None else read_unvalidated(into, overrides(sets), charset)
    inputs = [prices, *(reading.files if reading else ())]
    check_outputs(filter(None, [plot]), PICTURE_ENDINGS, inputs)
    check_outputs(filter(None, [output]), INSTANCE_ENDINGS, inputs)

    found = fit_history(history)
    warn(found.warnings)
    has_figures = any(row.problem is None for row in found.classes)
    if reading and output:
        has_figures = _save_copy(output, reading, found)
        found = replace(found, warnings=(*found.warnings, *reading.notes))
    if as_json:
        print_json(found.to_dict())
    else:
        _show(found)
    if plot:
        _plot(plot, history, found)
    finish(has_figures)


def _conditions(assignments: list[str]) -> dict[str, list[str]]:
    conditions: dict[str, list[str]] = {}
    spellings: dict[str, str] = {}
    for text in assignments:
        header, equals, value = text.partition("=")
        if not equals or not header.strip():
            raise InstanceError(f"--where {text}: write it as COLUMN=VALUE, like --where Condition=Used")
        conditions.setdefault(spellings.setdefault(match_key(header), header.strip()), []).append(value.strip())
    return conditions


def _save_copy(path: Path, reading: Reading, found: Fit) -> bool:
    """Returns whether there was any figure to put into it."""
    changed = add_figures(reading, found)
    if not changed:
        warn([*reading.notes, f"{path} is not written, since none of its classes has a rate"])
        return False
    write_instance(path, validated(reading), reading.data)
    warn(reading.notes)
    complain("saved", f"{path}, with new figures for {first_few(changed, 8)}")
    return True


def _show(found: Fit) -> None:
    fitted = [row for row in found.classes if row.problem is None]
    say(f"Classes with a rate: {len(fitted):,} of {len(found.classes):,}.", "bold")
    headers = ("Class", "Price", "Latest seen", "Loses a week", "95% interval", "β a week", "Points", "Skipped")
    show(Listing(f"The price on {found.date}, and how fast it falls", headers, [_cells(row) for row in fitted]))
    refused = [
        [row.name, amount(row.points), amount(row.skipped), *_loss(row.estimate), row.problem]
        for row in found.classes
        if row.problem
    ]
    columns = ("Class", "Points", "Skipped", "Estimated loss a week", "95% interval", "Why")
    show(without_empty_columns(Listing("No rate", columns, refused, words=(0, 5))))


def _cells(row: ClassFit) -> list[str]:
    decay = [*_loss(row.estimate), f"{row.weekly_rate:.5f}"]
    return [row.name, money(row.price), money(row.latest_price), *decay, amount(row.points), amount(row.skipped)]


def _loss(estimate: Estimate | None) -> list[str]:
    """The part of its value that a class loses in a week, and the interval of that."""
    if estimate is None:
        return ["", ""]
    # A few prices that are days apart can leave the interval so wide that its end would overflow.
    rates = (max(rate, -20.0) for rate in (estimate.weekly_rate, *estimate.interval))
    loss, least, most = (f"{-math.expm1(-rate):.2%}" for rate in rates)
    return [loss, f"{least} to {most}"]


def _plot(path: Path, history: History, found: Fit) -> None:
    from ...plots.drawing import save
    from ...plots.prices import MOST_PANELS, price_figure

    if len(found.classes) > MOST_PANELS:
        warn([f"{path} shows the first {MOST_PANELS} classes of {len(found.classes):,}; split the history to see all"])
    save(price_figure(history, found.classes[:MOST_PANELS]), path)
    complain("saved", str(path))
