"""A date is read only if all of its text is accounted for, and one reading is plausible."""

import contextlib
import datetime
import random

import pytest
from books import noted, write_csv

import remanopt
from remanopt.instances.values.dates.columns import DateColumn, parse_date
from remanopt.instances.values.dates.formats import DateFormat

MARCH = (datetime.date(2027, 3, 1), datetime.date(2027, 3, 31))
CLEAR = ("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d %b %Y", "%B %d, %Y", "%a, %d %B %Y", "%d-%b-%Y", "%Y-%b-%d", "%d%b%Y")
TIMES = ("", " 08:05", "T23:59:59Z", " 3:05:00 PM PDT", " 08:05:46.044+01", " 08:05 GMT-0800 (PST)", ", 8:05 Uhr")
LOCAL_TIMES = (
    "T080500Z",
    " 8:05:00 a. m.",
    " klo 8.05",
    " 08.05.00.000000 AM",
    " 08:05 MSK",
    " à 8h05",
    " 오후 3:05",
    " 8 AM",
)


def days(first, count, step):
    return [first + datetime.timedelta(days=step * n) for n in range(count)]


def months(year, count, step=1, day=1):
    return [datetime.date(year + n // 12, n % 12 + 1, day) for n in range(0, count * step, step)]


def read(dates, pattern, stated=None, expected=None):
    texts = [date.strftime(pattern) for date in dates]
    column = DateColumn(texts, stated and DateFormat.of(stated), expected)
    return [column.day(text) or column.first_day(text) for text in texts]


@pytest.mark.parametrize(
    "closed",
    [
        *("Sat, Sun, 24-27 Mar", "26-29 Mar", "24 & 27 Dec", "Mar 26, 29", "Mar 26-29", "Dec 24 27", "24/27 Dec"),
        *("24 to 27 March 2027", "24, 27 Dec 2027", "24; 25.12.2027", "3/15-27", "24.-27.03.", "5-13.03", "26–29 Mar"),
        *("27/03/26", "Mon 16 Mar 2027", "15 Mar 2027?", "<15 Mar 2027", "2027-03-15 25:00"),
        *("15.03.2027-16.03.27", "15.03.2027 16.03."),
    ],
)
def test_what_is_not_one_closed_day_is_refused(cli, closed):
    ran = cli("solve refurbisher --set", f"closed={closed}")
    assert (ran.status, "closed: " in ran.err) == (2, True)


def test_a_second_closed_day_is_no_time_of_day():
    closed = remanopt.load("refurbisher", {"closed": "15.03.2027 16.03.27"}).closed
    assert list(closed) == days(datetime.date(2027, 3, 15), 2, 1)


def test_a_closed_day_or_an_exception_before_the_start_is_passed_over():
    month = remanopt.load("refurbisher")
    exceptions = {**month.resources[0].capacity_in, "2027-02-27": 0}
    changes = {"closed": [*month.closed, "2027-02-26"], f"resources.{month.resources[0].name}.capacity_in": exceptions}
    plans = [remanopt.solve(own, "hull") for own in (month, month.replace(changes))]
    assert plans[0].schedule == plans[1].schedule


@pytest.mark.parametrize(
    ("dates", "pattern"),
    [
        (days(MARCH[0], 60, 1), "%d.%m.%y"),
        (days(datetime.date(2027, 3, 28), 3, 1), "%d.%m.%y"),
        (days(datetime.date(2012, 3, 5), 50, 7), "%d-%b-%y"),
        (days(datetime.date(1999, 11, 5), 20, 7), "%m/%d/%y"),
        (days(datetime.date(2027, 3, 2), 9, 7), "%b %d, %y"),
        (months(2024, 24, day=15), "%d.%m.%y"),
        (months(2022, 3), "%b-%y"),
        (months(2008, 200), "%b-%y"),
        (months(2019, 9, step=6), "%b-%y"),
        (months(1999, 15), "%b-%y"),
    ],
)
def test_short_years_that_the_column_bears_out(dates, pattern):
    assert read(dates, pattern) == dates


@pytest.mark.parametrize(
    ("dates", "pattern", "stated"),
    [
        (days(datetime.date(2026, 9, 4), 4, 7), "%y/%m/%d", "YY/MM/DD"),
        (days(datetime.date(2025, 1, 1), 700, 1), "%y-%m-%d", "%y-%m-%d"),
        (days(datetime.date(2026, 9, 4), 9, 7), "%y-%b-%d", "YY-MMM-DD"),
        (months(2025, 20), "%y.%m.%d", "yy.MM.dd HH:mm"),
        (months(2027, 4, day=3), "%m/%d/%Y", "MM/DD/YYYY"),
        (months(2020, 4, step=12), "%b-%y", "MMM-YY"),
    ],
)
def test_what_the_column_leaves_open_needs_its_format(dates, pattern, stated):
    with pytest.raises(ValueError, match=r"is ambiguous|unless the year comes first"):
        read(dates, pattern)
    assert read(dates, pattern, stated) == dates


@pytest.mark.parametrize(("count", "step"), [(3, 1), (4, 7), (26, 7), (365, 1), (20, 14)])
def test_days_without_a_year_are_not_taken_for_months(count, step):
    with pytest.raises(ValueError, match="one of the days of a month"):
        read(days(datetime.date(2026, 1, 5), count, step), "%b-%d")


@pytest.mark.parametrize(
    ("pattern", "stated"),
    [("%d%m%Y", "DDMMYYYY"), ("%y%m%d", "YYMMDD"), ("%Y%m", "YYYYMM"), ("Sold  %b %d, %Y", "Sold MMM D, YYYY")],
)
def test_a_format_accounts_for_bare_digits_and_for_words_in_front(pattern, stated):
    assert read(months(2026, 14), pattern, stated) == months(2026, 14)


def test_the_horizon_judges_a_single_date(folder):
    def delivered(text):
        file = write_csv([["date", "class", "count"], [text, "Budget", 1]])
        return noted(lambda: remanopt.load("refurbisher", {"deliveries": file}))[0].deliveries[0].period

    assert (delivered("29.03.27"), delivered("Mar 26, 27")) == (datetime.date(2027, 3, 29), datetime.date(2027, 3, 26))
    for text, readings in (("27/03/15", "2015-03-27 or 2027-03-15"), ("Mar 26, 29", "2029-03-26, or two days")):
        with pytest.raises(remanopt.InstanceError, match=readings):
            delivered(text)


def test_generated_spellings_give_their_date_and_with_more_around_them_none():
    rng = random.Random(1)
    for _ in range(3000):
        date = datetime.date(1970, 1, 1) + datetime.timedelta(days=rng.randrange(40_000))
        text = date.strftime(rng.choice(CLEAR))
        assert parse_date(text + rng.choice(TIMES + LOCAL_TIMES)) == date
        more = rng.choice(["{} - 29", "26-{}", "24 & {}", "{}, 30", "{} and 3", "~{}", "before {}", "{}+2", "{} ?"])
        with pytest.raises(ValueError, match="is not a date"):
            parse_date(more.format(text))


def test_any_text_gives_a_date_with_its_figures_or_an_error():
    rng = random.Random(2)
    pieces = [
        *"0123456789" * 2,
        *"-/.,: T'+&²٣",
        "2027",
        "27",
        "03",
        "Mar",
        "mai",
        "Mon",
        "th",
        "W",
        "年",
        " 08:05",
        "PDT",
    ]
    found = 0
    for _ in range(20_000):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 7)))
        with contextlib.suppress(ValueError):
            column = DateColumn([text], rng.choice([None, DateFormat.of("DDMMYY"), DateFormat.of("YY-MM")]), MARCH)
            if date := column.day(text) or column.first_day(text):
                found += 1
                assert f"{date:%y}" in text.translate(str.maketrans("²٣", "23")), text
    assert found > 100
