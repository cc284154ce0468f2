"""Uses Jupyter's main menu with the mouse."""


def choose(author, menu, item):
    """Open a menu, and click one of its items."""
    author.page.get_by_role("menuitem", name=menu, exact=True).click()
    author.page.locator(".lm-Menu-itemLabel").get_by_text(item, exact=True).click()
