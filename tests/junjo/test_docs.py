import re

from audit.operations.actions import OperationAction
from tests.support.servers import ROOT


def test_the_configuration_page_lists_exactly_the_variables_that_are_read():
    source = "".join(path.read_text() for path in (ROOT / "junjo").rglob("*.py"))
    read = set(re.findall(r'(?:env\.\w+|_networks)\(\s*"([A-Z_]+)"', source))
    listed = set(re.findall(r"(?m)^\| `([A-Z_]+)` \|", (ROOT / "docs/configuration.md").read_text()))
    assert listed == read


def test_the_operations_log_page_lists_exactly_the_actions_that_exist():
    rows = re.findall(r"(?m)^\|[\w ]*\| `(\w+\.)` \|(.*)", (ROOT / "docs/operations-log.md").read_text())
    listed = {prefix + name for prefix, names in rows for name in re.findall(r"`([\w.]+)`", names)}
    assert listed == set(OperationAction)


def test_links_between_pages_lead_somewhere():
    broken = []
    for page in [*ROOT.glob("*.md"), *(ROOT / "docs").glob("*.md")]:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors_of(target)):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert broken == []


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
