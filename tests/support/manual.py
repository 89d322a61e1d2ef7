import re


def run_recipes(text, capsys):
    """Run a page's Python in order. Each block must print what its comments say. Returns how many ran."""
    page, recipes = {}, re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    for recipe in recipes:
        exec(recipe, page)
        promised = re.findall(r"\)  # (.*)", recipe)
        assert capsys.readouterr().out.splitlines()[: len(promised)] == promised != []
    page["junjo"].close()
    return len(recipes)
