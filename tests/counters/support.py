"""Short ways to use counters. A `user` makes it that member's."""


def path_of(group, user=None):
    return f"/v1/groups/{group}/members/{user}/counters" if user else f"/v1/groups/{group}/counters"


def add(api, group, user=None, **amounts):
    return api.post(path_of(group, user), {"add": amounts})


def values(api, group, user=None, period=""):
    return api.get(f"{path_of(group, user)}?period={period}").ok()["counters"]


def describe(api, counter, **rules):
    return api.put(f"/v1/counters/{counter}", rules).ok()


def reset(api, counter):
    return api.post(f"/v1/counters/{counter}/reset").ok()


def periods(api, counter):
    return api.get(f"/v1/counters/{counter}/periods").ok()["items"]


def feed(api, event_type):
    return api.get(f"/v1/events?after=start&limit=100&types={event_type}").ok()["items"]


def transact(api, *steps, **fields):
    return api.post("/v1/transactions", {"steps": list(steps), **fields})
