"""For tests in both Pythons."""


def all_rows(records, part):
    rows, start = [], 0
    while start is not None:
        page = records.page(part, start)
        rows += page["rows"]
        start = page["next"]
    return rows
