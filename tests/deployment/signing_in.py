"""Using the console as a browser does, without one."""

import re

import httpx


def browser(url, **options):
    return httpx.Client(base_url=url, timeout=60, trust_env=False, **options)


def first_login(*servers):
    """The owner that a deployment's first start printed."""
    (found,) = re.findall(r'Created the operator "(.+)".*\n +(\S+)', "".join(s.output for s in servers))
    return found


def sign_in(browser, username, password, *, origin=None):
    browser.get("/console/login/")
    form = {"username": username, "password": password, "csrfmiddlewaretoken": browser.cookies["csrftoken"]}
    headers = {"Origin": origin or str(browser.base_url).rstrip("/")}
    return browser.post("/console/login/", data=form, headers=headers)


def is_signed_in(browser):
    return browser.get("/console/").status_code == 200
